"""A port that a reload takes away in the middle of the music."""

import time
from itertools import count

import pytest

from tests.support.live import meanwhile

pytestmark = pytest.mark.also_compiled


def test_an_input_that_is_renamed_while_it_plays_leaves_no_note(live):
    live.merge()
    numbers = count(1)

    def legato():
        now = next(numbers)
        strike = 0x90 | now >> 7 & 15, now & 127, 1
        release = 0x80 | (now - 1) >> 7 & 15, (now - 1) & 127, 1
        live.cables["a"].send(bytes((*strike, *release)))
        live.ear().synth.feed(live.cables["out"].read(0))
        live.cables["spare"].read(0)
        time.sleep(0.0003)

    with meanwhile(legato):
        for name in "cdefghijklmn":
            live.config.write_text(
                live.text.replace("{a:", f"{{{name}:").replace("[a,", f"[{name},")
            )
            live.ask("reload")
    live.cables["a"].unplug()
    assert live.ear().until(lambda synth: synth.is_silent).messages
