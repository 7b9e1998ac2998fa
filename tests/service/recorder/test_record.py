"""The record over hours: its archive, its checkpoint, and the pieces that are read from it."""

import io
import os
import random

import mido
import pytest

from router.common.record_file import ARCHIVE_BYTES, CHECKPOINT_BYTES, MAPPED_BYTES, RING_PAGES
from router.engine.record.tape import Name
from router.engine.record.words import PAGE_WORDS
from router.engine.units import SECOND
from router.service.recorder import history
from router.service.recorder.history import Query
from router.service.recorder.incident import incident_file
from router.service.recorder.lines import Wish
from router.service.recorder.midi_file import MidiFile
from tests.support.merge import Merge, sysex
from tests.support.needs import corpus, performance
from tests.support.recorded_box import Recorder

EVERYTHING = Query(Wish(flags=frozenset({"all"})))


@pytest.fixture
def recorder(merge):
    return Recorder(merge)


def fill(recorder, pages, rng=None):
    """With controllers, straight onto the tape. With `rng`, they hardly compress."""
    box, tape, name = recorder.box, recorder.box.engine.tape, Name("noise")
    for page in range(tape.page, tape.page + pages):
        while tape.page == page:
            box.now += rng.randrange(SECOND) if rng else 1000
            value = rng.getrandbits(24) & 0x7F7F0F if rng else 0
            tape.message(name, None, (value | 0xB0).to_bytes(3, "little"), box.now)
        recorder.finder.archive.catch_up()


def pieces(recorder, query=EVERYTHING):
    bookmark = None
    while True:
        start, epoch = history.read_bookmark(Query(query.wish, bookmark=bookmark), 0)
        places = history.in_the_record(
            recorder.finder.archive, start, (query.since or 0) * 1e6, lambda: recorder.box.now
        )
        piece = history.piece(places, query, epoch)
        yield piece["events"]
        if not (bookmark := piece["next"]):
            return


def test_the_pieces_join_with_nothing_lost_or_doubled(merge, recorder):
    played = [bytes((0xB0, n % 32 + 70, n % 127)) for n in range(6000)]
    for message in played:
        merge.a(message)
        merge.wait(1)
    found = list(pieces(recorder))
    assert 1 < len(found) < 10
    assert max(map(len, found)) <= history.MOST_EVENTS
    lines = [line for piece in found for line in piece]
    for port in ("a", "out"):
        assert [bytes.fromhex(line["hex"]) for line in lines if line["port"] == port] == played
    within = Query(Wish(ports=frozenset("a")), since=3.0005, until=3.0105)
    times = [line["time"] for piece in pieces(recorder, within) for line in piece]
    assert times == [n / 1000 for n in range(3001, 3011)]


def test_a_piece_of_dumps_is_bounded_too(merge, recorder):
    for _ in range(40):
        merge.a(sysex(5000))
        merge.wait(1)
    assert max(map(len, found := list(pieces(recorder)))) <= 16
    assert [line["size"] for piece in found for line in piece] == [5000] * 80


def test_a_full_record_gives_up_its_oldest_and_keeps_its_size(recorder):
    fill(recorder, 700, random.Random(1))
    pages = list(recorder.finder.archive.pages())
    assert pages[0] > 1
    assert pages == list(range(pages[0], 702))
    assert 7_000_000 < os.fstat(recorder.file.fd).st_size <= 8_000_000
    kept = [recorder.finder.archive.page(number) for number in pages]
    recorder.restart()
    fill(recorder, 1)
    assert [recorder.finder.archive.page(number) for number in pages[30:-1]] == kept[30:-1]


def test_the_next_process_knows_of_a_key_that_was_struck_long_ago(merge, recorder):
    merge.a("90 3C 64")
    fill(recorder, RING_PAGES + 2)
    recorder.catch_up()
    recorder.restart()
    assert recorder.finder.page == merge.engine.tape.page
    assert [note["key"] for note in recorder.why()["sounding"]] == [60]


def test_a_damaged_archive_leaves_a_gap_and_blames_nobody(merge, recorder):
    merge.a("90 3C 64")
    fill(recorder, 1)
    merge.a("80 3C 00")
    fill(recorder, RING_PAGES + 2)
    start = recorder.finder.archive._entries[2].start
    os.pwrite(recorder.file.fd, b"damage", start + 9)
    os.pwrite(recorder.file.fd, b"damage", MAPPED_BYTES)
    recorder.restart()
    (told,) = recorder.why()["text"]
    assert ("record was lost" in told, recorder.finder.damaged_pages) == (True, 1)
    assert "gap" in [line.get("what") for line in next(pieces(recorder))]


def test_an_incident_has_the_last_two_minutes(merge, recorder):
    for program in range(10):
        merge.a(bytes((0xC0, program)))
        merge.wait(25_000)
    recorder.why()
    events = recorder.incidents[0].events()
    assert [event.data[1] for event in events if event.port == "a"] == [6, 7, 8, 9]


def test_an_incident_in_a_flood_is_bounded_and_keeps_the_newest(tmp_path):
    rng, recorder = random.Random(1), Recorder(merge := Merge())
    merge.a(b"".join(bytes((0x90 | key >> 7, key & 127, 1)) for key in range(2048)))
    for _ in range(100):
        merge.a(b"\xf0" + bytes(rng.choices(range(128), k=4000)) + b"\xf7")
        recorder.finder.archive.catch_up()
    for _ in range(30_000):
        merge.now += rng.randrange(1000, 4_000_000)
        merge.engine.tape.message(
            Name("b"), None, bytes((0xE0, *rng.choices(range(128), k=2))), merge.now
        )
    assert recorder.why()["text"][-1] == "And 1,792 more notes."
    (file := incident_file(tmp_path / "incident.json")).write(recorder.incidents[0])
    assert file.path.stat().st_size < 500_000
    assert (file.read(), file.read().events()[-1].detail) == (recorder.incidents[0], "panic")


@pytest.mark.slow
@pytest.mark.only_compiled
def test_three_hours_of_playing_with_a_clock_fit():
    """Half an hour takes under a sixth of the room. No page is compressed with another's help."""
    rng, recorder = random.Random(1), Recorder(merge := Merge(outputs=("out", "spare")))
    score, begins = [(n / 48, "b", b"\xf8") for n in range(1800 * 48)], 0
    while begins < 1800:
        for played in map(performance, corpus("performances/*.mid")):
            score += [(begins + at, "a", message) for at, message in played if begins + at < 1800]
            begins += played[-1][0]
    for step, (at, name, message) in enumerate(sorted(score, key=lambda event: event[0])):
        merge.now = max(merge.now, round(at * SECOND) + rng.randrange(1_000_000))  # as USB jitters
        merge.engine.receive(merge.engine.sources[name], message, merge.now)
        merge.flush()
        if step % 5000 == 0:
            recorder.finder.archive.catch_up()
    recorder.finder.archive.catch_up()
    used = os.fstat(recorder.file.fd).st_size - MAPPED_BYTES - CHECKPOINT_BYTES
    assert 100_000 < used * 6 < ARCHIVE_BYTES * 0.95


def test_an_input_and_an_output_of_one_name_each_get_a_track():
    recorder, song = Recorder(merge := Merge(outputs=("a",))), MidiFile()
    merge.a("90 3C 64")
    song.add(next(pieces(recorder)))
    tracks = mido.MidiFile(file=io.BytesIO(song.data())).tracks[1:]
    notes = [(track.name, sum(not each.is_meta for each in track)) for track in tracks]
    assert notes == [("a (input)", 1), ("a (output)", 1)]


def test_a_page_with_a_damaged_time_does_not_end_the_history(merge, recorder):
    fill(recorder, 2)
    merge.a("90 3C 64")
    recorder.file.ring.cast("Q")[2 * PAGE_WORDS + 1] |= 1 << 50
    query = Query(Wish(ports=frozenset("a")), until=merge.now / 1e9 + 1)
    lines = [line for piece in pieces(recorder, query) for line in piece]
    assert [line.get("what") or line["hex"] for line in lines] == ["gap", "90 3C 64"]
