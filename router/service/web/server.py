"""Listens, with a bound on its clients. A taken port is tried until it is free."""

import asyncio
import logging
import os
from collections.abc import Callable
from contextlib import ExitStack, closing

from aiohttp import web

from router.config.load import Listen
from router.service.commands import Commands
from router.service.editing.editor import Editor
from router.service.site import Site
from router.service.web.edit_routes import edit_routes
from router.service.web.events import Events
from router.service.web.gate import Gate
from router.service.web.routes import application

MOST_CONNECTIONS = 128

_RETRY_EVERY = 1.0

log = logging.getLogger(__name__)
logging.getLogger("aiohttp.server").disabled = True  # it logs a traceback for any malformed request


async def serve(listen: Listen, site: Site, commands: Commands, editor: Editor) -> None:
    def accept() -> asyncio.Protocol:
        """The newest may bring a panic, so the oldest goes, unless it is a panel's stream."""
        assert runner.server
        clients = [client for client in runner.server.connections if client.transport]
        if len(clients) >= MOST_CONNECTIONS:
            next(client for client in clients if client not in events.clients).force_close()
        return runner.server()

    await site.prepare_token()
    gate = Gate(listen, site)
    events = Events(commands, gate)
    app = application(commands, gate, events)
    app.add_routes(edit_routes(editor))
    runner = web.AppRunner(
        app,
        access_log=None,
        shutdown_timeout=0.1,
        keepalive_timeout=30,
        handler_cancellation=True,
        auto_decompress=False,
    )
    await runner.setup()
    try:
        with ExitStack() as stack:
            for passed in site.passed:  # a copy, since a server closes its socket
                server = await asyncio.get_running_loop().create_server(accept, sock=passed.dup())
                stack.enter_context(closing(server))
            if not site.is_passed(listen):
                stack.enter_context(closing(await _listen(accept, listen, site)))
            site.tell(None)
            log.info("The panel is at http://%s/, and the metrics at /metrics.", listen)
            await asyncio.Event().wait()
    finally:
        await runner.cleanup()


async def _listen(
    accept: Callable[[], asyncio.Protocol], listen: Listen, site: Site
) -> asyncio.Server:
    while True:
        try:
            return await asyncio.get_running_loop().create_server(accept, listen.host, listen.port)
        except OSError as error:
            code = error.errno or 0  # negative for a name that does not resolve
            reason = os.strerror(code) if code > 0 else error.strerror
            mend = "MIDI flows regardless. It is tried again until free; or change http.listen"
            site.tell(f"Cannot serve HTTP on {listen}: {reason}. {mend}.")
        await asyncio.sleep(_RETRY_EVERY)
