"""From a file's bytes to its text, however an editor saved it."""

import codecs
import re
from pathlib import Path

from router.config.syntax.problems import refuse

MAX_BYTES = 1024 * 1024

# UTF-32's marks begin like UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SAVE_AGAIN = "Save the file as plain text in UTF-8."


def read_text(path: Path, limit: int = MAX_BYTES, what: str = "a config file") -> str:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        refuse(0, f"cannot read it: {error.strerror}", f"Give the path of {what}.")
    if len(data) > limit:
        refuse(0, f"it is larger than {limit >> 20} MB", f"Give the path of {what}.")
    return text_of(data)


def text_of(data: bytes) -> str:
    text = re.sub(r"\r\n?", "\n", _decode(data)).removeprefix("\ufeff")
    if text.startswith("{\\rtf"):
        refuse(0, "it is rich text (RTF)", _SAVE_AGAIN)
    # A mark can stand mid-file where two files were joined; 1A is DOS's end of file.
    return text.replace("\ufeff", "").rstrip("\x1a")


def encoding_of(data: bytes) -> str:
    """It names the byte order, and so decodes a mark as a character."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2].count(0) == 1:  # UTF-16 with no mark
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    return encoding


def _decode(data: bytes) -> str:
    encoding = encoding_of(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        refuse(line, f"byte {data[error.start]:02X} is not {encoding[:6].upper()}", _SAVE_AGAIN)
