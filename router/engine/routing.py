"""Masks, maps and routes as look-up tables, so that no message pays for them.

A message meets its input's filter, then the route's, then the output's. However many routes bring
it to one output and channel, it is delivered there once. A table is filled one status byte at a
time, as each is first played, so that a large rig can be changed without making a clock stumble.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from router.engine.lane import Lane
from router.engine.rig import Filter, Route

Targets = tuple[tuple[Lane, int], ...]
"""Each lane that a message takes, with its status byte there."""


class Connection(NamedTuple):
    lane: Lane
    routes: tuple[Filter, ...]
    last: Filter


class Table:
    """Where one input's messages go."""

    __slots__ = ("connections", "first", "short_cuts", "targets")

    def __init__(self, first: Filter, connections: tuple[Connection, ...] = ()) -> None:
        self.first = first
        self.connections = connections
        self.targets: list[Targets | None] = [None] * 256
        self.short_cuts: list[Any] = [None] * 256  # for whoever drives the engine, by status

    def look_up(self, status: int) -> Targets:
        targets = self.targets[status]
        if targets is None:
            arrivals = (
                (lane, arrived)
                for entered in self.first.apply(status)
                for lane, routes, last in self.connections
                for route in routes
                for routed in route.apply(entered)
                for arrived in last.apply(routed)
            )
            targets = self.targets[status] = tuple(dict.fromkeys(arrivals))
        return targets


def joined(routes: Iterable[Route]) -> dict[str, dict[str, list[Filter]]]:
    """By input and output, the filters of the routes between them."""
    filters: dict[str, dict[str, list[Filter]]] = {}
    for route in routes:
        for source in route.inputs:
            for output in route.outputs:
                filters.setdefault(source, {}).setdefault(output, []).append(route.filter)
    return filters
