"""Proof: a loop falls silent when the outputs pause, and returns just what is let out.

Listening cannot tell a loop from a drum roll or a latency probe, and a marker message would be a
byte that nobody played. So the suspects' outputs pause for some milliseconds. Nothing is lost or
added: messages wait in their lanes, and clocks pass.

- An input that goes on sending is honest.
- So is one that waits for a whole batch, or answers with something else.
- So is one that repeats a single message of its own each time it arrives: a probe does that.
"""

from collections.abc import Generator, Iterable, Mapping

from router.engine.feedback.sample import Sample, is_among, last_words
from router.engine.inbound.source import FeedbackCheck, Source
from router.engine.outbound.backlog import QUEUE_LIMIT
from router.engine.outbound.output import Output
from router.engine.units import MILLISECOND, SECOND
from router.midi.kinds import REAL_TIME
from router.midi.notes import is_strike

_STEP = MILLISECOND
_QUIET = (5 * MILLISECOND, 60 * MILLISECOND)
_ROUND_TRIP = (10 * MILLISECOND, 100 * MILLISECOND)
_KERNEL_QUEUE = 1400 * MILLISECOND  # ALSA queues 4,096 bytes, unseen, for a DIN cable
_OTHER_QUEUES = 200 * MILLISECOND
_MOST_KEPT = 4096

_REAL_TIME_BYTES = bytes(range(REAL_TIME, 256))

Loops = dict[Source, list[Output]]


class Trial:
    """`run` yields the times at which to go on with it. `close` must follow."""

    def __init__(
        self, suspects: Mapping[Source, Sample], others: Iterable[Source], now: int
    ) -> None:
        self.now = now
        self.fell_silent = False
        self.awaited_an_echo = False
        self.round_trip = 0  # the longest that a message took to come back
        self._suspects = dict(suspects)
        self._others, self._since = list(others), now - 2 * SECOND
        self._heard = {source: bytearray() for source in suspects}
        self._counts = dict.fromkeys(suspects, 0)  # messages heard
        self._checks: dict[Source, FeedbackCheck] = {}
        self._heard_at = dict.fromkeys(suspects, now)
        routed = [branch.connection for source in suspects for branch in source.table.branches]
        self._outputs = list({to.output: None for to in routed if to.is_up})
        self._roomy = [to.lane for to in routed if to.lane.backlog.size < QUEUE_LIMIT // 4]
        samples = suspects.values()
        self._quiet = _within(_QUIET, 2 * max(sample.longest_gap for sample in samples))
        self._patience = _within(_ROUND_TRIP, 4 * max(sample.period for sample in samples))

    def run(self) -> Generator[int, None, Loops]:
        for source, sample in self._suspects.items():
            self._checks[source] = self._listener(source, sample)
            source.feedback_checks.append(self._checks[source])
            source.floods_real_time = sample.floods_real_time
        for output in self._outputs:
            output.pause(True, self.now)
        yield from self._wait_for_silence(self._first_patience())
        self.fell_silent = bool(self._suspects)
        outputs = [out for out in self._outputs if any(_feeds(s, out) for s in self._suspects)]
        for _ in range(2):
            if not (yield from self._test(outputs)):
                return {}
        loops: Loops = {}
        unproven = list(outputs)
        for output in outputs * 2:  # at its first turn, the messages may be waiting elsewhere
            if output in unproven and (sources := (yield from self._test([output]))):
                unproven.remove(output)
                for source in sources:
                    loops.setdefault(source, []).append(output)
        cabled = [output for found in loops.values() for output in found]
        return {s: found for s, found in loops.items() if any(_feeds(s, out) for out in cabled)}

    def close(self) -> None:
        while self._checks:
            source, check = self._checks.popitem()
            source.feedback_checks.remove(check)
            source.floods_real_time = False
        for output in self._outputs:
            output.pause(False, self.now)

    def _listener(self, source: Source, sample: Sample) -> FeedbackCheck:
        ignored = b"" if sample.floods_real_time else _REAL_TIME_BYTES

        def listen(data: bytes, now: int) -> bool:
            if heard := data.translate(None, ignored):
                self._heard[source] += heard[: _MOST_KEPT - len(self._heard[source])]
                self._heard_at[source] = now
                self._counts[source] += 1
            if any(lane.backlog.size > QUEUE_LIMIT // 2 for lane in self._roomy):
                self._suspects.clear()  # a longer pause would cost messages
                self.now = now
                self.close()
            return True

        return listen

    def _first_patience(self) -> int:
        """Several loops that feed each other multiply messages, and fill the kernel's queues."""
        said = [message for sample in self._suspects.values() for message in sample.messages]
        are_alike = len(set(said)) <= 0.6 * len(said)
        if not (are_alike and all(sample.is_saturated for sample in self._suspects.values())):
            return self._patience
        is_din = any(out.wire.hardware and not out.wire.paced for out in self._outputs)
        return _KERNEL_QUEUE if is_din else _OTHER_QUEUES

    def _wait_for_silence(self, patience: int) -> Generator[int, None, None]:
        """Whoever goes on sending is no longer a suspect.

        On a busy machine, the few messages that were on their way round may come late.
        """
        paused_at, counts = self.now, self._counts.copy()
        while self._suspects:
            last = max(paused_at, *(self._heard_at[source] for source in self._suspects))
            if self.now - last >= self._quiet:
                return
            yield self.now + _STEP
            for source, sample in list(self._suspects.items()):
                are_few = self._counts[source] - counts[source] <= len(sample.messages)
                allowed = max(patience, _ROUND_TRIP[1]) if are_few else patience
                if self._heard_at[source] > paused_at + allowed:
                    del self._suspects[source]

    def _test(self, outputs: list[Output]) -> Generator[int, None, list[Source]]:
        """Let one message out of each. Return the suspects that send it back, as no probe would."""
        for heard in self._heard.values():
            heard.clear()
        awaited = [
            (source, message[1:] or message)  # it may return on another channel
            for output in outputs
            if self._suspects and (message := output.let_one_out(self.now))
            for source in self._suspects
            if output.has_backlog or not _feeds(source, output) or self._was_seeded(message)
        ]

        def returners() -> list[Source]:
            found = {source for source, part in awaited if part in self._heard[source]}
            return [source for source in self._suspects if source in found]

        self.awaited_an_echo |= bool(awaited)
        sent_at, give_up = self.now, self.now + max(self._patience, self._quiet)
        while awaited and self.now < give_up and not returners():
            yield self.now + _STEP
        if returners():
            self.round_trip = max(self.round_trip, self.now - sent_at)
            yield from self._wait_for_silence(self._patience)
        return returners()

    def _was_seeded(self, message: bytes) -> bool:
        """Whether it was the last word of another input. Two players may well strike one key."""
        return not is_strike(message) and is_among(message, last_words(self._others, self._since))


def _feeds(source: Source, output: Output) -> bool:
    return any(connection.output is output for connection in source.table.connections)


def _within(limits: tuple[int, int], value: int) -> int:
    return min(max(value, limits[0]), limits[1])
