import pytest

from router.librarian import files, songs
from router.librarian.files import FileError

ONE, TWO = bytes.fromhex("F0 7D 01 F7"), bytes.fromhex("F0 7D 02 F7")


def read(tmp_path, data):
    (tmp_path / "f").write_bytes(data)
    return files.read_messages(tmp_path / "f")


def song(track):
    head = b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk"
    return head + len(bytes.fromhex(track)).to_bytes(4) + bytes.fromhex(track)


@pytest.mark.parametrize(
    "data",
    [
        ONE + TWO,
        ONE + b"\r\n" + TWO + b"\x1a",
        b"\xff\xfe" + ONE + b"\xff" * 9 + TWO + bytes(100),
        b"#Bank \x90\x01\x02\xc3" + ONE + b"\xfe" + TWO + b"\xf7",
        ONE[:2] + b"\xf8" + ONE[2:] + TWO,
        b"F0 7D 01 F7\r\nf07d02f7\r\n\x1a",
        b"0xF0, 0x7D, 0x01, 0xF7, // one\r$F0 7Dh 2 F7 FF FF",
        "; f\xfcr den Fl\xfcgel\nF0 7D 01 F7 F0 7D 02 F7".encode("latin-1"),
        "F0 7D 01 F7\nF0 7D 02 F7".encode("utf-16"),
        "F0 7D 01 F7\nF0 7D 02 F7".encode("utf-8-sig"),
    ],
)
def test_a_dump_is_read_however_it_was_saved(tmp_path, data):
    assert read(tmp_path, data) == [ONE, TWO]


def test_a_program_change_between_two_dumps_is_no_padding(tmp_path):
    assert read(tmp_path, ONE + b"\xc0\x00" + TWO) == [ONE, b"\xc0\x00", TWO]


@pytest.mark.parametrize(
    ("data", "told"),
    [
        (ONE + TWO[:-1], "cut short"),
        (ONE[:-1] + TWO, "cut short"),
        (b"F0 7D 0G F7", "neither"),
        (b"", "neither"),
        (b"90 3C", "not whole"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, data, told):
    with pytest.raises(FileError, match=told):
        read(tmp_path, data)


def test_a_song_follows_its_tempo():
    data = song("00 90 3C 64  60 FF 51 03 03 D0 90  60 80 3C 00  00 F0 03 7D 01 F7")
    assert songs.read_song("s", data) == [(0, b"\x90\x3c\x64"), (0.75, b"\x80\x3c\0"), (0.75, ONE)]


@pytest.mark.parametrize(
    ("data", "told"),
    [
        (song("00 F0 02 7D 01  10 F7 02 02 F7"), "divides a SysEx"),
        (song("00 90 3C 64")[:-1], "it ends early"),
        (song("00 90 3C 64").replace(b"\0\x60", b"\xe7\x28"), "timed in frames"),
    ],
)
def test_a_song_that_cannot_be_played_as_it_is_is_refused(data, told):
    with pytest.raises(FileError, match=told):
        songs.read_song("s", data)
