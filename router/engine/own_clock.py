"""The input that has a `tempo` and no port. What it plays meets the routes like anything else."""

from collections.abc import Mapping

from router.engine.clock.generator import Generator
from router.engine.clock.taps import Taps
from router.engine.counters import Drop
from router.engine.inbound.echo import Echo
from router.engine.inbound.routing import Table
from router.engine.inbound.source import Source
from router.engine.outbound.output import Output
from router.midi.kinds import BYTES, CLOCK, STOP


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
        self._clocked[:] = [target.connection.output for target in self.source.table.look_up(CLOCK)]
        for source in sources.values():
            if source.echo is None and source is not self.source:
                source.echo = Echo(self.generator, self._clocked)

    def tap(self, now: int) -> None:
        tempo = self._taps.tap(now)
        if tempo is not None:
            self.generator.set_tempo(tempo, now)

    def command(self, status: int, now: int) -> None:
        self.generator.command(status)
        self.advance(now)

    def advance(self, now: int) -> None:
        generator = self.generator
        for message in generator.advance(now):
            self.source.receive_message(message, now)
        if generator.lost:
            self.source.drops[Drop.STALL] += generator.lost
            generator.lost = 0

    def stop_those_left_out(self, new: Table, now: int) -> None:
        """Ahead of a change of routes. For an output that loses its ticks, the clock ends."""
        old = self.source.table
        for to in [target.connection for target in old.look_up(STOP)]:
            if (
                old.reaches(to, CLOCK)
                and not new.reaches(to, CLOCK)
                and self._plays(to.output, now)
            ):
                to.offer_system(BYTES[STOP], now, overtakes=True)

    def _plays(self, output: Output, now: int) -> bool:
        """Whether it runs on our ticks. A pedal may have started it."""
        follows = output.clock.is_led_by(self.source.spec.name, now)
        return self.generator.is_playing or (follows and output.wire.was_started)

    def end(self, sources: Mapping[str, Source], now: int) -> None:
        """A drum machine whose clock just ends would hold its last notes."""
        if self.generator.is_playing:
            self.command(STOP, now)
        else:
            self.stop_those_left_out(Table(self.source.spec.filter), now)
        for source in sources.values():
            source.echo = None
