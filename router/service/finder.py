"""Announces the sessions that listen, and looks up the peers that the others invite by name."""

import asyncio
import logging
import socket
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING

from router.box.refusal import RefusalError
from router.common.questions import LOOKUPS
from router.config.syntax.hosts import Listen, host_and_port, needs_lookup
from router.engine.rig import Address
from router.ports.network.report import Places
from router.service.midi_process import MidiProcess

if TYPE_CHECKING:
    from router.ports.network.mdns import Responder

_LOOK_EVERY = 0.5
_CHECK_EVERY = 2.0  # for a new address of our own, as when Wi-Fi comes up
_DNS_TIME = 2.0

log = logging.getLogger(__name__)


class Finder:
    def __init__(self, midi: MidiProcess, group: asyncio.TaskGroup) -> None:
        self._midi, self._group = midi, group
        self._sessions: tuple[Address, ...] = ()
        self._tasks: list[asyncio.Task[None]] = []
        self._responder: Responder | None = None

    def follow(self, sessions: tuple[Address, ...]) -> None:
        sessions = tuple(session.place for session in sessions)
        if sessions == self._sessions:
            return
        self._sessions, before = sessions, self._tasks
        for task in before:
            task.cancel()
        places = {s.target: place for s in sessions if (place := host_and_port(s.listen))}
        announced = {name: place for name, place in places.items() if not place.is_loopback}
        sought = {s.connect for s in sessions if needs_lookup(s.connect)}
        self._tasks = [self._group.create_task(self._seek(name)) for name in sought]
        if announced or any(_is_announced(name) for name in sought):
            self._tasks.append(self._group.create_task(self._respond(announced, before)))

    async def _respond(
        self, announced: dict[str, Listen], before: list[asyncio.Task[None]]
    ) -> None:
        await asyncio.gather(*before, return_exceptions=True)
        # It takes seconds to load on a small Pi, and a panic must not wait for that.
        mdns = await asyncio.to_thread(import_module, "router.ports.network.mdns")
        has_complained = False
        while True:
            try:
                responder = mdns.Responder()
                try:
                    await responder.open()
                    self._responder = responder
                    await asyncio.gather(*(_announce(responder, *it) for it in announced.items()))
                    while responder.links == mdns.own_links():
                        await asyncio.sleep(_CHECK_EVERY)
                finally:
                    self._responder = None
                    await responder.close()
            except Exception as error:  # the library's faults must not cost the panel
                if not has_complained:
                    log.warning("Network sessions cannot be announced or found yet: %r", error)
                has_complained = True
                await asyncio.sleep(_CHECK_EVERY)

    async def _seek(self, name: str) -> None:
        while True:
            with suppress(RefusalError):
                if name in await self._midi.ask(LOOKUPS, {}):
                    # A name that is not found just now is tried where it last was.
                    places = await self._find(name)
                    await self._midi.ask(LOOKUPS, {name: places} if places else {})
            await asyncio.sleep(_LOOK_EVERY)

    async def _find(self, name: str) -> Places:
        place, responder = host_and_port(name), self._responder
        with suppress(Exception):  # the network's or the library's: it is asked again soon
            if responder and _is_announced(name):
                found = responder.find_host(place) if place else responder.find_session(name)
                if places := await found:
                    return places
            if place:
                return await asyncio.wait_for(_ask_dns(place), _DNS_TIME)
        return []


def _is_announced(name: str) -> bool:
    place = host_and_port(name)
    return not place or place.host.lower().endswith(".local")


async def _announce(responder: "Responder", name: str, place: Listen) -> None:
    if (given := await responder.announce(name, place)) != name:
        log.warning("The network session %s is announced as %s.", name, given)


async def _ask_dns(place: Listen) -> Places:
    answers = await asyncio.get_running_loop().getaddrinfo(
        place.host, place.port, family=socket.AF_INET, type=socket.SOCK_DGRAM
    )
    return sorted({(str(answer[4][0]), place.port) for answer in answers})
