"""Names come from devices and files, and must not move a terminal's cursor."""

from collections.abc import Iterable

from router.service.log import printable


def printable_lines(lines: Iterable[str]) -> str:
    return "\n".join(printable(part) for line in lines for part in line.split("\n"))
