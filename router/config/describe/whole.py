"""Tells a config back as it was understood, with every default filled in."""

from collections.abc import Iterator

from router.box.keypad.keys import NAMES as KEY_NAMES
from router.box.setup import Control, Setup, Song, Trigger
from router.config.describe.remarks import remarks
from router.config.describe.routes import (
    FirstPrograms,
    channels_in_words,
    entry,
    filter_in_words,
    notes_in_words,
    routes_in_words,
    sound_in_words,
)
from router.config.load import Config
from router.config.sections.network import EVERYONE
from router.engine.rig import (
    DIN_RATE,
    SENSING_TIMEOUT,
    UNLIMITED,
    Change,
    InputSpec,
    OutputSpec,
)
from router.midi.gestures import PEDALS
from router.midi.names import spans


def describe(config: Config) -> str:
    rig, merge = config.rig, config.rig.merge
    lines = ["Inputs"] if rig.inputs else []
    for source in rig.inputs:
        lines += entry(f"{source.name}: {source.address}", [*_port(source), *_input(source)])
    lines += ["Outputs"] if rig.outputs else []
    for output in rig.outputs:
        lines += entry(f"{output.name}: {output.address}", [*_port(output), *_output(output)])
    lines += ["Routes"] if rig.routes or rig.auto_connect else []
    firsts = {output.name: output.first_program for output in rig.outputs}
    lines += routes_in_words(rig.routes, firsts)
    if rig.auto_connect:
        lines.append("  auto_connect: each hardware port not named here plays every other device")
    lines += _gig(config.setup, firsts)
    lines += _extras(config.setup)
    lines += [
        "Settings",
        f"  buffer {merge.buffer} bytes, sysex_limit {merge.sysex_limit} bytes",
        f"  sysex_timeout {merge.sysex_timeout:g} s, clock_timeout {merge.clock_timeout:g} s",
        f"  http {config.http or 'off'}{', with editing' * config.editing}",
    ]
    paths = {"socket": config.socket, "state_dir": config.state_dir}
    lines += [f"  {key} {path}" for key, path in paths.items() if path]
    lines += [f"Note: {remark}" for remark in remarks(config.setup)]
    return "\n".join(lines)


def _gig(setup: Setup, firsts: FirstPrograms) -> Iterator[str]:
    if setup.sounds:
        yield from ("Sounds", *(f"  {sound_in_words(sound, firsts)}" for sound in setup.sounds))
    for name, routes in setup.rig.scenes.items():
        song = setup.songs.get(name, Song())
        text = f", at {song.tempo:g} BPM" if song.tempo else ""
        text += f": {song.text}" if song.text else ""
        yield f"Scene {name}{' (at the start)' * (name == setup.rig.scene)}{text}"
        yield from routes_in_words(routes, firsts)
        yield from (f"  {sound.name} is recalled on {sound.output}" for sound in song.sounds)
    for name, songs in setup.setlists.items():
        yield f"Set list {name}{' (at the start)' * (name == setup.setlist)}"
        yield from (f"  {place}. {song}" for place, song in enumerate(songs, 1))


def _extras(setup: Setup) -> Iterator[str]:
    if unit := setup.m3mix:
        yield f"M3 Mix: In 1 {unit.in1}, In 2 {unit.in2}, Out A {unit.out_a}, Out B {unit.out_b}"
    elif setup.rig.scenes:
        cuts = setup.rig.scene_change is Change.CUT
        yield f"A scene change {'cuts' if cuts else 'keeps'} held notes whose route goes."
    for host in setup.ezbus:
        yield f"EZbus on {host.input} -> {', '.join(host.to)}"
        yield f"  profile {host.profile_name}, with {len(host.profile.controls)} controls"
        yield f"  display: {host.output or 'none'}, feedback: {host.feedback or 'none'}"
    if setup.controls:
        yield "Controls"
    yield from (f"  {_trigger(c.trigger)}: {', '.join(_control(c))}" for c in setup.controls)
    gpio = setup.gpio
    wiring = [
        *([("panic button", gpio.panic_button)] if gpio.panic_button is not None else []),
        *((f"switch at {scene}", "open" if n is None else n) for scene, n in gpio.switch.items()),
        *((f"LED of input {name}", line) for name, line in gpio.input_leds.items()),
        *((f"LED of output {name}", line) for name, line in gpio.output_leds.items()),
    ]
    if wiring:
        yield from (f"GPIO {gpio.chip or 'header'}", *(f"  {what}: {at}" for what, at in wiring))


def _trigger(trigger: Trigger) -> str:
    if trigger.kind == "gpio":
        return f"gpio {spans(trigger.numbers)}"
    if trigger.keypad:
        return f"key {' or '.join(KEY_NAMES[key] for key in trigger.keys)} of {trigger.keypad}"
    if trigger.message:
        return f"{trigger.message.hex(' ').upper()} from {trigger.input}"
    numbers = notes_in_words(trigger.numbers) if trigger.kind == "note" else spans(trigger.numbers)
    channels = channels_in_words(sorted(trigger.channels))
    return f"{trigger.kind} {numbers} from {trigger.input}, {channels}"


def _control(control: Control) -> Iterator[str]:
    effect, to = control.effect, ", ".join(control.effect.to)
    yield from filter(None, (effect.do, effect.scene and f"scene {effect.scene}"))
    if control.bank_from is not None:
        yield f"controller {control.bank_from} picks the bank of 128 songs"
    if effect.send:
        yield f"send {effect.send.hex(' ').upper()} to {to}"
    if effect.program_step:
        step = "next" if effect.program_step > 0 else "previous"
        yield f"{step} program on channel {effect.channel + 1} of {to}"
    if control.release:
        when = "at the next press" if control.toggle else "on release"
        yield f"{when} send {control.release.hex(' ').upper()} to {to}"
    flags = {"repeating": control.repeat, "inverted": control.invert, "latching": control.latching}
    yield from (word for word, is_set in flags.items() if is_set)


def _port(spec: InputSpec | OutputSpec) -> Iterator[str]:
    if spec.address.key == "serial":
        yield f"{spec.address.baud} baud"
    if spec.address.listen:
        yield f"listens on {spec.address.listen}"
    if spec.address.connect:
        yield f"invites {spec.address.connect}"
    if allow := spec.address.allow:
        yield f"allows {'everyone' if allow == EVERYONE else ' and '.join(allow)}"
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
        yield f"each new song's sounds get the value of controller {spans(spec.carry)}"
    if spec.release_after:
        yield f"each note ends after {spec.release_after * 1000:g} ms"
    if spec.mpe:
        yield "MPE: a note keeps its bend, pressure and controller 74"
    if spec.relative:
        yield f"endless knobs on controller {spans(spec.relative)}"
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
        yield f"a plain switch here, and no pedal: controller {spans(switches)}"
