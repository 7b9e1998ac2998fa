"""The parameter sets whose whole address its MIDI Implementation gives, by our names for them."""

from typing import NamedTuple

RAM = 0x2F << 7  # the manual writes this Mdev ID as 2F00H, a byte for each half


class NamedSet(NamedTuple):
    address: tuple[int, int, int, int, int]
    levels: int  # how many block numbers each of its parameters takes


NAMED = {
    "patch": NamedSet((1, 0, RAM, 0, 0), 5),  # section 4.5.2
    "drawbar": NamedSet((2, 2, RAM, 1, 0), 3),  # 4.7.4
    "mixer": NamedSet((4, 0, RAM, 0, 0), 3),  # 4.9.2
    **{f"drums{n + 1}": NamedSet((5, 5, RAM, 0, n), 2) for n in range(4)},  # 4.10.1
    **{f"macro{n + 1}": NamedSet((5, 12, RAM, 0, n), 2) for n in range(4)},  # 4.11.2
}

_NAMES: dict[tuple[int, ...], str] = {named.address: name for name, named in NAMED.items()}


def name_of(address: tuple[int, ...]) -> str | None:
    return _NAMES.get(address)


def levels(address: tuple[int, ...]) -> int | None:
    return NAMED[name].levels if (name := name_of(address)) else None


def titled(address: tuple[int, ...]) -> str:
    return "/".join(map(str, address)) + (f" ({name})" if (name := name_of(address)) else "")
