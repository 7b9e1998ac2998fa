"""The files of the page, and what it is told so that it need not repeat our rules."""

import json
from pathlib import Path

from aiohttp import web

from router.service.web.vocabulary import vocabulary

_PANEL = Path(__file__).with_name("panel")
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


def page_routes() -> list[web.RouteDef]:
    files = [path for path in _PANEL.rglob("*") if path.suffix in _TYPES]
    return [
        _file("shared/vocabulary.js", f"export default {json.dumps(vocabulary())};"),
        *(_file(path.relative_to(_PANEL).as_posix(), path.read_text("utf-8")) for path in files),
    ]


def _file(name: str, text: str) -> web.RouteDef:
    async def get(_: web.Request) -> web.Response:
        return web.Response(text=text, content_type=_TYPES[Path(name).suffix])

    return web.get("/" if name == "index.html" else f"/panel/{name}", get)
