"""Watches the inputs' counters, samples the busy ones, and tries those that look like a loop.

A calm input costs nothing. An input that was tried and found honest is left in peace for longer
each time, since a trial delays its messages. But one that fell silent and sent no echo in time may
only have been slow, and is tried again at once.
"""

from collections.abc import Generator, Mapping
from dataclasses import dataclass, field

from router.engine.feedback.loop import Loop
from router.engine.feedback.sample import Sample, last_words
from router.engine.feedback.trial import Loops, Trial
from router.engine.inbound.source import Source
from router.engine.units import LONG_AGO, MILLISECOND, NEVER, SECOND

_LOOK_EVERY = 100 * MILLISECOND
_BUSY = 15  # messages between two looks
_SAMPLE_EVERY = SECOND // 2
_PEACE = (SECOND, 64 * SECOND)
_MOST_RETRIALS = 2
_FORGET_AFTER = 2 * SECOND  # of calm


@dataclass
class Record:
    count: int = 0
    busy_at: int = LONG_AGO
    sample: Sample | None = None
    sample_at: int = LONG_AGO
    peace: int = 0
    trial_at: int = LONG_AGO
    retrials: int = 0
    probes_with: set[bytes] = field(default_factory=set)  # one more would be no probe


class Guard:
    def __init__(self, sources: Mapping[str, Source]) -> None:
        self.loops: dict[Source, Loop] = {}
        self._sources = sources
        self._records: dict[Source, Record] = {}
        self._looked = LONG_AGO
        self._trial: tuple[Trial, Generator[int, None, Loops], dict[Source, Sample]] | None = None

    def advance(self, now: int) -> int:
        """Return when a trial must go on."""
        if not self._trial and now - self._looked >= _LOOK_EVERY - MILLISECOND:
            self._look(now)
        if not self._trial:
            return NEVER
        trial, steps, suspects = self._trial
        trial.now = now
        try:
            return next(steps)
        except StopIteration as verdict:
            self._judge(trial, suspects, verdict.value, now)
            return NEVER

    def call_off(self, now: int) -> None:
        """The rig is about to change."""
        if self._trial:
            self._trial[0].now = now
            self._trial[0].close()
            self._trial = None

    def _look(self, now: int) -> None:
        since, self._looked = self._looked, now
        sources = self._sources.values()
        for source, loop in list(self.loops.items()):
            if loop.is_gone(now) or source not in sources:
                self.loops.pop(source).close()
        self._records = {source: self._records.get(source) or Record() for source in sources}
        sampled = {s: record.sample for s, record in self._records.items() if record.sample}
        if sampled and all(sample.is_complete(now) for sample in sampled.values()):
            self._accuse(sampled, now)
        for source, record in self._records.items():
            if source.heard >= since and not source.spec.tempo:
                before, record.count = record.count, sum(source.messages)
                if record.count - before >= _BUSY and not sampled:
                    self._sample(source, record, now)

    def _sample(self, source: Source, record: Record, now: int) -> None:
        if now - record.busy_at > _FORGET_AFTER:
            record.peace, record.trial_at, record.retrials = 0, LONG_AGO, 0
        record.busy_at = now
        if now >= record.sample_at:
            record.sample = Sample(now)
            source.feedback_checks.append(record.sample.take)

    def _accuse(self, sampled: dict[Source, Sample], now: int) -> None:
        suspects = {}
        for source, sample in sampled.items():
            record = self._records[source]
            source.feedback_checks.remove(sample.take)
            record.sample, record.sample_at = None, now + _SAMPLE_EVERY
            is_due = now >= record.trial_at
            words = last_words([s for s in self._records if s not in sampled], now - SECOND)
            is_suspect = (is_due or record.probes_with) and sample.is_suspect(words)
            if is_suspect and (is_due or sample.messages.keys() - record.probes_with):
                suspects[source] = sample
        if suspects:
            others = [source for source in self._records if source not in suspects]
            trial = Trial(suspects, others, now)
            self._trial = trial, trial.run(), suspects

    def _judge(self, trial: Trial, suspects: dict[Source, Sample], loops: Loops, now: int) -> None:
        for source, outputs in loops.items():
            if known := self.loops.pop(source, None):
                known.close()
                outputs = list(dict.fromkeys([*known.outputs, *outputs]))
            self.loops[source] = Loop(source, outputs, trial.round_trip, now)
        self.call_off(now)
        for source, sample in suspects.items():
            record = self._records[source]
            if trial.awaited_an_echo and source not in loops and record.retrials < _MOST_RETRIALS:
                record.retrials += 1
                record.sample_at = now
                continue
            record.peace = min(max(2 * record.peace, _PEACE[0]), _PEACE[1])
            record.trial_at = now + record.peace
            is_probe = trial.fell_silent and len(sample.messages) == 1
            record.probes_with = set(sample.messages) if is_probe else set()
