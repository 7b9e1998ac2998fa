"""Reads `setlists` and `setlist`."""

from collections.abc import Collection, Iterator

from router.config import keys
from router.config.sections.names import Names, declared, named_pairs
from router.config.sections.section import Problems, Section
from router.config.syntax import values
from router.config.syntax.problems import Problem, quoted, refuse
from router.config.syntax.tree import Map, Node

MAX_SETLISTS = 256
MAX_SONGS = 1024

_A_SETLIST = "friday: [africa, jam]"
_AN_ENTRY = "{song: africa, transpose: -1}"


def read_setlists(
    problems: Problems, node: Node, names: Names
) -> tuple[dict[str, tuple[str, ...]], dict[str, dict[int, int]]]:
    """Each one's songs, and by position the entries that have a `transpose`."""
    setlists, steps = {}, {}
    for name, songs in named_pairs(problems, node, _A_SETLIST, "set lists", MAX_SETLISTS):
        entries = list(_entries(problems, songs, names))
        setlists[name] = tuple(song for song, _ in entries)
        steps[name] = {position: step for position, (_, step) in enumerate(entries, 1) if step}
        if name.casefold() == "none":
            problems.append(
                Problem(songs.line, "`none` stands for no set list", "Rename this one.")
            )
        elif not 1 <= (count := len(values.items(songs))) <= MAX_SONGS:
            cause = f"the set list {quoted(name)} has {count:,} songs"
            problems.append(Problem(songs.line, cause, f"Give it 1 to {MAX_SONGS:,}."))
    return setlists, steps


def read_setlist(node: Node, setlists: Collection[str]) -> str | None:
    if values.is_nothing(node) or values.says(node, "none"):
        return None
    if not setlists:
        refuse(node.line, "there are no set lists", f"Add `setlists: {{{_A_SETLIST}}}`.")
    return declared(node, setlists, "set list")


def _entries(problems: Problems, node: Node, names: Names) -> Iterator[tuple[str, int]]:
    """Each song, with its `transpose`."""
    for item in values.items(node):
        with problems.noted():
            if isinstance(item, Map):
                entry = Section(problems, item, keys.ENTRY, "an entry of a set list", _AN_ENTRY)
                song = entry.need("song", names.scene, f"Write it like `{_AN_ENTRY}`.")
                found = song or "", entry.read(keys.EntryKeys.transpose)
            else:
                found = names.scene(item), 0
            yield found
