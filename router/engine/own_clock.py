"""The input that has a `tempo` and no port. What it plays meets the routes like anything else.

With `follow`, it takes the tempo of an input that has the clock at one of its outputs. Of several
such outputs, the one with the least `delay` counts, and then the first.
"""

from collections.abc import Iterable, Mapping

from router.engine.clock.follower import Follower
from router.engine.clock.generator import Generator
from router.engine.clock.taps import Taps
from router.engine.counters import Drop
from router.engine.inbound.echo import Echo
from router.engine.inbound.routing import Table
from router.engine.inbound.source import Source
from router.engine.outbound.connection import Connection
from router.engine.outbound.output import Output
from router.midi.kinds import BYTES, CLOCK, START, STOP


class OwnClock:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.generator = Generator(source.spec.tempo)
        self._taps = Taps()
        self._written: tuple[float, float | None] = (
            source.spec.tempo,
            None,
        )  # the input's, the scene's
        self._clocked: list[Output] = []
        self._followers: list[tuple[Follower, Output]] = []
        self._sources: Mapping[str, Source] = {}

    def follow(
        self, sources: Mapping[str, Source], of_scene: float | None, now: int, *, is_entered: bool
    ) -> None:
        """Follows each change of the rig. A tapped tempo lasts until the config says another."""
        (was_own, was_of_scene), own = self._written, self.source.spec.tempo
        self._written = own, of_scene
        if of_scene and (is_entered or of_scene != was_of_scene):
            self.generator.set_tempo(of_scene, now)
        elif own != was_own and not of_scene:
            self.generator.set_tempo(own, now)
        self._clocked[:] = [to.output for to in self._reached_by(CLOCK)]
        self._sources = sources
        self._post_followers(self._clocked if self.source.spec.follow else [])
        self.stop_runaways(now)
        for source in sources.values():
            if source.echo is None and source is not self.source:
                source.echo = Echo(self.generator, self._clocked)

    def stop_runaways(self, now: int) -> None:
        """A drum machine that was playing before a crash must not run on with our new ticks."""
        for to in self._reached_by(CLOCK):
            if self._may_stop(to):
                to.stop_if_left_running(now)

    def tap(self, now: int) -> None:
        tempo = self._taps.tap(now)
        if tempo is not None:
            self.generator.set_tempo(tempo, now)

    def command(self, status: int, now: int) -> None:
        self.generator.command(status)
        self.advance(now)

    def advance(self, now: int) -> None:
        generator = self.generator
        if self._followers and now >= generator.deadline:
            self._take_tempo(now)
        for message in generator.advance(now):
            self.source.receive_message(message, now)
        if generator.lost:
            self.source.track.drop(Drop.STALL, generator.lost)
            generator.lost = 0

    def stop_those_left_out(self, new: Table, now: int) -> None:
        """Ahead of a change of routes. For an output that loses its ticks, the clock ends."""
        for to in self._reached_by(CLOCK):
            if not new.reaches(to, CLOCK) and self._may_stop(to):
                to.end_clock(now, is_playing=self._has_started(to))

    def end(self, sources: Mapping[str, Source], now: int) -> None:
        self.stop_those_left_out(Table(self.source.spec.filter), now)
        for to in self._reached_by(STOP):
            if self.generator.is_playing and not self.source.table.reaches(to, CLOCK):
                to.offer_system(BYTES[STOP], now, overtakes=True)
        for source in sources.values():
            source.echo = None
        self._post_followers([])

    def _post_followers(self, outputs: Iterable[Output]) -> None:
        """An output that has one keeps it."""
        kept = {output: follower for follower, output in self._followers}
        for output in kept:
            output.timing.follower = None
        self._followers = []
        for output in sorted(outputs, key=lambda output: output.spec.delay):
            follower = kept.get(output) or Follower(self.source.spec.name, output.clock)
            follower.may_fill = output.spec.clock is None
            output.timing.follower = follower
            self._followers.append((follower, output))

    def _take_tempo(self, now: int) -> None:
        """Not from a master that is silent, so that the next song's tempo stays."""
        for follower, output in self._followers:
            master = self._sources.get(follower.master) if follower.has_master(now) else None
            if master and master.echo and master.echo.has_drifted(output.clock.tick_count):
                master.echo.forget()
                if not follower.is_silent(now):
                    self.generator.set_tempo(follower.tempo, now)
                return

    def _reached_by(self, status: int) -> list[Connection]:
        return [target.connection for target in self.source.table.look_up(status)]

    def _has_started(self, to: Connection) -> bool:
        return self.generator.is_playing and self.source.table.reaches(to, STOP)

    def _may_stop(self, to: Connection) -> bool:
        """A route for ticks alone leaves starting to others, but nobody else would stop it."""
        table = self.source.table
        if table.reaches(to, STOP):
            return True
        return not table.reaches(to, START) and to.passes(STOP)
