"""Times one message after another through each contender."""

import random
import time

from router.engine.rig import DIN_RATE


def melody(count, channel=0, rng=random):
    for _ in range(count // 2):
        key = rng.randrange(21, 109)
        yield bytes((0x90 | channel, key, rng.randrange(1, 128)))
        yield bytes((0x80 | channel, key, rng.randrange(128)))


def probe(contender, sent, routed=None, *, bytewise=False):
    """In milliseconds, from the last write. `routed` is what a router makes of it."""
    wanted, heard = (routed or sent) if contender.stage else sent, b""
    for byte in sent[:-1] if bytewise else ():
        contender.into.send(bytes((byte,)))
        time.sleep(1 / DIN_RATE)
        heard += contender.out.read(0)
    last, start = sent[-1:] if bytewise else sent, time.perf_counter()
    contender.into.send(last)
    while len(heard) < len(wanted) and (data := contender.out.read(10)):
        heard += data
    milliseconds = (time.perf_counter() - start) * 1000
    if heard != wanted:
        raise SystemExit(f"{sent.hex()} came out as {heard.hex()!r}")
    return milliseconds


def in_turn(contenders, repeats, play, probe=probe):
    """All that `play` yields goes to each, in a random order. A missing one keeps its reason."""
    present = [name for name in contenders if not isinstance(contenders[name], str)]
    times = {**contenders, **{name: [[] for _ in range(repeats)] for name in present}}
    for repeat in range(repeats):
        for played in play():
            for name in random.sample(present, len(present)):
                time.sleep(0.001)  # each starts from idle, as it does on stage
                times[name][repeat].append(probe(contenders[name], played))
    return times
