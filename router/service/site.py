"""Where HTTP is served, as the config changes, and the token and the password that open it."""

import asyncio
import logging
import socket
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from router.box.refusal import RefusalError
from router.config.load import Listen
from router.service.password import Password
from router.service.token import Token

_PATIENCE = 10.0

log = logging.getLogger(__name__)


class Site:
    def __init__(
        self,
        token: Token,
        password: Password,
        passed: list[socket.socket],
        group: asyncio.TaskGroup,
        serve: Callable[[Listen], Awaitable[None]],
    ) -> None:
        self.token, self.password = token, password
        self.passed = passed  # by systemd, for port 80
        self.passed_ports = [each.getsockname()[1] for each in passed]
        self.listen: Listen | None = None
        self.editing = False
        self._problem: str | None = None
        self._is_tried = asyncio.Event()
        self._group, self._serve = group, serve
        self._task: asyncio.Task[None] | None = None

    def move(self, listen: Listen | None) -> None:
        async def take_over(before: asyncio.Task[None] | None) -> None:
            if before:
                before.cancel()
                await asyncio.wait([before])
            if listen:
                await self._serve(listen)

        if listen != self.listen:
            self.listen = listen
            self._problem = None
            self._is_tried.clear()
            self._task = self._group.create_task(take_over(self._task))

    def is_passed(self, listen: Listen) -> bool:
        """Whether the config asks for what systemd listens on already."""
        return listen.port in self.passed_ports and not listen.is_loopback

    def tell(self, problem: str | None) -> None:
        """How the latest try to listen went."""
        if problem and not self._problem:
            log.warning("%s", problem)
        self._problem = problem
        self._is_tried.set()

    @property
    def warnings(self) -> list[str]:
        return [self._problem] if self._problem else []

    async def settle(self) -> None:
        """Wait for the first try to listen at the present address."""
        if self.listen:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._is_tried.wait(), _PATIENCE)

    async def link(self, renew: object) -> dict[str, Any]:
        """For `mergebox panel`. If another program had our port, it would be handed the token."""
        await self.settle()
        if not (listen := self.listen):
            raise RefusalError("The config says `http: off`. Remove that to have a panel.")
        if self._problem or not self._is_tried.is_set():
            raise RefusalError(self._problem or f"The daemon does not listen on {listen} yet.")
        if renew:
            await self.token.renew()
        await self.prepare_token()
        token = self.token.value if self._needs_token else None
        await self.password.settle()
        return {
            "host": listen.host,
            "port": listen.port,
            "token": token,
            "editing": self.editing,
            "has_password": bool(self.password.hash),
            "passed_port": next(iter(self.passed_ports), None),
        }

    async def prepare_token(self) -> None:
        """A box that needs none writes none."""
        if self._needs_token and not self.token.value:
            await self.token.load()

    @property
    def _needs_token(self) -> bool:
        return self.editing or bool(self.listen and not self.listen.is_loopback)
