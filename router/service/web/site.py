"""Where HTTP is served, as the config changes, and the token that opens it."""

import asyncio
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from router.config.load import Listen
from router.daemon.link import RefusalError
from router.service.web.token import Token


class Site:
    def __init__(self, state_dir: Path, group: asyncio.TaskGroup) -> None:
        self.token = Token(state_dir)
        self.listen: Listen | None = None
        self.is_up = asyncio.Event()
        self._group = group
        self._task: asyncio.Task[None] | None = None

    def move(self, listen: Listen | None, serve: Callable[[Listen], Awaitable[None]]) -> None:
        async def take_over(before: asyncio.Task[None] | None) -> None:
            if before:
                before.cancel()
                await asyncio.wait([before])
            if listen:
                await serve(listen)

        if listen != self.listen:
            self.listen = listen
            self.is_up.clear()
            self._task = self._group.create_task(take_over(self._task))

    async def link(self, renew: object) -> dict[str, Any]:
        """For `mergebox panel`. If another program had our port, it would be handed the token."""
        if not (listen := self.listen):
            raise RefusalError("The config says `http: off`. Remove that to have a panel.")
        try:
            await asyncio.wait_for(self.is_up.wait(), 3)
        except TimeoutError:
            raise RefusalError(f"The daemon cannot listen on {listen}. See its log.") from None
        if renew:
            await asyncio.to_thread(self.token.renew)
        token = None if listen.is_loopback else self.token.value
        return {"host": listen.host, "port": listen.port, "token": token}
