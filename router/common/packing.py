"""Keeps a large config from holding up the clock when it reaches the MIDI process.

Making thousands of routes, and freeing the old ones, takes tens of milliseconds. So the service
process packs each scene and each part into bytes, and only the live ones are unpacked. The routes
that belong to no scene are all live. All this is sent ahead, a slice at a time.
"""

import pickle
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from router.box.setup import Setup, Song
from router.config.load import Config
from router.engine.rig import Filter, Route

T = TypeVar("T")

Routes = tuple[Route, ...]

_A_SLICE = 128  # routes, or scenes


def _packed(value: object) -> bytes:
    return zlib.compress(pickle.dumps(value))


class Packed(Mapping[str, T]):
    def __init__(self, values: dict[str, bytes]) -> None:
        self._values = values

    def __getitem__(self, name: str) -> T:
        value: T = pickle.loads(zlib.decompress(self._values[name]))
        return value

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)


@dataclass
class Slice:
    is_first: bool = False
    routes: Routes = ()
    scenes: dict[str, bytes] = field(default_factory=dict)
    songs: dict[str, bytes] = field(default_factory=dict)


def pack(config: Config) -> tuple[Config, list[Slice]]:
    """The config without its routes and scenes, and those in slices."""
    setup, rig = config.setup, config.rig
    slices = [
        Slice(is_first=True),
        *(Slice(routes=tuple(routes)) for routes in _sliced(rig.routes)),
    ]
    for names in _sliced(list(rig.scenes)):
        scenes = {name: _packed(rig.scenes[name]) for name in names}
        songs = {name: _packed_song(setup.songs[name]) for name in names if name in setup.songs}
        slices.append(Slice(scenes=scenes, songs=songs))
    setup = replace(setup, rig=replace(rig, routes=(), scenes={}), songs={}, sounds=())
    return replace(config, setup=setup), slices


def _packed_song(song: Song) -> bytes:
    parts = {name: _packed(part) for name, part in song.parts.items()}
    return _packed(replace(song, parts=Packed(parts)) if parts else song)


def _sliced(items: Sequence[T]) -> Iterator[Sequence[T]]:
    return (items[at : at + _A_SLICE] for at in range(0, len(items), _A_SLICE))


class Unpacker:
    """Gathers the slices in the MIDI process.

    A filter that the last config had too becomes that same object, so that comparing the old routes
    with the new takes no time.
    """

    def __init__(self) -> None:
        self._routes: list[Route] = []
        self._scenes: dict[str, bytes] = {}
        self._songs: dict[str, bytes] = {}
        self._filters: dict[Filter, Filter] = {}
        self._last_filters: dict[Filter, Filter] = {}

    def take(self, part: Slice) -> None:
        if part.is_first:  # a service process may have died half-way
            self._routes, self._scenes, self._songs, self._filters = [], {}, {}, {}
        self._scenes.update(part.scenes)
        self._songs.update(part.songs)
        for route in part.routes:
            same = self._filters.setdefault(
                route.filter, self._last_filters.get(route.filter, route.filter)
            )
            self._routes.append(Route(route.inputs, route.outputs, same, route.sound))

    def complete(self, config: Config) -> Setup:
        rig = replace(config.rig, routes=tuple(self._routes), scenes=Packed[Routes](self._scenes))
        self._last_filters = self._filters
        return replace(config.setup, rig=rig, songs=Packed[Song](self._songs))
