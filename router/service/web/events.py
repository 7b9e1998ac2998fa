"""The event stream. All streams beat together, so that any number cost the MIDI process one."""

import asyncio
import json
import socket
import time
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, suppress
from itertools import count

from aiohttp import web

from router.box.refusal import RefusalError
from router.engine.counters import Histogram
from router.service import figures
from router.service.commands import Commands
from router.service.recorder.lines import Wish
from router.service.recorder.monitor import Watcher
from router.service.status import status
from router.service.web.changes import changes
from router.service.web.gate import Gate, refusal

MOST_STREAMS = 16

_BEAT = 0.2
_BEATS_A_SECOND = round(1 / _BEAT)
_MOST_LINES = 100  # in one beat; nobody reads more
_CLIENT_TIME = 10  # seconds, for a phone that has left without a word


class Events:
    def __init__(self, commands: Commands, gate: Gate) -> None:
        self.clients: set[object] = set()
        self._commands, self._gate = commands, gate

    async def stream(self, request: web.Request) -> web.StreamResponse:
        if len(self.clients) >= MOST_STREAMS:
            return refusal(request, 503, f"{MOST_STREAMS} panels are open already. Close one.")
        response = web.StreamResponse(headers={"Content-Type": "text/event-stream"})
        async with AsyncExitStack() as stack:
            self.clients.add(request.protocol)
            stack.callback(self.clients.discard, request.protocol)
            watcher = None
            if "monitor" in request.query:
                watcher = await stack.enter_async_context(self._commands.monitor.watch(Wish()))
            with suppress(OSError, TimeoutError):
                if (own := request.get_extra_info("socket")) and hasattr(
                    socket, "TCP_USER_TIMEOUT"
                ):
                    own.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, _CLIENT_TIME * 1000)
                await response.prepare(request)
                async for events in self._beats(watcher, only_changes="changes" in request.query):
                    if not self._gate.admits(request):  # there is a new token or password
                        break
                    text = "".join(
                        f"event: {n}\ndata: {json.dumps(d)}\n\n" for n, d in events.items()
                    )
                    await asyncio.wait_for(response.write(text.encode()), _CLIENT_TIME)
        return response

    async def _beats(
        self, watcher: Watcher | None, *, only_changes: bool
    ) -> AsyncIterator[dict[str, object]]:
        told: object = None
        before: dict[str, Histogram] = {}
        for beat in count():
            events: dict[str, object] = {}
            try:
                report = await self._commands.midi.report(_BEAT / 2)
            except RefusalError as error:
                events["trouble"] = {"error": str(error)}
            else:
                latest = status(report)
                if only_changes:
                    events["changes"], told = list(changes(told, latest)), latest
                else:
                    events["status"] = latest
                if beat % _BEATS_A_SECOND == 0:
                    now = {output.name: output.latency for output, _ in report.outputs}
                    events["latency"], before = figures.latency_between(before, now), now
            if watcher and (lines := watcher.take_now(_MOST_LINES)):
                events["monitor"] = lines
            yield events
            await asyncio.sleep(_BEAT - time.monotonic() % _BEAT + 0.002)  # a timer may fire early
