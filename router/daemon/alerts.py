"""What is wrong with the rig as a whole, in plain words. Each is logged when it begins."""

import logging
from collections.abc import Iterator

from router.engine.engine import Engine
from router.engine.inbound.source import Source
from router.engine.units import SECOND

_MOST_RESTRIKES = 8  # a sequencer may well double each note of a chord
_LONG_WAIT = 10 * SECOND  # of a sound, for a pedal

log = logging.getLogger(__name__)


class Alerts:
    def __init__(self, engine: Engine) -> None:
        self.current: list[str] = []
        self.looped: dict[str, list[str]] = {}  # by input, the outputs that it hears
        self._engine = engine
        self._pedals_since: dict[tuple[str, int, int], int] = {}

    def update(self, now: int, others: list[str]) -> None:
        looped = {
            source.spec.name: [output.spec.name for output in loop.outputs]
            for source, loop in self._engine.guard.loops.items()
            if loop.is_active(now)
        }
        for name in self.looped.keys() - looped.keys():
            log.info("The feedback loop into input %s has cleared.", name)
        current = [_feedback(name, outputs) for name, outputs in looped.items()]
        current += [
            text for source in self._engine.sources.values() for text in _habits(source, now)
        ]
        current += [*self._stuck_sounds(now), *others]
        for text in current:
            if text not in self.current:
                log.warning("%s", text)
        self.looped, self.current = looped, current

    def _stuck_sounds(self, now: int) -> list[str]:
        self._pedals_since = {
            (name, *pedal): self._pedals_since.get((name, *pedal), now)
            for name, output in self._engine.outputs.items()
            if output.turns.sounds.has_work
            for pedal in output.turns.sounds.pedals_in_the_way()
        }
        return [
            f"The next sound for output {name} waits, since controller {pedal} is down on channel "
            f"{channel + 1}. If it is no pedal on that device, list only the real ones in the "
            "output's `pedals`, or write `pedals: []`."
            for (name, channel, pedal), since in self._pedals_since.items()
            if now - since >= _LONG_WAIT
        ]


def _habits(source: Source, now: int) -> Iterator[str]:
    spec = source.spec
    restrikes = max(performer.presses.restrikes for performer in source.performers)
    if restrikes >= _MOST_RESTRIKES and not (spec.raw or spec.release_after):
        yield (
            f"Input {spec.name} strikes notes and never ends them. "
            "If it has drum pads, give it `release_after: 50ms`."
        )
    if source.sensing.keeps_timing_out(now):
        yield (
            f"The Active Sensing of input {spec.name} keeps timing out and coming back, which cuts "
            "its notes. If its cable is sound, give it a longer `sensing_timeout`, or `off`."
        )


def _feedback(source: str, outputs: list[str]) -> str:
    return (
        f"A feedback loop: what goes to output {' and '.join(outputs)} comes back on input "
        f"{source}. Its echoes are dropped. Pull that cable, or turn off the device's MIDI thru."
    )
