"""Tells hex text from a binary file, and turns it into the bytes that it spells."""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path

from router.librarian.files import FileError, blocks
from router.midi.names import from_hex

_IGNORED = re.compile(r"(#|;|//)[^\r\n]*|\x1a")
_UNFINISHED = re.compile(r"(?:#|;|//)[^\r\n]*+\Z|/\Z")
_SPACE = re.compile(r"[\s,]")
_LEADING_PAIRS = re.compile(r"(?i)(?:0x|\$)?((?:[0-9a-f]{2})+)(?=[0-9a-f]{2})")
_LONGEST_WITHOUT_PAIRS = len("0xF7Fh")


def as_stream(path: Path, data: bytes) -> bytes:
    """Hex text becomes its bytes. Its comments may be in any encoding."""
    if _is_binary(data):
        return data
    stream, number, word = io.BytesIO(), 1, ""  # unlike a bytearray, it ends as bytes with no copy
    try:
        for text in _uncommented(data):
            *lines, last = f"{word}{text} ".splitlines()
            for line in lines:
                stream.write(from_hex(line))
                number += 1
            spelled, word = _begin_line(last[:-1])
            stream.write(spelled)
        stream.write(from_hex(word))
    except ValueError:
        raise FileError(f"{path}:{number}: this is neither MIDI bytes nor hex text.") from None
    if not stream.tell():
        raise FileError(f"{path} holds no MIDI.")
    return stream.getvalue()


def _is_binary(data: bytes) -> bool:
    may_end_sysex, is_blank = b"\xf7" in data, True
    for text in _uncommented(data):
        if "\ufffd" in text or (may_end_sysex and not text.isascii()):
            return True
        is_blank = is_blank and not text.strip()
    return may_end_sysex and is_blank


def _begin_line(text: str) -> tuple[bytes, str]:
    """The bytes that are certain, and the end of the last word, which the next block may go on.

    One word may be the whole file. Two of its digits stay, so that its end is no word of its own.
    """
    word = _SPACE.split(text)[-1]
    spelled = from_hex(text.removesuffix(word))
    if pairs := _LEADING_PAIRS.match(word):
        spelled, word = spelled + bytes.fromhex(pairs[1]), word[pairs.end() :]
    if len(word) > _LONGEST_WITHOUT_PAIRS:
        raise ValueError(word)
    return spelled, word


def _uncommented(data: bytes) -> Iterator[str]:
    """Its text in blocks, of which none ends between a CR and its LF."""
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    start = len(codecs.BOM_UTF8) * data.startswith(codecs.BOM_UTF8)
    encoding = "utf-16" if is_wide else "utf-8"
    newlines, opening = io.IncrementalNewlineDecoder(None, translate=True), ""
    for block in codecs.iterdecode(blocks(data, start, len(data)), encoding, "replace"):
        text, opening = opening + block, ""
        if found := _UNFINISHED.search(text, max(text.rfind("\r"), text.rfind("\n"), 0)):
            text, opening = text[: found.start()], found[0][:2]
        yield newlines.decode(_IGNORED.sub("", text))
    yield newlines.decode(_IGNORED.sub("", opening), final=True)
