"""A config file's bytes, as text that can be put back in the same encoding and line ends."""

import hashlib
import re
from collections import Counter
from dataclasses import dataclass

from router.box.refusal import RefusalError
from router.config.syntax.text import MAX_BYTES, encoding_of
from router.service.editing.refusals import TooLargeError

TOO_LARGE = f"A config may have {MAX_BYTES >> 20} MB, and this is larger."

_MARK = "\ufeff"
_LINE_END = re.compile(r"\r\n?|\n")


@dataclass(frozen=True)
class Document:
    data: bytes

    @property
    def revision(self) -> str:
        return hashlib.sha256(self.data).hexdigest()[:32]

    @property
    def text(self) -> str:
        """A byte that is not of the encoding shows as U+FFFD."""
        return self.data.decode(encoding_of(self.data), "replace").removeprefix(_MARK)

    def with_text(self, text: str) -> "Document":
        """In this one's encoding, and with its mark. Raises `RefusalError`."""
        encoding = encoding_of(self.data)
        mark = _MARK if self.data.startswith(_MARK.encode(encoding)) else ""
        try:
            data = (mark + text.removeprefix(_MARK)).encode(encoding)
        except UnicodeEncodeError as error:
            line = error.object.count("\n", 0, error.start) + 1
            raise RefusalError(f"Line {line} has half of a character. Type it again.") from None
        if len(data) > MAX_BYTES:
            raise TooLargeError(TOO_LARGE)
        return Document(data)

    def in_own_line_ends(self, text: str) -> str:
        """Where the file mixes them, a text that still has its returns is left as it is."""
        ends = Counter(_LINE_END.findall(self.text))
        if not ends or (len(ends) > 1 and "\r" in text):
            return text
        return _LINE_END.sub(ends.most_common(1)[0][0], text)
