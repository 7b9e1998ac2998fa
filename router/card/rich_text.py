"""Finds the characters in RTF, which is what TextEdit makes of a new document."""

import re

_TOKEN = re.compile(
    rb"\\(?P<word>[a-zA-Z]+)(?P<number>-?\d{1,9})? ?|\\'(?P<hex>[0-9a-fA-F]{2})|\\?.", re.DOTALL
)
# A group with one of these in it is not part of the text.
_HIDING = (b"\\*", b"fonttbl", b"colortbl", b"stylesheet", b"info", b"pict")
_MEANINGS = {
    **dict.fromkeys((b"par", b"line", b"\\\n", b"\\\r"), "\n"),
    **dict.fromkeys((b"tab", b"\\~"), " "),
    **dict.fromkeys((b"lquote", b"rquote"), "\u2019"),
    **dict.fromkeys((b"ldblquote", b"rdblquote"), '"'),
    **{b"\\" + sign.encode(): sign for sign in "\\{}"},
}


def characters(data: bytes) -> list[tuple[str, tuple[int, int]]]:
    """Each with where it starts and ends in the data."""
    found: list[tuple[str, tuple[int, int]]] = []
    groups: list[tuple[bool, int]] = []
    is_hidden, stand_ins = False, 1  # so many characters follow a \u, for older readers
    to_skip = 0
    for token in _TOKEN.finditer(data):
        name, number, character = token["word"] or token[0], int(token["number"] or 0), ""
        if name == b"{":
            groups.append((is_hidden, stand_ins))
        elif name == b"}":
            is_hidden, stand_ins = groups.pop() if groups else (True, 1)
        elif name in _HIDING:
            is_hidden = True
        elif token["word"] == b"uc":
            stand_ins = number
        elif token["word"] == b"u":
            character, to_skip = chr(number % 0x10000), 0
        elif token["hex"]:
            character = bytes([int(token["hex"], 16)]).decode("cp1252", "replace")
        elif len(token[0]) == 1 and name not in b"\r\n":
            character = name.decode("cp1252", "replace")
        else:
            character = _MEANINGS.get(name, "")
        if not character or is_hidden:
            continue
        if to_skip > 0:
            to_skip -= 1
            stood_for, (start, _) = found.pop()
            found.append((stood_for, (start, token.end())))
        else:
            found.append((character, token.span()))
            to_skip = stand_ins if token["word"] == b"u" else 0
    return found
