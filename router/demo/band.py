"""The demo's players, and the synth that listens to them."""

import random
import time
from collections import deque
from dataclasses import dataclass

from router.demo.stage import Cable, Stage
from router.midi.kinds import CLOCK
from router.midi.names import describe
from router.midi.parser import Assembler

TICK = bytes((CLOCK,))


@dataclass
class Heard:
    at: float
    message: bytes


class Player:
    def __init__(self, cable: Cable) -> None:
        self.cable = cable
        self.ticks_sent = 0
        self.ticked: deque[float] = deque(maxlen=256)  # when the latest were sent
        self.next_tick = float("inf")
        self._interval = self._shake = self._on_time = 0.0

    def play(self, data: bytes | str) -> None:
        self.cable.send(bytes.fromhex(data) if isinstance(data, str) else data)

    def start_clock(self, bpm: int, shake: float = 0.0) -> None:
        """Each tick is up to `shake` seconds early or late."""
        self._interval, self._shake = 60 / 24 / bpm, shake
        self.next_tick = self._on_time = time.monotonic()

    def stop_clock(self) -> None:
        self.next_tick = float("inf")

    def keep_time(self) -> None:
        while time.monotonic() >= self.next_tick:
            self.play(TICK)
            self.ticks_sent += 1
            self.ticked.append(time.monotonic())
            self._on_time += self._interval
            self.next_tick = self._on_time + random.uniform(-self._shake, self._shake)


class Band:
    def __init__(self, stage: Stage) -> None:
        self.stage = stage
        self.keyboard = Player(stage.cable("keyboard"))
        self.sequencer = Player(stage.cable("sequencer"))
        self.pads = Player(stage.cable("pads"))
        self.heard: list[Heard] = []
        self.aloud = True  # whether the synth prints what it hears, clocks aside
        self._synth = stage.cable("synth")
        self._assembler = Assembler(limit=65536)
        self._began = time.monotonic()

    @property
    def messages(self) -> list[bytes]:
        return [heard.message for heard in self.heard]

    def say(self, text: str) -> None:
        print(f"  {time.monotonic() - self._began:6.2f} s  {text}")

    def show(self, message: bytes) -> None:
        start = message[:3].hex(" ").upper() + (" .." if len(message) > 3 else "")
        self.say(f"{start:12} {describe(message)}")

    def listen(self, seconds: float, until: bytes | None = None) -> Heard | None:
        """Let time pass while the clocks run. Return early with `until`, if that arrives."""
        end = time.monotonic() + seconds
        players = (self.keyboard, self.sequencer)
        while time.monotonic() < end:
            for player in players:
                player.keep_time()
            wake = min(end, *(player.next_tick for player in players))
            data = self._synth.read(wake - time.monotonic())
            at = time.monotonic()
            arrived = [Heard(at, message) for message in self._assembler.feed(data)]
            self.heard += arrived
            for heard in arrived:
                if self.aloud and heard.message != TICK:
                    self.show(heard.message)
            if found := next((heard for heard in arrived if heard.message == until), None):
                return found
        return None
