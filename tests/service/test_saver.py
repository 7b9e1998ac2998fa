"""When the state is written. Time is the loop's, and the test moves it on."""

import asyncio

from router.service.saver import Saver


class Card:
    path = type("Path", (), {"name": "state.json"})

    def __init__(self):
        self.written = []

    def write(self, value):
        self.written.append(value)


def saved(play):
    async def main():
        loop, card, now = asyncio.get_running_loop(), Card(), [0.0]
        loop.time = lambda: now[0]
        saver = Saver(card, "", lambda trouble: None)
        running = asyncio.create_task(saver.run())

        async def wait(seconds):
            now[0] += seconds
            for _ in range(9):
                await asyncio.sleep(0)
            async with saver._one_at_a_time:
                return list(card.written)

        await play(saver, wait)
        saver.finish()
        await running
        return card.written

    return asyncio.run(main())


def test_a_fader_that_moves_for_a_minute_is_saved_four_times_and_then_where_it_rests():
    async def play(saver, wait):
        for position in range(250):
            saver.save_when_still(position)
            await wait(0.25)
        assert await wait(0.5) == [59, 119, 179, 239, 249]

    assert len(saved(play)) == 5


def test_a_song_does_not_wait_for_the_fader_and_a_stop_loses_nothing():
    async def play(saver, wait):
        saver.save_when_still("level")
        saver.save("song")
        assert await wait(0) == ["song"]
        saver.save_when_still("last level")

    assert saved(play) == ["song", "last level"]
