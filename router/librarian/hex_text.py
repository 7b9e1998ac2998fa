"""Tells hex text from a binary file, and turns it into the bytes that it spells."""

import re
from pathlib import Path

from router.librarian.files import FileError
from router.midi.names import from_hex


def as_stream(path: Path, data: bytes) -> bytes:
    """Hex text becomes its bytes. Its comments may be in any encoding."""
    is_wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = data.decode("utf-16" if is_wide else "utf-8-sig", "replace")
    text = re.sub(r"(#|;|//)[^\r\n]*|\x1a", "", text)
    if "\ufffd" in text or (b"\xf7" in data and not (text.strip() and text.isascii())):
        return data
    stream = bytearray()
    for number, line in enumerate(text.splitlines(), 1):
        try:
            stream += from_hex(line)
        except ValueError:
            raise FileError(f"{path}:{number}: this is neither MIDI bytes nor hex text.") from None
    if not stream:
        raise FileError(f"{path} holds no MIDI.")
    return bytes(stream)
