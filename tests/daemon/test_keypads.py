"""Keypads come and go, and so do the controls that name them."""

import asyncio
import logging
import threading
from types import SimpleNamespace

import pytest

from router.daemon import keypads
from tests.support.boxed import ports
from tests.support.keypads import packet

BARE = ports() + "routes: {from: a, to: x}\n"
RIG = BARE + "controls: {keypad: turn, key: [a, mute], send: 90 24 64, release: 80 24 00, to: x}"


class Rig:
    def __init__(self, box):
        self.box = box
        self.keypads = keypads.Keypads(box.box, SimpleNamespace(flush=lambda: box.wait(0)))

    @property
    def problem(self):
        return self.keypads.report()[0][2]

    @property
    def is_silent(self):
        self.box.wait(0)
        return self.box.synth_at("x").is_silent

    def reload(self, text):
        self.box.reload(text)
        self.keypads.follow()


async def until(condition):
    async with asyncio.timeout(10):
        while not condition():
            await asyncio.sleep(0.001)


@pytest.fixture
def play(boxed, input_devices, monkeypatch):
    def run(story):
        async def main():
            rig.keypads.follow()
            await story(rig)
            await rig.keypads.close()

        rig = Rig(boxed(RIG))
        monkeypatch.setattr(keypads, "monotonic_ns", lambda: rig.box.now)
        asyncio.run(main())
        assert rig.is_silent
        assert input_devices.opened == set()
        assert threading.main_thread() not in input_devices.threads

    monkeypatch.setattr(keypads, "_LOOK_EVERY", 0.002)
    return run


def test_it_comes_and_goes_and_no_other_is_opened(play, input_devices, caplog):
    caplog.set_level(logging.INFO)
    nodes = {"AirTurn Keyboard": "a", "AirTurn Consumer Control": "mute"}

    async def story(rig):
        input_devices.plug("Console")
        for played, key in nodes.items():
            await until(lambda: "no such keypad" in rig.problem)
            for name in nodes:
                input_devices.plug(name)
            await until(lambda: input_devices.opened == set(nodes) and not rig.problem)
            input_devices.write(played, packet(key, 1))
            await until(lambda: not rig.is_silent)
            for name in nodes:
                input_devices.unplug(name)
            await until(lambda: rig.is_silent and rig.problem)

    play(story)
    assert "Keypad turn is up." in caplog.messages


def test_a_reload_keeps_a_held_key_until_its_control_goes(play, input_devices):
    async def story(rig):
        input_devices.plug("AirTurn")
        await until(lambda: not rig.problem)
        input_devices.write("AirTurn", packet("a", 1))
        await until(lambda: not rig.is_silent)
        rig.reload(RIG + "\nscenes: {one: []}")
        assert (rig.is_silent, rig.problem) == (False, None)
        rig.reload(BARE)
        assert (rig.is_silent, rig.keypads.report()) == (True, [])
        await until(lambda: not input_devices.opened and len(asyncio.all_tasks()) == 1)
        rig.reload(RIG)
        await until(lambda: not rig.problem)

    play(story)


def test_a_rival_for_its_name_does_not_stop_it(play, input_devices):
    async def story(rig):
        input_devices.plug("AirTurn")
        await until(lambda: not rig.problem)
        input_devices.plug("Turner")
        input_devices.plug("AirTurn Consumer Control")
        await until(lambda: input_devices.opened == {"AirTurn", "AirTurn Consumer Control"})
        assert rig.keypads.report() == [("turn", "AirTurn (0001:0002)", None)]

    play(story)


def test_it_waits_for_another_program_to_let_go(play, input_devices):
    async def story(rig):
        input_devices.busy.add("AirTurn")
        input_devices.plug("AirTurn")
        await until(lambda: "another program" in rig.problem)
        input_devices.busy.clear()
        await until(lambda: not rig.problem)

    play(story)
