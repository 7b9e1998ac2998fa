"""The page that asks for the password, and the limit on guessing it."""

import asyncio
import html
import math
import time
from pathlib import Path
from string import Template
from urllib.parse import parse_qs

from aiohttp import web

from router.common.password import key_for
from router.service.password import Password

PATH = "/sign-in"
FREE_TRIES = 5
A_YEAR = 365 * 24 * 3600

_ONE_MORE_EVERY = 15.0  # seconds
_MOST_ADDRESSES = 1024
_MOST_WAITING = 8
_BODY_TIME = 5.0
_FORM = Template(Path(__file__).with_name("sign_in.html").read_text("utf-8"))


class Tries:
    """Each address has a few, and gets them back one at a time."""

    def __init__(self) -> None:
        self._all_back_at: dict[str, float] = {}

    def take(self, address: str, now: float) -> int:
        """Return 0, or else for how many seconds it has none."""
        all_back_at = max(self._all_back_at.pop(address, now), now)
        wait = all_back_at - (FREE_TRIES - 1) * _ONE_MORE_EVERY - now
        self._all_back_at[address] = all_back_at + _ONE_MORE_EVERY * (wait <= 0)
        if len(self._all_back_at) > _MOST_ADDRESSES:
            del self._all_back_at[next(iter(self._all_back_at))]
        return max(math.ceil(wait), 0)

    def give_back(self, address: str) -> None:
        """Only one, or whoever shares an address with a player could guess on."""
        if address in self._all_back_at:
            self._all_back_at[address] -= _ONE_MORE_EVERY


class SignIn:
    def __init__(self, password: Password) -> None:
        self._password, self._tries = password, Tries()
        self._one_at_a_time, self._waiting = asyncio.Lock(), 0

    def has_signed_in(self, request: web.Request) -> bool:
        return self._password.is_opened_by(request.cookies.get(_cookie(request), ""))

    async def answer(self, request: web.Request, stored: str) -> web.Response:
        if request.method != "POST":
            return form(200)
        address = request.remote or ""
        if wait := self._tries.take(address, time.monotonic()):
            return _later(f"That was too many tries. Wait {wait} seconds, and try again.", wait)
        try:
            body = await asyncio.wait_for(request.read(), _BODY_TIME)
        except (TimeoutError, web.HTTPRequestEntityTooLarge):
            body = b""
        if self._waiting >= _MOST_WAITING:
            self._tries.give_back(address)
            return _later("Others are signing in. Try again in a moment.", 1)
        typed = parse_qs(body.decode(errors="replace")).get("password", [""])[0]
        if not (key := await self._key_for(typed, stored)):
            return form(401, "That is not the password.")
        self._tries.give_back(address)
        response = web.Response(status=303, headers={"Location": "/"})
        response.set_cookie(_cookie(request), key, max_age=A_YEAR, httponly=True, samesite="Lax")
        return response

    async def _key_for(self, typed: str, stored: str) -> str | None:
        """Each takes 16 MB, and runs on if its client hangs up. So its turn must last as long."""

        async def in_turn() -> str | None:
            try:
                async with self._one_at_a_time:
                    return await asyncio.to_thread(key_for, typed, stored)
            finally:
                self._waiting -= 1

        self._waiting += 1
        return await asyncio.shield(in_turn())


def form(status: int, problem: str = "") -> web.Response:
    page = _FORM.substitute(problem=html.escape(problem))
    return web.Response(status=status, text=page, content_type="text/html")


def _later(problem: str, seconds: int) -> web.Response:
    response = form(429, problem)
    response.headers["Retry-After"] = str(seconds)
    return response


def port_of(request: web.Request) -> int:
    """The box's own, on which it came. 0 once the connection is closed."""
    return int((request.get_extra_info("sockname") or ("", 0))[1])


def _cookie(request: web.Request) -> str:
    """A host's ports share their cookies, and two boxes may run on one host."""
    return f"mergebox-key-{port_of(request)}"
