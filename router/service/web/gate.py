"""Who gets in.

Any web page can make its visitor's browser call the box: directly, or by pointing a name of its
own at the box's address. The first shows in the browser's headers, and the second in the Host.
"""

import html
import ipaddress
import re
import socket

from aiohttp import web
from aiohttp.typedefs import Handler

from router.config.load import Listen
from router.service.site import Site

_OPEN = ("/metrics", "/healthz")
_EDITING = ("/api/config", "/panel/form", "/panel/present", "/panel/edit", "/panel/undo")
_PAGES = ("/", "/panel/edit.html")
_EDITING_IS_OFF = "Editing is off. To turn it on, add `edit: true` under `http` in the config."
# A phone shows plain text in tiny type, and may show it on white.
_NOTICE = """<!doctype html><html lang="en"><title>mergebox</title>
<meta name="viewport" content="width=device-width"><meta name="color-scheme" content="dark">
<h1>{}</h1>
"""
_A_YEAR = 365 * 24 * 3600


class Gate:
    def __init__(self, listen: Listen, site: Site) -> None:
        self._listen, self._site, self._token = listen, site, site.token
        self._cookie = f"mergebox-{listen.port}"  # a host's ports share their cookies

    @web.middleware
    async def guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if _is_from_another_site(request):
            return refusal(request, 403, "Another site's page may not use the box.")
        if request.path in _OPEN and not self._listen.is_loopback:
            return await handler(request)
        if not self._is_our_name(request.headers.get("Host", "localhost")):
            return refusal(request, 403, "That is not the box's name. Use its IP address.")
        await self._site.prepare_token()
        if not self.admits(request):
            response = refusal(request, 401, "Use the link that `mergebox panel` prints.")
            response.headers["WWW-Authenticate"] = "Bearer"
            return response
        if request.path in _EDITING and not self._site.editing:
            return refusal(request, 403, _EDITING_IS_OFF)
        answer = await handler(request)
        if request.path in _PAGES and self._has_token(request):
            token = self._token.value
            answer.set_cookie(self._cookie, token, max_age=_A_YEAR, httponly=True, samesite="Lax")
        return answer

    def admits(self, request: web.Request) -> bool:
        """Any user of the machine can reach loopback, so editing takes the token there too."""
        is_editing = self._site.editing and request.path in _EDITING
        return (self._listen.is_loopback and not is_editing) or self._has_token(request)

    def _has_token(self, request: web.Request) -> bool:
        offers = (
            re.sub("(?i)^bearer +", "", request.headers.get("Authorization", "")),
            request.query.get("token", ""),
            request.cookies.get(self._cookie, ""),
        )
        return any(map(self._token.matches, offers))

    def _is_our_name(self, host: str) -> bool:
        name = re.sub(r"\.?(:\d*)?$", "", host.lower())
        own = socket.gethostname().lower()
        if name in ("localhost", self._listen.host.lower(), own, f"{own.partition('.')[0]}.local"):
            return True
        try:
            ipaddress.ip_address(name.removeprefix("[").removesuffix("]"))
        except ValueError:
            return False
        return True


def refusal(request: web.Request, status: int, text: str) -> web.Response:
    if request.path.startswith("/api/") or request.path in _EDITING:
        return web.json_response({"error": text}, status=status)
    if request.path in _PAGES and "text/html" in request.headers.get("Accept", ""):
        page = _NOTICE.format(html.escape(text))
        return web.Response(status=status, text=page, content_type="text/html")
    return web.Response(status=status, text=f"{text}\n")


def _is_from_another_site(request: web.Request) -> bool:
    """A link to the panel may stand anywhere."""
    headers = request.headers
    if "Origin" in headers and headers["Origin"].partition("://")[2] != headers.get("Host"):
        return True
    is_followed_link = request.path == "/" and headers.get("Sec-Fetch-Dest") == "document"
    return headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and not is_followed_link
