"""The routes that read and change the config. The gate has checked who asks."""

import asyncio
import json
from collections.abc import Awaitable, Callable
from typing import Any

from aiohttp import web
from aiohttp.typedefs import Handler

from router.box.refusal import RefusalError
from router.config.editing import EditError, edited, plain_tree
from router.config.syntax.problems import ConfigError, Problem
from router.config.syntax.text import MAX_BYTES
from router.service.editing.document import TOO_LARGE, Document
from router.service.editing.editor import Editor
from router.service.editing.present import PresentPorts
from router.service.editing.refusals import (
    NotSavedError,
    OutOfReachError,
    StaleError,
    TooLargeError,
)
from router.service.web.gate import refusal

_LARGEST_BODY = 6 * MAX_BYTES + 4096  # JSON may spell one byte in six
_BODY_TIME = 30.0
_MOST_ERRORS = 50
_STATUSES = {OutOfReachError: 403, StaleError: 409, TooLargeError: 413, NotSavedError: 507}


def edit_routes(editor: Editor) -> list[web.RouteDef]:
    ports = PresentPorts()

    async def get_config(_: web.Request) -> object:
        document = await editor.read()
        return {"text": document.text, "revision": document.revision}

    async def put_config(request: web.Request) -> object:
        body = await _body(request, text=str, revision=str)
        if len(body["text"]) > MAX_BYTES:
            raise TooLargeError(TOO_LARGE)
        return await editor.change(body["revision"], lambda _: body["text"])

    async def get_form(_: web.Request) -> object:
        document = await editor.read()
        return {
            "text": document.text,
            "revision": document.revision,
            "tree": await asyncio.to_thread(plain_tree, document.text) if document.data else None,
            "can_undo": await editor.can_undo(document),
            "lasts": await editor.lasts(),
        }

    async def get_present(_: web.Request) -> object:
        return {"present": await ports.find()}

    async def post_edit(request: web.Request) -> object:
        body = await _body(request, revision=str, edits=list)
        return await editor.change(body["revision"], lambda old: _edited(old, body["edits"]))

    async def post_undo(request: web.Request) -> object:
        return await editor.undo((await _body(request, revision=str))["revision"])

    return [
        web.get("/api/config", _as_json(get_config)),
        web.put("/api/config", _as_json(put_config)),
        web.get("/panel/form", _as_json(get_form)),
        web.get("/panel/present", _as_json(get_present)),
        web.post("/panel/edit", _as_json(post_edit)),
        web.post("/panel/undo", _as_json(post_undo)),
    ]


def _edited(old: Document, edits: object) -> str:
    if old.with_text(old.text) != old:
        raise RefusalError("The file has bytes that are not text. Mend them in the text view.")
    try:
        return edited(old.text, edits)
    except EditError as error:
        raise RefusalError(str(error)) from None


def _as_json(route: Callable[[web.Request], Awaitable[object]]) -> Handler:
    async def answer(request: web.Request) -> web.Response:
        try:
            return web.json_response(text=await asyncio.to_thread(json.dumps, await route(request)))
        except ConfigError as error:
            errors = [_error(problem) for problem in error.problems[:_MOST_ERRORS]]
            text = f"The config has errors, so nothing was changed.\n{error}"
            return web.json_response({"error": text, "errors": errors}, status=400)
        except tuple(_STATUSES) as error:
            return refusal(request, _STATUSES[type(error)], str(error))

    return answer


def _error(problem: Problem) -> dict[str, object]:
    """A line of a profile is no line of the config."""
    if problem.file:
        cause = f"{problem.file}:{problem.line}: {problem.cause}"
        return {"line": 0, "cause": cause, "mend": problem.mend}
    return {"line": problem.line, "cause": problem.cause, "mend": problem.mend}


async def _body(request: web.Request, **kinds: type) -> dict[str, Any]:
    """It has exactly these keys, with values of these types."""
    if (request.content_length or 0) > _LARGEST_BODY:
        raise TooLargeError(TOO_LARGE)
    try:
        reading = request.clone(client_max_size=_LARGEST_BODY).read()
        body = await asyncio.to_thread(json.loads, await asyncio.wait_for(reading, _BODY_TIME))
        if isinstance(body, dict) and {key: type(body[key]) for key in body} == kinds:
            return body
    except web.HTTPRequestEntityTooLarge:
        raise TooLargeError(TOO_LARGE) from None
    except (ValueError, RecursionError, TimeoutError):
        pass
    form = json.dumps({key: "..." if kind is str else kind() for key, kind in kinds.items()})
    raise RefusalError(f"Send JSON like {form}.")
