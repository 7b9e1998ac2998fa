"""What is wrong with the rig as a whole, in plain words. Each is logged when it begins."""

import logging

from router.engine.feedback.guard import Guard

log = logging.getLogger(__name__)


class Alerts:
    def __init__(self, guard: Guard) -> None:
        self.current: list[str] = []
        self.looped: dict[str, list[str]] = {}  # by input, the outputs that it hears
        self._guard = guard

    def update(self, now: int, others: list[str]) -> None:
        looped = {
            source.spec.name: [output.spec.name for output in loop.outputs]
            for source, loop in self._guard.loops.items()
            if loop.is_active(now)
        }
        for name in self.looped.keys() - looped.keys():
            log.info("The feedback loop into input %s has cleared.", name)
        current = [_feedback(name, outputs) for name, outputs in looped.items()]
        current += others
        for text in current:
            if text not in self.current:
                log.warning("%s", text)
        self.looped, self.current = looped, current


def _feedback(source: str, outputs: list[str]) -> str:
    return (
        f"A feedback loop: what goes to output {' and '.join(outputs)} comes back on input "
        f"{source}. Its echoes are dropped. Pull that cable, or turn off the device's MIDI thru."
    )
