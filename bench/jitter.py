"""Notes from one box to several, over links that delay each packet at random, both ways."""

import heapq
import multiprocessing
import random
import select
import socket
import statistics
import struct
import time
from contextlib import ExitStack, contextmanager
from itertools import count

from bench import builds, peers
from bench.figures import Table, quantile
from bench.processes import make_real_time, real_time_probe, start_daemon
from tests.support.free_ports import free_pair

_MOST_DELAY = 0.015
_EVERY = 0.02  # seconds between notes: longer than any delay, so that none overtakes another
_OFF = "steady: off"
_CASES = {  # the setting, and by how many parts in a million the sender's clock is fast
    _OFF: ("off", 0),
    "steady: 20ms": ("20ms", 0),
    "steady: 20ms, sender 100 ppm fast": ("20ms", 100),
    "steady: 20ms, sender 100 ppm slow": ("20ms", -100),
}
_FAR = "inputs: {{in1: {{device: in1}}, net: {{network: box, listen: {}, steady: {}}}}}\n"
_FAR += "outputs: {{out1: {{device: out1}}}}\nroutes: [{{from: net, to: out1}}]\n"


def over_a_jittery_link(size):
    environment = next(each for each in builds.both().values() if not isinstance(each, str))
    with ExitStack() as stack:
        fars, links = {}, []
        for name, (steady, ppm) in _CASES.items():
            port = free_pair()
            fars[name] = start_daemon(stack, _FAR.format(port, steady), environment)
            links.append(_Link(stack, port, ppm))
        stack.enter_context(_carrying(links))  # or the invitations would pile up, and be shuffled
        near = start_daemon(stack, _near_rig(links), environment)
        peers.wait_for(lambda: all(o["up"] for o in near.stage.ask("status")["outputs"].values()))
        with real_time_probe():
            notes = _play(near, fars, size.of(3000))
    yield _table(notes)


def _near_rig(links):
    outputs = [
        f"n{n}: {{network: n{n}, connect: 127.0.0.1:{link.port}}}" for n, link in enumerate(links)
    ]
    rig = "inputs: {in1: {device: in1}}\n"
    rig += f"outputs: {{out1: {{device: out1}}, {', '.join(outputs)}}}\n"
    return rig + f"routes: [{{from: in1, to: [{', '.join(f'n{n}' for n in range(len(links)))}]}}]\n"


def _play(near, fars, how_many):
    """For each far box: when each note was played, in seconds, and its latency in milliseconds."""
    names = {far.out.fd: name for name, far in fars.items()}
    heard, notes = dict.fromkeys(fars, b""), {name: [] for name in fars}
    played, began = {}, time.perf_counter()

    def listen(until):
        while (left := until - time.perf_counter()) > 0:
            ready, now = select.select(list(names), [], [], left)[0], time.perf_counter()
            for name in map(names.get, ready):
                heard[name] += fars[name].out.read(0)
                while len(heard[name]) >= 3:
                    at, heard[name] = played.get(heard[name][:2]), heard[name][3:]
                    notes[name].append((at - began, (now - at) * 1000))

    for place in range(how_many):
        note = bytes((0x80 if place % 2 else 0x90, place // 2 % 128, 64))
        played[note[:2]] = time.perf_counter()
        near.into.send(note)
        listen(played[note[:2]] + _EVERY)
    listen(time.perf_counter() + 0.2)
    return notes


def _table(notes):
    columns = ("ms", "notes", "latency", "jitter, p50", "p90", "p99", "p50 / off", "p90 / off")
    table, jitters = Table("Notes over a link with 0 to 15 ms of delay", columns, traces=notes), {}
    for name, timed in notes.items():
        usual = statistics.median(latency for _, latency in timed)
        errors = [abs(latency - usual) for _, latency in timed]
        jitters[name] = [quantile(errors, share) for share in (0.5, 0.9, 0.99)]
        ratios = [jitters[name][n] / jitters[_OFF][n] for n in (0, 1) if name != _OFF]
        table.add(name, len(timed), usual, *jitters[name], *ratios)
    return table


class _Link:
    """Stands between two boxes. To the far one, the near one's clock seems to run `ppm` fast."""

    def __init__(self, stack, far, ppm):
        self.port, self._far, self._rate = free_pair(), far, ppm / 1e6
        self._origin = time.monotonic_ns() // 100_000
        self._near = {}  # by socket
        self.sockets = [stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in "cd"]
        for side, own in enumerate(self.sockets):
            own.bind(("127.0.0.1", self.port + side))

    def take(self, own):
        """A packet, and where it goes."""
        data, sender = own.recvfrom(2048)
        far = ("127.0.0.1", self._far + self.sockets.index(own))
        if sender != far:
            self._near[own] = sender
        if data[:4] == b"\xff\xffCK":
            stamps = list(struct.unpack_from("!QQQ", data, 12))
            for step in range(data[8] + 1):
                if (data[8] - step) % 2 == (sender == far):  # it is the near box's
                    stamps[step] = (self._restore if sender == far else self._skew)(stamps[step])
            data = data[:12] + struct.pack("!QQQ", *stamps)
        elif data[0] == 0x80 and sender != far:
            since = (int.from_bytes(data[4:8]) - self._origin) % 2**32
            data = data[:4] + (self._skew(self._origin + since) % 2**32).to_bytes(4) + data[8:]
        return data, self._near[own] if sender == far else far

    def _skew(self, stamp):
        return stamp + round((stamp - self._origin) * self._rate)

    def _restore(self, stamp):
        return stamp - round((stamp - self._origin) * self._rate / (1 + self._rate))


@contextmanager
def _carrying(links):
    """In a process of its own, so that the probe never waits for it."""

    def carry():
        make_real_time(0)
        owners = {own: link for link in links for own in link.sockets}
        flying, numbers, last = [], count(), {}
        while True:
            wait = max(flying[0][0] - time.monotonic(), 0) if flying else None
            for own in select.select(list(owners), [], [], wait)[0]:
                data, to = owners[own].take(own)
                at = time.monotonic() + random.uniform(0, _MOST_DELAY)
                if data[0] == 0x80:  # MIDI keeps its order, as on Wi-Fi
                    at = last[to] = max(at, last.get(to, 0))
                heapq.heappush(flying, (at, next(numbers), own, data, to))
            while flying and flying[0][0] <= time.monotonic():
                *_, own, data, to = heapq.heappop(flying)
                own.sendto(data, to)

    process = multiprocessing.get_context("fork").Process(target=carry, daemon=True)
    process.start()
    try:
        yield
    finally:
        process.terminate()
        process.join()
