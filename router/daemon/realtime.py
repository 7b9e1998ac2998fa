"""Keeps the scheduler, the pager and the garbage collector out of the MIDI path."""

import ctypes
import gc
import os
import resource
import sys
from collections.abc import Callable

PRIORITY = 40  # below the kernel's interrupt threads, which bring us the bytes

_MCL_CURRENT_FUTURE_ONFAULT = 1 | 2 | 4
_ENOUGH_TO_LOCK = 4 << 30  # the limit counts address space, of which each thread reserves much

_SOME_GARBAGE = 1000
_TOO_MUCH_GARBAGE = 100_000


def raise_priority() -> int:
    """Return the real-time priority obtained, or 0. Children and threads do not inherit it."""
    if sys.platform != "linux":
        return 0
    allowed = resource.getrlimit(resource.RLIMIT_RTPRIO)[0]
    given = os.sched_getparam(0).sched_priority  # by chrt or systemd
    for priority in (given or PRIORITY, min(allowed, PRIORITY)):
        try:
            policy = os.SCHED_FIFO | os.SCHED_RESET_ON_FORK
            os.sched_setscheduler(0, policy, os.sched_param(priority))
        except OSError:
            continue
        return priority
    return given


def lock_memory() -> bool:
    """Under a small limit, locking would succeed now and make an allocation fail later."""
    if sys.platform != "linux":
        return False
    limit = resource.getrlimit(resource.RLIMIT_MEMLOCK)[0]
    libc = ctypes.CDLL(None)
    if limit == resource.RLIM_INFINITY or limit >= _ENOUGH_TO_LOCK:
        return bool(libc.mlockall(_MCL_CURRENT_FUTURE_ONFAULT) == 0)
    # With no allowance at all, it succeeds only by a privilege that no limit binds.
    hard = resource.getrlimit(resource.RLIMIT_MEMLOCK)[1]
    resource.setrlimit(resource.RLIMIT_MEMLOCK, (0, hard))
    locked = libc.mlockall(_MCL_CURRENT_FUTURE_ONFAULT) == 0
    resource.setrlimit(resource.RLIMIT_MEMLOCK, (limit, hard))
    return bool(locked)


def stop_collecting_garbage() -> None:
    """Routing makes no reference cycles, so counting references frees all that it uses."""
    gc.collect()
    gc.freeze()
    gc.disable()


def collect_garbage(*, is_quiet: Callable[[], bool]) -> None:
    """A library may leave a cycle when a port fails. Clear those away while nobody plays."""
    garbage = gc.get_count()[0]
    if garbage > _TOO_MUCH_GARBAGE or (garbage > _SOME_GARBAGE and is_quiet()):
        gc.collect()
