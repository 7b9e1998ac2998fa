"""Gives the engine's tape its memory, and turns it on and off. The service reads it.

With `history: off` the tape runs only while a monitor asks, and is erased afterwards.
"""

import asyncio
import logging
import time
from contextlib import suppress
from itertools import islice
from pathlib import Path

from router.common.record_file import Field, RecordFile, open_record, path_of, private_record
from router.common.troubles import Troubles, unreadable
from router.engine.engine import Engine
from router.engine.outbound.output import Output
from router.engine.players import in_words
from router.engine.record.events import DamagedError, PageReader
from router.engine.record.words import News
from router.engine.units import SECOND
from router.midi.names import counted, note_name, pedal_name

_FORGOTTEN_AFTER = 2 * SECOND
_MOST_NAMED = 8  # in a panic's line, of each output's notes, and of its pedals

log = logging.getLogger(__name__)


class Recording:
    def __init__(self, engine: Engine, socket: Path, troubles: Troubles, *, keeps: bool) -> None:
        try:
            self.file, damage = open_record(socket)
        except OSError as error:
            why = f"Cannot use {path_of(socket)} ({error.strerror})"
            log.info("%s, so the record will not outlast a crash.", why)
            self.file, damage = private_record(), None
        if damage:
            troubles.note(unreadable("record", damage))
        self._engine, self._tape, self._header = engine, engine.tape, self.file.header
        self._watched_at: int | None = None
        self._epoch = _epoch()
        now, died_at = time.monotonic_ns(), self._header[Field.ALIVE_AT]
        ended_at = min(max(died_at, _last_event_at(self.file)), now) if died_at else now
        self._tape.load(self.file.ring, self.file.newest_page, ended_at)
        self._tape.is_on = bool(self._header[Field.KEPT_FROM])
        if died_at:
            self._tape.tell(News.CRASH, self._tape.now)
        self._keep(keeps)
        self._header[Field.ALIVE_AT] = now
        self._tape.tell(News.START, now)
        engine.before_panic.append(self._log_panic)

    def reload(self, now: int, *, keeps: bool) -> None:
        begins = keeps and not self._header[Field.KEPT_FROM]
        self._keep(keeps)
        has_missed = begins and any(map(_sounding, self._engine.outputs.values()))
        self._tape.tell(News.CONFIG, now, "missed" if has_missed else "")
        if begins:
            self._engine.tell_of_song(now)

    def watch(self, now: int) -> tuple[int, int, int]:
        """For a monitor: the page and the word where the tape ends, and its count of messages."""
        self._watched_at, self._tape.is_on = now, True
        return *self._tape.end, self._tape.messages

    def beat(self, now: int) -> None:
        if self._header[Field.ALIVE_AT]:
            self._header[Field.ALIVE_AT] = now
        if self._watched_at is not None and now - self._watched_at > _FORGOTTEN_AFTER:
            self._watched_at = None
            self._keep(bool(self._header[Field.KEPT_FROM]))
        # Only a second look tells a jump from a stall between the two clocks' readings.
        if abs(_epoch() - self._epoch) > 1 and abs(step := _epoch() - self._epoch) > 1:
            self._epoch += step
            self._tape.tell(News.TIME, now, f"{step:+,.0f} s")

    def end(self, now: int, *, has_failed: bool) -> None:
        """Before the notes are released."""
        self._tape.tell(News.CRASH if has_failed else News.STOP, now)
        self._header[Field.ALIVE_AT], self._watched_at = 0, None
        self._keep(bool(self._header[Field.KEPT_FROM]))

    def _keep(self, keeps: bool) -> None:
        if not (keeps and self._header[Field.KEPT_FROM]):
            self._header[Field.KEPT_FROM] = 0
            if self._watched_at is None:
                self._tape.erase()
            else:
                self._tape.turn()  # what only a monitor was to see is not kept
            if keeps:
                self._header[Field.KEPT_FROM] = self._tape.page
        self._tape.is_on = keeps or self._watched_at is not None

    def _log_panic(self, sweep: bool) -> None:
        """The line is written once the panic is on its way."""
        found = [text for output in self._engine.outputs.values() if (text := _sounding(output))]
        what = f"Sounding: {'; '.join(found)}." if found else "Nothing was sounding."
        asyncio.get_running_loop().call_soon(
            log.info, "%s. %s", "Super-panic" if sweep else "Panic", what
        )


def _last_event_at(file: RecordFile) -> int:
    """In nanoseconds. A run that was killed has played on after its last beat."""
    with suppress(DamagedError):
        page = file.page(number := file.newest_page)
        if events := page and PageReader(number).read(page):
            return events[-1].at * 1000
    return 0


def _epoch() -> float:
    return time.time() - time.monotonic()


def _sounding(output: Output) -> str:
    notes, pedals = output.voices.notes, output.voices.pedals_that_keep_notes()
    if not (notes or pedals):
        return ""
    named = [
        f"{note_name(key & 0x7F)} on channel {(key >> 7) + 1}"
        + (f" from {in_words(holders[0].name)}" if holders else "")
        for key, holders in islice(notes.items(), _MOST_NAMED)
    ]
    if len(notes) > _MOST_NAMED:
        named.append(counted(len(notes) - _MOST_NAMED, "more note"))
    named += [f"{pedal_name(p[1])} on channel {(p[0] & 0x0F) + 1}" for p in pedals[:_MOST_NAMED]]
    return f"at {output.spec.name}, {', '.join(named)}"
