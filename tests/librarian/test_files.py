import random
from contextlib import suppress
from itertools import accumulate, groupby

import mido
import pytest

from router.librarian import dumps, files, midi_files
from router.librarian.files import FileError
from router.midi.parser import is_whole
from tests.support.needs import corpus

ONE, TWO = bytes.fromhex("F0 7D 01 F7"), bytes.fromhex("F0 7D 02 F7")
LONG = b"\xf0" + bytes(3 * files.BLOCK) + b"\xf7"


@pytest.fixture(params=[1, 2, 3, 7, files.BLOCK])
def any_block_size(request, monkeypatch):
    monkeypatch.setattr(files, "BLOCK", request.param)


def read(tmp_path, data):
    (tmp_path / "f").write_bytes(data)
    return list(dumps.read_messages(tmp_path / "f"))


def song(*tracks):
    chunks = (b"MTrk" + len(body).to_bytes(4) + body for body in map(bytes.fromhex, tracks))
    return b"MThd\0\0\0\6\0\1" + len(tracks).to_bytes(2) + b"\0\x60" + b"".join(chunks)


def heard(data):
    """All that is played at each time."""
    moments = groupby(midi_files.read_midi_file("s", data), lambda timed: round(timed[0], 6))
    return {at: b"".join(piece for _, piece in due).hex(" ").upper() for at, due in moments}


@pytest.mark.parametrize(
    "data",
    [
        ONE + TWO,
        ONE + b"\r\n" + TWO + b"\x1a",
        b"\xff\xfe" + ONE + b"\xff" * 9 + TWO + bytes(100),
        b"#Bank \x90\x01\x02\xc3" + ONE + b"\xfe" + TWO + b"\xf7",
        ONE[:2] + b"\xf8" + ONE[2:] + TWO,
        b"F0 7D 01 F7\r\nf07d02f7\r\n\x1a",
        b"0xf07d01f7f07d02f7h // 00 / 01",
        b"0xF0, 0x7D, 0x01, 0xF7, // one\r$F0 7Dh 2 F7 FF FF",
        "; f\xfcr den Fl\xfcgel\nF0 7D 01 F7 F0 7D 02 F7".encode("latin-1"),
        "F0 7D 01 F7\nF0 7D 02 F7".encode("utf-16"),
        "F0 7D 01 F7\nF0 7D 02 F7".encode("utf-8-sig"),
    ],
)
@pytest.mark.usefixtures("any_block_size")
def test_a_dump_is_read_however_it_was_saved(tmp_path, data):
    assert read(tmp_path, data) == [ONE, TWO]


@pytest.mark.parametrize(
    ("gap", "kept"),
    [
        ("C0 00", "C0 00"),
        ("C0 05 00 00 00", "C0 05"),
        ("90 3C F8 00 FE 00 00", "90 3C 00"),
        ("00 F8 80 3C 00 00 0D 0A", "80 3C 00"),
        ("B0 00 00 20 00 C0 05 FF", "B0 00 00 B0 20 00 C0 05"),
    ],
)
@pytest.mark.usefixtures("any_block_size")
def test_messages_between_two_dumps_are_no_padding(tmp_path, gap, kept):
    assert (
        b"".join(read(tmp_path, ONE + bytes.fromhex(gap) + TWO)) == ONE + bytes.fromhex(kept) + TWO
    )


@pytest.mark.parametrize(
    ("data", "told"),
    [
        (ONE + TWO[:-1], "cut short"),
        (ONE[:-1] + TWO, "cut short"),
        (b"# \xfc\nF0 7D 0G F7", ":2: this is neither"),
        (b"F0\r\n7D ; \r\n\r\n01 F7 /", ":4: this is neither"),
        (b"f07d010x02f7", ":1: this is neither"),
        (b"f07d01f", ":1: this is neither"),
        (b"", "holds no MIDI"),
        (b"90 3C", "no whole message"),
        (ONE + b"\x7d\x02\x03\xf7" + TWO, "no whole message"),
        (ONE + b"\x7d\x02\xf8\x03\xf7" + TWO, "no whole message"),
    ],
)
@pytest.mark.usefixtures("any_block_size")
def test_a_damaged_file_is_refused(tmp_path, data, told):
    with pytest.raises(FileError, match=told):
        read(tmp_path, data)


@pytest.mark.usefixtures("any_block_size")
def test_a_check_counts_what_will_be_sent():
    stream = bytes.fromhex("FF F0 7D F8 01 F7 00 C0 01 FE 02 00 00") + TWO
    assert dumps.check(stream, "s") == dumps.Contents(messages=4, size=12, padding=5)


@pytest.mark.parametrize("first", [ONE, b"\xc0\x01"])
def test_the_first_message_comes_before_the_rest_is_parsed(first):
    pieces = dumps.pieces(first + b"\x90\x3c", "s")
    assert next(pieces) == first
    with pytest.raises(FileError):
        next(pieces)


def test_a_long_sysex_comes_in_pieces():
    pieces = list(dumps.pieces(LONG, "s"))
    assert b"".join(pieces) == LONG
    assert max(map(len, pieces)) == files.BLOCK


@pytest.mark.parametrize(
    ("data", "played"),
    [
        (song("00 C0 01  60 FF 51 03 03 D0 90  60 02"), {0: "C0 01", 0.75: "C0 02"}),
        (song("00 F0 02 7D 01  60 F7 02 02 F7  60 F7 01 FA"), {0.5: "F0 7D 01 02 F7", 1: "FA"}),
        (song("00 FF 59 02 55 55  00 C0 01").replace(b"MTrk", b"XFIH\0\0\0\0MTrk"), {0: "C0 01"}),
        (song("64 C0 01").replace(b"\0\x60", b"\xe7\x28"), {0.1: "C0 01"}),
        (song("60 C0 03", "00 C0 01  60 02"), {0: "C0 01", 0.5: "C0 03 C0 02"}),
        (song("00 F7 09 C0 01 F0 01 F7 F0 02 F8 F7"), {0: "C0 01 F0 01 F7 F8 F0 02 F7"}),
        (
            song("00 C0 01  00 F0 01 7D  00 02  60 F7 01 F7", "30 F0 02 7E F7"),
            {0: "C0 01 C0 02", 0.25: "F0 7E F7", 0.5: "F0 7D F7"},
        ),
    ],
)
@pytest.mark.usefixtures("any_block_size")
def test_a_song_is_read_in_time(data, played):
    assert heard(data) == played


def test_a_long_sysex_of_a_song_comes_in_pieces():
    pieces = [
        piece
        for _, piece in midi_files.read_midi_file("s", song("00 F0 81 C0 01" + LONG[1:].hex()))
    ]
    assert b"".join(pieces) == LONG
    assert max(map(len, pieces)) == files.BLOCK


def test_a_song_begins_before_the_rest_is_parsed(monkeypatch):
    read = midi_files.read_midi_file("s", song("00 F7 02 C0 01  01 F7 02 C0 02", "02 F7 02 C0 03"))
    parsed = []
    monkeypatch.setattr(
        midi_files, "blocks", lambda *span: parsed.extend(files.blocks(*span)) or parsed
    )
    assert next(iter(read)) == (0, b"\xc0\x01")
    assert parsed == [b"\xc0\x01"]


@pytest.mark.parametrize(
    ("data", "told"),
    [
        (song("00 F0 02 7D 01"), "a SysEx is cut short"),
        (song("00 F0 01 7D  00 F0 02 7D F7"), "a SysEx is cut short"),
        (song("00 90 3C", "00 C0 01"), "it ends early"),
        (song("00 90 3C 64")[:-1], "it ends early"),
        (song("00 3C 64"), "no status byte"),
    ],
)
def test_a_damaged_song_is_refused(data, told):
    with pytest.raises(FileError, match=told):
        midi_files.read_midi_file("s", data)


def test_a_song_with_any_byte_changed_is_refused_or_whole():
    rng, data = random.Random(1), song("00 90 3C 64 10 FF 51 03 03 D0 90 10 3C 00 00 F0 02 7D F7")
    messages = []
    for _ in range(3000):
        changed = bytearray(data)
        changed[rng.randrange(len(data))] = rng.randrange(256)
        with suppress(FileError):
            messages += map(bytes.fromhex, heard(bytes(changed)).values())
    assert len(messages) > 1000
    assert all(map(is_whole, messages))


def test_real_songs_are_read_as_mido_reads_them():
    for path in corpus("performances/*.mid"):
        theirs = list(mido.MidiFile(path))
        timed = zip(accumulate(message.time for message in theirs), theirs, strict=True)
        times, messages = zip(*((at, m.bin()) for at, m in timed if not m.is_meta), strict=True)
        ours = list(zip(*midi_files.read_midi_file(path, path.read_bytes()), strict=True))
        assert ours == [pytest.approx(times), messages]
