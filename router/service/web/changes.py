"""What differs between two statuses. Most of a status is names, which seldom change."""

from collections.abc import Iterator

Change = tuple[tuple[str, ...], object]


def changes(old: object, new: object, path: tuple[str, ...] = ()) -> Iterator[Change]:
    """Each path of keys, with its new value. A table whose keys differ is given whole."""
    if isinstance(old, dict) and isinstance(new, dict) and list(old) == list(new):
        for key, value in new.items():
            yield from changes(old[key], value, (*path, key))
    elif isinstance(new, dict) or old != new:  # == would miss a new order of its keys
        yield path, new
