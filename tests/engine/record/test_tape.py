import random
from contextlib import suppress

import pytest

from router.engine.counters import OUTPUT_DROPS, Drop
from router.engine.record.events import DamagedError, PageReader
from router.engine.record.tape import Name, Tape
from router.engine.record.track import Track
from router.engine.record.words import SYSEX_HEAD, News
from tests.support.merge import sysex
from tests.support.recording import Recording

SHORT = [bytes.fromhex(text) for text in ("90 3C 64", "8F 7F 7F", "C0 00", "F8", "F2 00 00", "F6")]


def fill(seed, ports, steps):
    """Return the recording, and what it should give."""
    rng, recording, now, wanted = random.Random(seed), Recording(tape := Tape(), 600), 0, []
    names = [Name(f"{n} \u00e9" + "x" * rng.choice([0, 5, 248]), n % 2) for n in range(ports)]
    for _ in range(steps):
        now += rng.choice([0, 999, 20_833_000, 4_194_303_000, 4_194_304_000, 10**15 // steps])
        port, by, step = rng.choice(names), rng.choice(names), rng.random()
        if step < 0.9:
            tape.message(port, by, message := rng.choice(SHORT), now)
            wanted.append((now // 1000, port.text, by.text * (len(message) > 1), message))
        elif step < 0.95:
            tape.sysex(port, head := sysex(rng.choice([3, 8, 9, SYSEX_HEAD])), 9999, "whole", now)
            wanted.append((now // 1000, port.text, "", head))
        else:
            tape.tell(News.DOWN, now, text := "y" * rng.randrange(257), port)
            wanted.append((now // 1000, port.text, "", text.encode()))
    return recording, wanted


@pytest.mark.parametrize("ports", [2, 40, 700])
@pytest.mark.parametrize("seed", range(3))
def test_all_is_read_as_it_was_written(seed, ports):
    recording, wanted = fill(seed, ports, 4000)
    assert [(e.at, e.port, e.by, e.data) for e in recording.take()] == wanted
    assert recording.tape.page > 3


def test_more_ports_than_a_page_has_numbers_for():
    recording = Recording(tape := Tape())
    for n in range(1000):
        tape.message(Name(str(n)), Name(str(-n - 1)), SHORT[0], 0)
    assert [(e.port, e.by) for e in recording.take()] == [
        (f"{n}", f"{-n - 1}") for n in range(1000)
    ]


def test_a_time_that_steps_back_keeps_the_order():
    recording = Recording(tape := Tape())
    for now in (5000, 2000, 6000):
        tape.message(Name("a"), None, SHORT[0], now)
    assert [event.at for event in recording.take()] == [5, 5, 6]


def test_the_ring_keeps_its_size_and_its_newest_pages():
    recording, name = Recording(tape := Tape(), pages=2), Name("a")
    for now in range(20_000):
        tape.message(name, None, SHORT[0], now * 1000)
    times = [
        e.at for n in (tape.page - 1, tape.page) for e in PageReader(n).read(recording.page(n))
    ]
    assert times == list(range(20_000 - len(times), 20_000))
    assert len(times) > 1900


def test_a_damaged_page_is_refused_or_gives_valid_messages():
    rng, page, refused = random.Random(1), fill(1, 4, 2000)[0].page(2), 0
    for _ in range(300):
        damaged = bytearray(page)
        for _ in range(20):
            damaged[rng.randrange(len(page))] = rng.randrange(256)
        refused += 1
        with suppress(DamagedError):
            events = PageReader(2).read(bytes(damaged))
            assert all(max(e.data[1:], default=0) < 128 for e in events if e.kind == "message")
            refused -= 1
    assert 0 < refused < 300


def test_a_long_sysex_is_kept_as_its_head_and_its_size():
    recording, dump = Recording(tape := Tape()), sysex(100_000)
    track = Track(tape, Name("a"), ())
    for start in range(0, len(dump), 3):
        track.piece(dump[start : start + 3], 0)
    (event,) = recording.take()
    assert (event.data, event.detail, event.number) == (dump[:SYSEX_HEAD], "whole", 100_000)


def test_drops_are_counted_while_it_is_off():
    track = Track(Tape(), Name("a"), OUTPUT_DROPS)
    track.drop(Drop.CLOCK, 3)
    assert (track.drops[Drop.CLOCK], track.tape.end) == (3, (0, 0))
