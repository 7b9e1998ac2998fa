"""Reads `setlists` and `setlist`."""

from collections.abc import Collection

from router.config.sections.names import Names, declared, named_pairs
from router.config.sections.section import Problems
from router.config.syntax import values
from router.config.syntax.problems import Problem, quoted, refuse
from router.config.syntax.tree import Node

MAX_SETLISTS = 256
MAX_SONGS = 1024

_A_SETLIST = "friday: [africa, jam]"


def read_setlists(problems: Problems, node: Node, names: Names) -> dict[str, tuple[str, ...]]:
    setlists = {}
    for name, songs in named_pairs(problems, node, _A_SETLIST, "set lists", MAX_SETLISTS):
        setlists[name] = _songs(problems, songs, names)
        if name.casefold() == "none":
            problems.append(
                Problem(songs.line, "`none` stands for no set list", "Rename this one.")
            )
        elif not 1 <= (count := len(values.items(songs))) <= MAX_SONGS:
            cause = f"the set list {quoted(name)} has {count:,} songs"
            problems.append(Problem(songs.line, cause, f"Give it 1 to {MAX_SONGS:,}."))
    return setlists


def read_setlist(node: Node, setlists: Collection[str]) -> str | None:
    if values.is_nothing(node) or values.says(node, "none"):
        return None
    if not setlists:
        refuse(node.line, "there are no set lists", f"Add `setlists: {{{_A_SETLIST}}}`.")
    return declared(node, setlists, "set list")


def _songs(problems: Problems, node: Node, names: Names) -> tuple[str, ...]:
    songs = []
    for item in values.items(node):
        with problems.noted():
            songs.append(names.scene(item))
    return tuple(songs)
