"""A set of 30 songs through the real daemon. Each note sounds with the patch of its song."""

import json
import os
from pathlib import Path

import pytest

from tests.support.gig import SONGS, SYNTHS, Gig, struck
from tests.support.live import eventually, mergebox
from tests.support.needs import corpus, performance
from tests.support.synth import Synth

pytestmark = pytest.mark.only_compiled

FAKE_GPIO = {"PYTHONPATH": str(Path(__file__).parents[2] / "support/fake_gpio")}


class Evening:
    """The upper keyboard doubles a quarter of the pianist's keys."""

    def __init__(self, live, tmp_path):
        self.live, self.gig, self.song = live, Gig(1), "song1"
        for name in ("keys", "top", "pedals", *SYNTHS):
            live.cable(name)
        os.mkfifo(tmp_path / "wires")
        (tmp_path / "grounded").write_text("")
        self.wires = tmp_path / "wires"
        lines = ", ".join(f"song{n}: {n}" for n in range(1, SONGS + 1))
        more = (
            f"http: {{listen: {live.http_port}}}\ngpio: {{chip: {tmp_path}, switch: {{{lines}}}}}\n"
        )
        live.text = self.gig.config(more)
        live.start(live.text, FAKE_GPIO)

    def play(self, messages):
        """Each keyboard's part is read before the next thing happens."""
        for keyboard, part in (
            ("keys", messages),
            ("top", [m for m in messages if m[0] < 0xA0 and m[1] % 4 == 0]),
        ):
            self.live.play(keyboard, b"".join(part))
            for message in part:
                self.gig.note(self.song, keyboard, message)
            self.listen()

    def listen(self):
        """Until all that was played has come out."""
        eventually(
            lambda: (
                not any(
                    o["buffer_bytes"]
                    for o in self.live.ask("status")["outputs"].values()
                    if self._read()
                )
            )
        )
        self._read()

    def _read(self):
        for name in SYNTHS:
            while data := self.live.cables[name].read(0):
                self.live.ear(name).synth.feed(data)
        return True

    def enter(self, number, how):
        how(self, number, f"song{number}")
        self.song = f"song{number}"
        eventually(lambda: self.live.ask("status")["scene"] == self.song, self.song)

    def by_foot(self, number, name):
        self.live.play("pedals", "B0 50 7F 50 00")

    def by_command(self, number, name):
        assert mergebox("scene", "--next", "--socket", self.live.socket).returncode == 0

    def by_api(self, number, name):
        body = {"scene": name} if number % 2 else {"do": "next"}
        eventually(lambda: self.live.get("/api/scene", json.dumps(body).encode())[0] == 200)

    def by_switch(self, number, name):
        with self.wires.open("w") as wires:
            print(f"{number} 0 {number} 1", file=wires)

    def by_reload(self, number, name):
        self.live.config.write_text(f"{self.live.text}scene: {name}")
        self.live.ask("reload")

    def by_restart(self, number, name):
        self.live.ask("scene", name)
        self.live.stop()
        self.live.start(self.live.config.read_text(), FAKE_GPIO)

    def with_a_synth_unplugged(self, number, name):
        """It is switched off meanwhile, and forgets its patches."""
        synth = SYNTHS[number % 3]
        self.live.cables[synth].unplug()
        self.live.wait_until_up(synth, False)
        self.by_foot(number, name)
        self.live.ear(synth).synth.feed(
            b"".join(bytes([0xC0 | c, 127, 0xB0 | c, 123, 0]) for c in (0, 1))
        )
        self.live.cables[synth].plug()
        self.live.wait_until_up(synth)


WAYS = [Evening.by_command, Evening.by_api, Evening.by_switch, Evening.by_reload]
WAYS += [Evening.by_restart, Evening.with_a_synth_unplugged, Evening.by_api]


@pytest.mark.parametrize("ways", [[Evening.by_foot], WAYS], ids=["by foot", "every other way"])
def test_each_note_has_the_patch_of_its_song_and_nothing_hangs(live, tmp_path, ways):
    messages = [message for _, message in performance(corpus("performances/*.mid")[0])]
    evening, size = Evening(live, tmp_path), -(-len(messages) // SONGS)
    for number in range(1, SONGS + 1):
        if number > 1:
            evening.enter(number, ways[number % len(ways)])
        assert live.ask("status")["position"] == number
        evening.play(messages[(number - 1) * size : number * size])
    evening.play([bytes([0xB0, pedal, 0]) for pedal in (64, 67)])
    for name in SYNTHS:
        heard = live.ear(name).synth.messages
        assert struck(heard) == {c: evening.gig.expected[name, c] for c in (0, 1)}
        assert Synth(b"".join(heard)).is_silent
    assert (live.metric("setlist_position"), live.metric("setlist", setlist="tonight")) == (30, 1)


def test_the_commands_and_the_api(live):
    def command(*words):
        result = mergebox(*words, "--socket", live.socket)
        return result.stdout + result.stderr

    live.merge(
        more="""
sounds: {piano: {to: out, program: 1}}
scenes: {one: {text: Count four, sounds: piano}, two: []}
setlists: {friday: [two, one], short: one}"""
    )
    live.expect("C0 01")
    assert command("setlist") == "No set list is in use.\nYou can pick: friday, short.\n"
    assert command("setlist", "friday").startswith(
        "The set list is friday.\n*   1  two\n    2  one\n"
    )
    assert "Use one of: friday, short." in command("setlist", "monday")
    assert command("scene", "--next") == (
        "The scene is one.\nText: Count four\nSet list: friday, song 2 of 2. That is the last.\n"
    )
    command("scene", "--resend")
    live.expect("C0 01 C0 01")
    assert "song 1 of 2. Next: one." in command("scene", "--previous")
    command("setlist", "short")
    assert "Set list: short, left at song 1 of 1." in command("scene", "two")
    status = json.loads(live.get("/api/setlist", b'{"setlist": null}')[1])
    assert (status["setlist"], status["position"], status["next_scene"]) == (None, None, "one")
    for path, body in (
        ("setlist", b'{"setlist": 1}'),
        ("scene", b'{"do": "dance"}'),
        ("scene", b"[1]"),
    ):
        assert live.get(f"/api/{path}", body)[0] == 400
