"""The ports that are plugged in. A child process looks, since a driver may block or crash."""

import asyncio
import json
import logging
import sys
from asyncio.subprocess import DEVNULL, PIPE
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from router.engine.rig import Address

_PATIENCE = 10.0

log = logging.getLogger(__name__)


class PresentPorts:
    def __init__(self) -> None:
        self._look: asyncio.Task[Any] | None = None

    async def find(self) -> Any:
        """Those who ask at one time share a child."""
        if not self._look or self._look.done():
            self._look = asyncio.create_task(_ask_a_child())
        return await asyncio.shield(self._look)


async def _ask_a_child() -> Any:
    command = sys.executable, "-P", "-m", __name__
    try:
        child = await asyncio.create_subprocess_exec(*command, stdin=DEVNULL, stdout=PIPE)
        try:
            return json.loads((await asyncio.wait_for(child.communicate(), _PATIENCE))[0])
        finally:
            with suppress(ProcessLookupError):
                child.kill()
    except (OSError, ValueError) as error:
        log.warning("The panel cannot list the ports that are present (%r).", error)
        return {"inputs": [], "outputs": []}


def _entry(address: Address) -> dict[str, Any]:
    usual = asdict(Address(address.key, address.target))
    options = {key: value for key, value in asdict(address).items() if value != usual[key]}
    return {"name": address.target, "address": {address.key: address.target, **options}}


def _main() -> None:
    from router.ports.survey import addresses, survey

    found = survey()
    listed = {
        direction: [
            *(_entry(address) | {"name": port.name} for address, port in addresses(side).items()),
            *map(_entry, found.uarts),
        ]
        for direction, side in (("inputs", found.inputs), ("outputs", found.outputs))
    }
    print(json.dumps(listed))


if __name__ == "__main__":
    _main()
