"""Tells a config back as it was understood, with every default filled in."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from router.config.load import Config
from router.engine.rig import DIN_RATE, UNLIMITED, Filter, InputSpec, OutputSpec, Rig
from router.midi.kinds import KINDS


def describe(config: Config) -> str:
    rig, merge = config.rig, config.rig.merge
    lines = ["Inputs"]
    for source in rig.inputs:
        lines += _entry(f"{source.name}: {source.address}", _port(source))
    lines.append("Outputs")
    for output in rig.outputs:
        lines += _entry(f"{output.name}: {output.address}", [*_port(output), *_output(output)])
    lines.append("Routes")
    for route in rig.routes:
        title = f"{', '.join(route.inputs)} -> {', '.join(route.outputs)}"
        lines += _entry(title, _filter(route.filter))
    if rig.auto_connect:
        lines.append("  auto_connect: each hardware port not named here plays every other device")
    lines += [
        "Settings",
        f"  buffer {merge.buffer} bytes, sysex_limit {merge.sysex_limit} bytes",
        f"  sysex_timeout {merge.sysex_timeout:g} s, clock_timeout {merge.clock_timeout:g} s",
        f"  http {config.http or 'off'}",
    ]
    paths = {"socket": config.socket, "state_dir": config.state_dir}
    lines += [f"  {key} {path}" for key, path in paths.items() if path]
    lines += [f"Note: {remark}" for remark in _remarks(rig)]
    return "\n".join(lines)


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


def _output(spec: OutputSpec) -> Iterator[str]:
    if spec.rate == UNLIMITED:
        yield "rate unlimited"
    elif spec.rate:
        yield f"rate {spec.rate:.0f} bytes/s{' (DIN)' if spec.rate == DIN_RATE else ''}"
    yield f"clock from {spec.clock} only" if spec.clock else "AutoClock"
    if spec.running_status:
        yield "running status"


def _filter(place: Filter) -> Iterator[str]:
    for kind, statuses in KINDS.items():
        blocked = statuses & place.block
        if blocked == statuses:
            yield f"blocks {kind}"
        elif blocked:
            yield f"blocks {kind} on {_channels(sorted({status & 0x0F for status in blocked}))}"
    moved: dict[tuple[int, ...], list[int]] = {}
    for channel, targets in enumerate(place.channels):
        if targets != (channel,):
            moved.setdefault(targets, []).append(channel)
    for targets, channels in moved.items():
        if targets:
            yield f"sends {_channels(channels)} to {_channels(sorted(targets))}"
        else:
            yield f"drops {_channels(channels)}"


def _channels(channels: list[int]) -> str:
    spans = []
    for _, run in groupby(enumerate(channels), lambda pair: pair[1] - pair[0]):
        first, *others = (channel + 1 for _, channel in run)
        spans.append(f"{first}-{others[-1]}" if others else str(first))
    return f"channel{'s' if len(channels) > 1 else ''} {', '.join(spans)}"


def _remarks(rig: Rig) -> Iterator[str]:
    """What is allowed, but probably not meant."""
    for source in rig.inputs:
        if not any(source.name in route.inputs for route in rig.routes):
            yield f"no route starts at {source.name}."
    for output in rig.outputs:
        players = {name for r in rig.routes if output.name in r.outputs for name in r.inputs}
        if not players and not rig.auto_connect:
            yield f"no route leads to {output.name}."
        elif output.clock and output.clock not in players:
            yield f"{output.name} takes its clock from {output.clock}, but no route joins them."
