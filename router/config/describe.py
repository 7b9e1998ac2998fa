"""Tells a config back as it was understood, with every default filled in."""

from collections.abc import Iterable, Iterator

from router.box.setup import Control, Setup, Trigger
from router.config.load import Config
from router.config.writing import kinds_in
from router.engine.rig import (
    DIN_RATE,
    SAME_VELOCITIES,
    SENSING_TIMEOUT,
    UNLIMITED,
    Change,
    Filter,
    InputSpec,
    OutputSpec,
    Route,
    Shape,
)
from router.midi.kinds import KIND
from router.midi.names import note_name, runs, spans


def describe(config: Config) -> str:
    rig, merge = config.rig, config.rig.merge
    lines = ["Inputs"]
    for source in rig.inputs:
        lines += _entry(f"{source.name}: {source.address}", [*_port(source), *_input(source)])
    lines.append("Outputs")
    for output in rig.outputs:
        lines += _entry(f"{output.name}: {output.address}", [*_port(output), *_output(output)])
    lines.append("Routes")
    lines += _routes(rig.routes)
    if rig.auto_connect:
        lines.append("  auto_connect: each hardware port not named here plays every other device")
    for name, routes in rig.scenes.items():
        lines += [f"Scene {name}{' (at the start)' if name == rig.scene else ''}", *_routes(routes)]
    lines += _extras(config.setup)
    lines += [
        "Settings",
        f"  buffer {merge.buffer} bytes, sysex_limit {merge.sysex_limit} bytes",
        f"  sysex_timeout {merge.sysex_timeout:g} s, clock_timeout {merge.clock_timeout:g} s",
        f"  http {config.http or 'off'}",
    ]
    paths = {"socket": config.socket, "state_dir": config.state_dir}
    lines += [f"  {key} {path}" for key, path in paths.items() if path]
    lines += [f"Note: {remark}" for remark in _remarks(config.setup)]
    return "\n".join(lines)


def _routes(routes: Iterable[Route]) -> Iterator[str]:
    for route in routes:
        title = f"{', '.join(route.inputs)} -> {', '.join(route.outputs)}"
        yield from _entry(title, [*_filter(route.filter), *_shape(route.filter.shape or Shape())])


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
    if trigger.message:
        return f"{trigger.message.hex(' ').upper()} from {trigger.input}"
    numbers = _notes(trigger.numbers) if trigger.kind == "note" else spans(trigger.numbers)
    return f"{trigger.kind} {numbers} from {trigger.input}, {_channels(sorted(trigger.channels))}"


def _control(control: Control) -> Iterator[str]:
    action, to = control.action, ", ".join(control.action.to)
    yield from filter(None, (action.do, action.scene and f"scene {action.scene}"))
    if action.send:
        yield f"send {action.send.hex(' ').upper()} to {to}"
    if action.program_step:
        step = "next" if action.program_step > 0 else "previous"
        yield f"{step} program on channel {action.channel + 1} of {to}"
    if control.release:
        when = "at the next press" if control.toggle else "on release"
        yield f"{when} send {control.release.hex(' ').upper()} to {to}"
    flags = {"repeating": control.repeat, "inverted": control.invert, "latching": control.latching}
    yield from (word for word, is_set in flags.items() if is_set)


def _shape(shape: Shape) -> Iterator[str]:
    keys = [key for key, becomes in enumerate(shape.notes) if becomes]
    if len(keys) < 128:
        yield f"plays only {_notes(keys) or 'no note at all'}"
    if keys and (step := shape.notes[keys[0]][0] - keys[0]):
        yield f"transposes by {step:+}"
    if shape.velocities != SAME_VELOCITIES:
        passing = [velocity for velocity in range(128) if shape.velocities[velocity]]
        points = dict.fromkeys((passing[0], passing[len(passing) // 2], passing[-1]))
        examples = ", ".join(f"{v} becomes {shape.velocities[v]}" for v in points)
        yield f"passes velocity {spans(passing)}: {examples}"
    for targets, numbers in _moves(shape.controllers).items():
        verb, to = ("sends", f" to {spans(targets)}") if targets else ("blocks", "")
        yield f"{verb} controller {spans(numbers)}{to}"


def _notes(keys: Iterable[int]) -> str:
    ranges = (dict.fromkeys(run) for run in runs(keys))
    return ", ".join(" to ".join(f"{note_name(key)} ({key})" for key in ends) for ends in ranges)


def _moves(table: tuple[tuple[int, ...], ...]) -> dict[tuple[int, ...], list[int]]:
    moved: dict[tuple[int, ...], list[int]] = {}
    for number, targets in enumerate(table):
        if targets != (number,):
            moved.setdefault(targets, []).append(number)
    return moved


def _entry(title: str, details: Iterable[str]) -> list[str]:
    return [f"  {title}", *(f"      {detail}" for detail in details)]


def _port(spec: InputSpec | OutputSpec) -> Iterator[str]:
    if spec.address.key == "serial":
        yield f"{spec.address.baud} baud"
    if spec.address.driver != "auto":
        yield f"driver {spec.address.driver}"
    if spec.raw:
        yield "raw: no tracking, thinning or panic"
    yield from _filter(spec.filter)


def _input(spec: InputSpec) -> Iterator[str]:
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
    if spec.sysex_gap:
        yield f"a gap of {spec.sysex_gap * 1000:g} ms after each SysEx"


def _filter(place: Filter) -> Iterator[str]:
    blocked, passed = (
        [f"{kind} on {_channels(on)}" if on else kind for kind, on in kinds_in(statuses)]
        for statuses in (place.block, KIND.keys() - place.block)
    )
    if len(passed) < len(blocked):
        yield f"passes only {', '.join(passed)}" if passed else "passes nothing"
    else:
        yield from (f"blocks {kind}" for kind in blocked)
    if place.skips_input:
        yield "in place of the input's own filter"
    for targets, channels in _moves(place.channels).items():
        if targets:
            yield f"sends {_channels(channels)} to {_channels(sorted(targets))}"
        else:
            yield f"drops {_channels(channels)}"


def _channels(channels: list[int]) -> str:
    return f"channel{'s' if len(channels) > 1 else ''} {spans(c + 1 for c in channels)}"


def _remarks(setup: Setup) -> Iterator[str]:
    """What is allowed, but probably not meant."""
    rig, routes = setup.rig, setup.rig.all_routes
    read = {control.trigger.input for control in setup.controls}
    read |= {name for unit in setup.ezbus for name in (unit.input, unit.feedback) if name}
    played = {name for control in setup.controls for name in control.action.to}
    played |= {name for unit in setup.ezbus for name in (*unit.to, unit.output) if name}
    for source in rig.inputs:
        if source.name not in read and not any(source.name in route.inputs for route in routes):
            yield f"no route starts at {source.name}."
    for output in rig.outputs:
        players = {name for r in routes if output.name in r.outputs for name in r.inputs}
        if not (players or output.name in played or rig.auto_connect):
            yield f"no route leads to {output.name}."
        elif output.clock and output.clock not in players:
            yield f"{output.name} takes its clock from {output.clock}, but no route joins them."
