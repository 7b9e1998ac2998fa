"""What each path answers. The API runs the same commands as the control socket."""

import asyncio
import json
from typing import Any

from aiohttp import web
from aiohttp.typedefs import Handler

from router.box.actions import BY_COMMAND
from router.box.refusal import RefusalError
from router.service import metrics
from router.service.commands import Commands
from router.service.midi_process import FRESH, NoAnswerError
from router.service.recorder.queries import query_in_url
from router.service.status import status
from router.service.web.events import Events
from router.service.web.gate import Gate, refusal
from router.service.web.page import page_routes
from router.service.wishes import from_body

_LARGEST_BODY = 4096
_BODY_TIME = 5.0
_LONG_FIELDS = ("scenes", "songs", "inputs", "outputs")
_METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def application(commands: Commands, gate: Gate, events: Events) -> web.Application:
    async def get_metrics(_: web.Request) -> web.Response:
        body = metrics.render(await commands.midi.report(FRESH), commands.recorder.counts)
        return web.Response(body=body, headers={"Content-Type": _METRICS_TYPE})

    async def get_health(_: web.Request) -> web.Response:
        if (await commands.midi.report(FRESH)).routing:
            return web.Response(text="ok\n")
        return web.Response(status=503, text="not routing\n")

    async def get_status(_: web.Request) -> web.Response:
        return web.json_response(status(await commands.midi.report(FRESH)))

    async def get_incidents(_: web.Request) -> web.Response:
        return web.json_response(await commands.recorder.incidents())

    async def get_history(request: web.Request) -> web.Response:
        query = query_in_url(request.query.items())
        return web.json_response(await commands.recorder.history(query))

    def post(command: str) -> web.RouteDef:
        async def act(request: web.Request) -> web.Response:
            wish = from_body(command, await _body(request))
            return _new_status(request, await commands.act(wish))

        return web.post(f"/api/{command}", act)

    app = web.Application(client_max_size=_LARGEST_BODY, middlewares=[gate.guard, _refusals])
    app.on_response_prepare.append(_add_headers)
    app.add_routes(
        [
            web.get("/metrics", get_metrics),
            web.get("/healthz", get_health),
            web.get("/api/status", get_status),
            web.get("/api/incidents", get_incidents),
            web.get("/api/history", get_history),
            *map(post, BY_COMMAND),
            web.get("/api/events", events.stream, allow_head=False),
            *page_routes(),
        ]
    )
    return app


def _new_status(request: web.Request, whole: dict[str, Any]) -> web.Response:
    left_out = _LONG_FIELDS if "brief" in request.query else ()
    return web.json_response({key: whole[key] for key in whole if key not in left_out})


async def _body(request: web.Request) -> object:
    """None if it is not JSON."""
    if (request.content_length or 0) > _LARGEST_BODY:
        raise web.HTTPRequestEntityTooLarge(_LARGEST_BODY, request.content_length or 0)
    try:
        return json.loads(await asyncio.wait_for(request.read(), _BODY_TIME) or b"{}")
    except (ValueError, RecursionError, TimeoutError):
        return None


@web.middleware
async def _refusals(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except RefusalError as error:
        return refusal(request, 503 if isinstance(error, NoAnswerError) else 400, str(error))
    except web.HTTPRequestEntityTooLarge:
        return refusal(request, 413, f"A request's body may have {_LARGEST_BODY} bytes.")
    except web.HTTPClientError as error:
        return refusal(request, error.status, f"{error.reason}.")


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
