import asyncio
import sys
import time

import pytest
import uvloop

from router.ports.alarm import Alarm


async def all_that_is_due():
    """Return once a second alarm, which is set for now, has rung."""

    def ring():
        rung.set()
        witness.set(time.monotonic_ns() + 3600 * 10**9)

    rung, witness = asyncio.Event(), Alarm(ring)
    witness.set(time.monotonic_ns())
    await rung.wait()
    witness.close()


@pytest.mark.parametrize("platform", ["linux", "darwin"])
def test_only_the_latest_setting_rings(monkeypatch, platform):
    async def main():
        rings = asyncio.Queue()

        def ring():
            rings.put_nowait(alarm.at)
            alarm.set(time.monotonic_ns() + 3600 * 10**9)

        monkeypatch.setattr(sys, "platform", platform)
        alarm = Alarm(ring)
        alarm.set(1)
        alarm.set(time.monotonic_ns() + 3600 * 10**9)
        await all_that_is_due()
        assert rings.empty()
        alarm.set(at := time.monotonic_ns() + 5_000_000)
        assert await rings.get() == at
        await all_that_is_due()
        alarm.close()
        assert rings.empty()

    uvloop.run(main())
