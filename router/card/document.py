"""The text of a file, however an editor saved it, and the bytes that each character came from.

So one value can be changed, while the comments, the encoding and the line ends stay.
"""

from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate, pairwise

from router.card.rich_text import characters
from router.config.syntax.text import encoding_of

BLANK = "\0"  # no editor writes it

# Of what Windows-1252 and Mac Roman can mean by a byte, people mostly mean one of these.
_LIKELY = frozenset("àáâãäåæçèéêëíñóôõöøúüß£€\u2018\u2019\u201c\u201d\u201e")


@dataclass(frozen=True)
class Document:
    data: bytes
    text: str
    places: list[tuple[int, int]]  # where each character starts and ends in the data
    encoding: str
    is_guess: bool = False  # then only ASCII is sure

    def source(self, span: range) -> bytes:
        return self.data[self.places[span[0]][0] : self.places[span[-1]][1]]

    def replaced(self, spans: list[range], word: str) -> bytes:
        """The data, with an ASCII word for each span of the text."""
        data = bytearray(self.data)
        for span in reversed(spans):
            for index in reversed(span):
                data[slice(*self.places[index])] = b""
            # In rich text, a backslash may be all that ends the command before it.
            gap = " " if self.source(span).startswith(b"\\") else ""
            start = self.places[span[0]][0]
            data[start:start] = (gap + word).encode(self.encoding)
        return bytes(data)

    def blanked(self, spans: list[range]) -> bytes:
        """The data at the same length, with `BLANK` in those spans."""
        data = bytearray(self.data)
        for start, end in (self.places[index] for span in spans for index in span):
            data[start:end] = bytes(end - start)
        return bytes(data)


def document_of(data: bytes) -> Document:
    if data.startswith(b"{\\rtf"):
        found = characters(data)
        return Document(data, "".join(c for c, _ in found), [at for _, at in found], "ascii")
    with suppress(UnicodeDecodeError):
        text = data.decode(encoding := encoding_of(data))
        ends = accumulate((len(c.encode(encoding)) for c in text), initial=0)
        return Document(data, text, list(pairwise(ends)), encoding)
    texts = {name: data.decode(name, "replace") for name in ("cp1252", "mac_roman")}
    encoding = max(texts, key=lambda name: sum(c in _LIKELY for c in texts[name]))
    return Document(data, texts[encoding], list(pairwise(range(len(data) + 1))), encoding, True)
