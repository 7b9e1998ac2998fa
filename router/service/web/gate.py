"""Who gets in.

Any web page can make its visitor's browser call the box: directly, or by pointing a name of its
own at the box's address. The first shows in the browser's headers, and the second in the Host.

A socket that systemd has passed in never counts as loopback. It is there on every installed box,
unasked, so it serves nothing until there is a password, unless the config names its port.
"""

import html
import ipaddress
import re
import socket

from aiohttp import web
from aiohttp.typedefs import Handler

from router.config.load import Listen
from router.service.site import Site
from router.service.web import sign_in
from router.service.web.sign_in import A_YEAR, SignIn, port_of

_OPEN = ("/metrics", "/healthz")
_FOR_SIGNING_IN = tuple(
    f"/panel/shared/{name}" for name in ("sign-in.css", "colours.css", "icon.svg")
)
_EDITING = ("/api/config", "/panel/form", "/panel/present", "/panel/edit", "/panel/undo")
_PAGES = ("/", "/panel/edit.html")
_EDITING_IS_OFF = "Editing is off. To turn it on, add `edit: true` under `http` in the config."
_NO_PASSWORD = (
    "This box has no password yet. Write one in mergebox.txt on its card, or run "
    "`mergebox panel --password`. If you have written one, look beside that file for the reason."
)
# A phone shows plain text in tiny type, and may show it on white.
_NOTICE = """<!doctype html><html lang="en"><title>mergebox</title>
<meta name="viewport" content="width=device-width"><meta name="color-scheme" content="dark">
<h1>{}</h1>
"""


class Gate:
    def __init__(self, listen: Listen, site: Site) -> None:
        self._listen, self._site, self._token = listen, site, site.token
        self._cookie = f"mergebox-{listen.port}"  # a host's ports share their cookies
        self._sign_in = SignIn(site.password)
        self._unasked = set(site.passed_ports)
        if site.is_passed(listen):
            self._unasked.remove(listen.port)

    @web.middleware
    async def guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if _is_from_another_site(request):
            return refusal(request, 403, "Another site's page may not use the box.")
        await self._site.password.settle()
        password = self._site.password.hash
        if not password and (port_of(request) in self._unasked or request.path == sign_in.PATH):
            return refusal(request, 403, _NO_PASSWORD)
        if request.path in _OPEN and not self._is_loopback(request):
            return await handler(request)
        if not self._is_our_name(request.headers.get("Host", "localhost")):
            return refusal(request, 403, "That is not the box's name. Use its IP address.")
        if password and request.path == sign_in.PATH:
            return await self._sign_in.answer(request, password)
        await self._site.prepare_token()
        if not (self.admits(request) or (password and request.path in _FOR_SIGNING_IN)):
            return _unknown(request, has_password=bool(password))
        if request.path in _EDITING and not self._site.editing:
            return refusal(request, 403, _EDITING_IS_OFF)
        answer = await handler(request)
        if request.path in _PAGES and self._has_token(request):
            token = self._token.value
            answer.set_cookie(self._cookie, token, max_age=A_YEAR, httponly=True, samesite="Lax")
        return answer

    def admits(self, request: web.Request) -> bool:
        """Any user of the machine can reach loopback, so that alone lets nobody edit."""
        is_editing = self._site.editing and request.path in _EDITING
        is_known = self._has_token(request) or self._sign_in.has_signed_in(request)
        return is_known or (self._is_loopback(request) and not is_editing)

    def _is_loopback(self, request: web.Request) -> bool:
        """A connection that is closed has no port, and might have been any."""
        port = port_of(request)
        return self._listen.is_loopback and port == self._listen.port and port not in self._unasked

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
        # Avahi adds a number if another machine on the network has the name.
        is_announced = re.fullmatch(rf"{re.escape(own.partition('.')[0])}(-\d+)?\.local", name)
        if is_announced or name in ("localhost", self._listen.host.lower(), own):
            return True
        try:
            ipaddress.ip_address(name.removeprefix("[").removesuffix("]"))
        except ValueError:
            return False
        return True


def refusal(request: web.Request, status: int, text: str) -> web.Response:
    if request.path.startswith("/api/") or request.path in _EDITING:
        return web.json_response({"error": text}, status=status)
    if _is_for_a_page(request):
        page = _NOTICE.format(html.escape(text))
        return web.Response(status=status, text=page, content_type="text/html")
    return web.Response(status=status, text=f"{text}\n")


def _unknown(request: web.Request, *, has_password: bool) -> web.Response:
    if has_password and _is_for_a_page(request):
        response = sign_in.form(401)
    else:
        mend = "Open the page again to sign in, or use" if has_password else "Use"
        response = refusal(request, 401, f"{mend} the link that `mergebox panel` prints.")
    response.headers["WWW-Authenticate"] = "Bearer"
    return response


def _is_for_a_page(request: web.Request) -> bool:
    is_page = request.path in (*_PAGES, sign_in.PATH)
    return is_page and "text/html" in request.headers.get("Accept", "")


def _is_from_another_site(request: web.Request) -> bool:
    """A link to the panel may stand anywhere."""
    headers = request.headers
    if "Origin" in headers and headers["Origin"].partition("://")[2] != headers.get("Host"):
        return True
    is_followed_link = request.path == "/" and headers.get("Sec-Fetch-Dest") == "document"
    return headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and not is_followed_link
