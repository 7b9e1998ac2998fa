"""Keeps a large config from holding up the clock when it reaches the MIDI process.

Making thousands of routes, and freeing the old ones, takes tens of milliseconds. So the service
process packs each scene into bytes, and only the live one is ever unpacked. The routes that belong
to no scene are all live, so they are sent ahead, a few at a time.
"""

import pickle
from collections.abc import Iterator, Mapping
from dataclasses import replace

from router.box.setup import Setup
from router.config.load import Config
from router.engine.rig import Filter, Route

Routes = tuple[Route, ...]

_ROUTES_A_SLICE = 128


class PackedScenes(Mapping[str, Routes]):
    def __init__(self, scenes: Mapping[str, Routes]) -> None:
        self._packed = {name: pickle.dumps(routes) for name, routes in scenes.items()}

    def __getitem__(self, name: str) -> Routes:
        routes: Routes = pickle.loads(self._packed[name])
        return routes

    def __contains__(self, name: object) -> bool:
        return name in self._packed

    def __iter__(self) -> Iterator[str]:
        return iter(self._packed)

    def __len__(self) -> int:
        return len(self._packed)


def pack(config: Config) -> tuple[Config, list[Routes]]:
    """The config without its routes, and those in one or more slices."""
    routes, step = config.rig.routes, _ROUTES_A_SLICE
    rig = replace(config.rig, routes=(), scenes=PackedScenes(config.rig.scenes))
    slices = [routes[at : at + step] for at in range(0, len(routes) or 1, step)]
    return replace(config, setup=replace(config.setup, rig=rig)), slices


class Unpacker:
    """Gathers the slices in the MIDI process.

    A filter that the last config had too becomes that same object, so that comparing the old routes
    with the new takes no time.
    """

    def __init__(self) -> None:
        self._routes: list[Route] = []
        self._filters: dict[Filter, Filter] = {}
        self._last_filters: dict[Filter, Filter] = {}

    def take(self, numbered: tuple[int, Routes]) -> None:
        number, routes = numbered
        if number == 0:  # a service process may have died half-way
            self._routes, self._filters = [], {}
        for route in routes:
            same = self._filters.setdefault(
                route.filter, self._last_filters.get(route.filter, route.filter)
            )
            self._routes.append(Route(route.inputs, route.outputs, same, route.sound))

    def complete(self, config: Config) -> Setup:
        rig = replace(config.rig, routes=tuple(self._routes))
        self._last_filters = self._filters
        return replace(config.setup, rig=rig)
