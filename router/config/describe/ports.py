"""Tells the ports back, with every default filled in."""

from collections.abc import Iterator

from router.config.describe.routes import entry, filter_in_words
from router.config.keys.ports import PortKeys
from router.config.sections.network import EVERYONE
from router.engine.rig import DIN_RATE, SENSING_TIMEOUT, UNLIMITED, InputSpec, OutputSpec
from router.midi.gestures import PEDALS
from router.midi.names import numbered


def input_in_words(spec: InputSpec) -> list[str]:
    return entry(f"{spec.name}: {spec.address}", [*_port(spec), *_input(spec)])


def output_in_words(spec: OutputSpec) -> list[str]:
    return entry(f"{spec.name}: {spec.address}", [*_port(spec), *_output(spec)])


def _port(spec: InputSpec | OutputSpec) -> Iterator[str]:
    if spec.address.key == "serial":
        yield f"{spec.address.baud} baud"
    if spec.address.listen:
        yield f"listens on {spec.address.listen}"
    if spec.address.connect:
        yield f"invites {spec.address.connect}"
    if allow := spec.address.allow:
        yield f"allows {'everyone' if allow == EVERYONE else ' and '.join(allow)}"
    if spec.address.peer_timeout != PortKeys.peer_timeout.default:
        yield f"a silent peer's notes are released after {spec.address.peer_timeout:g} s"
    if not spec.address.journal:
        yield "sends no journal"
    if spec.address.gaps == "ignore":
        yield "a gap in a peer's packets releases nothing"
    if spec.address.driver != "auto":
        yield f"driver {spec.address.driver}"
    if spec.raw:
        yield "raw: no tracking, thinning or panic"
    yield from filter_in_words(spec.filter)


def _input(spec: InputSpec) -> Iterator[str]:
    if spec.tempo:
        yield f"{spec.tempo:g} BPM"
    if spec.follow:
        yield "it takes the tempo of another clock, and goes on when that one ends"
    if spec.carry:
        yield f"each new song's sounds get the value of {numbered('controller', spec.carry)}"
    if spec.release_after:
        yield f"each note ends after {spec.release_after * 1000:g} ms"
    if spec.steady:
        yield f"each message plays {spec.steady * 1000:g} ms after its stamp"
    elif spec.steady is not None:
        yield "each message plays as it arrives, whatever its stamp"
    if spec.mpe:
        yield "MPE: a note keeps its bend, pressure and controller 74"
    if spec.relative:
        yield f"endless knobs on {numbered('controller', spec.relative)}"
    if not spec.sensing_timeout:
        yield "Active Sensing never times out"
    elif spec.sensing_timeout != SENSING_TIMEOUT:
        yield f"Active Sensing times out after {spec.sensing_timeout:g} s"


def _output(spec: OutputSpec) -> Iterator[str]:
    if spec.rate == UNLIMITED:
        yield "rate unlimited"
    elif spec.rate:
        yield f"rate {spec.rate:.0f} bytes/s{' (DIN)' if spec.rate == DIN_RATE else ''}"
    yield f"clock from {spec.clock} only" if spec.clock else "AutoClock"
    if spec.running_status:
        yield "running status"
    if spec.note_off != "as_played":
        yield f"releases leave as {spec.note_off}"
    if spec.delay:
        yield f"everything leaves {spec.delay * 1000:g} ms later"
    if spec.steady:
        yield f"its clock is steadied, for at most {spec.steady * 1000:g} ms of delay"
    if spec.clock_divide > 1:
        yield f"one tick in {spec.clock_divide} passes"
    if spec.first_program:
        yield "its programs count from 1"
    if spec.sysex_gap:
        yield f"a gap of {spec.sysex_gap * 1000:g} ms after each SysEx"
    if pause := spec.busy_after.program_change:
        yield f"after a program change, that channel waits {pause * 1000:g} ms"
    if pause := spec.busy_after.sysex:
        yield f"after a SysEx, everything waits {pause * 1000:g} ms"
    if switches := set(PEDALS) - spec.pedals:
        yield f"a plain switch here, and no pedal: {numbered('controller', switches)}"
