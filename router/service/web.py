"""The HTTP server: /metrics and /healthz."""

import asyncio
import logging
import os

from aiohttp import web

from router.config.load import Listen
from router.service import metrics
from router.service.midi_process import MidiProcess, NoAnswerError

_MAX_AGE = 0.05  # however hard we are scraped, the MIDI process is asked at most this often
_RETRY_EVERY = 1.0
_TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8"

log = logging.getLogger(__name__)
logging.getLogger("aiohttp.server").disabled = True  # it logs a traceback for any malformed request


async def serve_http(listen: Listen, midi: MidiProcess) -> None:
    runner = web.AppRunner(_application(midi), access_log=None, shutdown_timeout=0.1)
    await runner.setup()
    try:
        await _listen(runner, listen)
        log.info("Metrics are at http://%s/metrics", listen)
        await asyncio.Event().wait()
    finally:
        await runner.cleanup()


async def _listen(runner: web.AppRunner, listen: Listen) -> None:
    has_complained = False
    while True:
        site = web.TCPSite(runner, listen.host, listen.port)
        try:
            return await site.start()
        except OSError as error:
            await site.stop()
            if not has_complained:
                code = error.errno or 0  # negative for a name that does not resolve
                reason = os.strerror(code) if code > 0 else error.strerror
                mend = "MIDI flows regardless. It is tried again until free; or change http.listen"
                log.warning("Cannot serve HTTP on %s: %s. %s.", listen, reason, mend)
                has_complained = True
        await asyncio.sleep(_RETRY_EVERY)


def _application(midi: MidiProcess) -> web.Application:
    async def get_metrics(_: web.Request) -> web.Response:
        try:
            body = metrics.render(await midi.report(_MAX_AGE))
        except NoAnswerError as error:
            return web.Response(status=503, text=f"{error}\n")
        return web.Response(body=body, headers={"Content-Type": _TEXT_FORMAT})

    async def get_health(_: web.Request) -> web.Response:
        try:
            routing = (await midi.report(_MAX_AGE)).routing
        except NoAnswerError as error:
            return web.Response(status=503, text=f"{error}\n")
        return web.Response(
            status=200 if routing else 503, text="ok\n" if routing else "not routing\n"
        )

    application = web.Application(client_max_size=4096)
    application.add_routes([web.get("/metrics", get_metrics), web.get("/healthz", get_health)])
    return application
