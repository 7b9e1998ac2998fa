"""Compiles masks, maps and routes into look-up tables, so that no message pays for them.

A message meets its input's filter, then the route's, then the output's. However many routes bring
it to one output and channel, it is delivered there once.
"""

from collections.abc import Iterator
from functools import lru_cache

from router.engine.rig import Filter, Rig
from router.midi.kinds import KIND

Translation = dict[int, tuple[int, ...]]
"""For each status byte that gets through, those under which it arrives."""


def connections(rig: Rig) -> Iterator[tuple[str, str, Translation]]:
    """Each input and output that a route joins, and what happens to messages between them."""
    joined: dict[tuple[str, str], dict[Filter, None]] = {}
    for route in rig.routes:
        for source in route.inputs:
            for output in route.outputs:
                joined.setdefault((source, output), {})[route.filter] = None
    first = {spec.name: spec.filter for spec in rig.inputs}
    last = {spec.name: spec.filter for spec in rig.outputs}
    for (source, output), routes in joined.items():
        yield source, output, _translation(first[source], tuple(routes), last[output])


@lru_cache(maxsize=64)  # most pairs of a large rig have the same filters
def _translation(first: Filter, routes: tuple[Filter, ...], last: Filter) -> Translation:
    translation = {}
    for status in KIND:
        arrivals = dict.fromkeys(
            arrived
            for entered in first.apply(status)
            for route in routes
            for routed in route.apply(entered)
            for arrived in last.apply(routed)
        )
        if arrivals:
            translation[status] = tuple(arrivals)
    return translation
