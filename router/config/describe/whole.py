"""Tells a config back as it was understood, with every default filled in."""

from collections.abc import Iterator

from router.box.setup import Setup
from router.config.describe.controls import control_in_words
from router.config.describe.ports import input_in_words, output_in_words
from router.config.describe.remarks import remarks
from router.config.describe.routes import routes_in_words
from router.config.describe.songs import gig_in_words
from router.config.load import Config
from router.engine.rig import Change


def describe(config: Config) -> str:
    rig, merge = config.rig, config.rig.merge
    lines = ["Inputs"] if rig.inputs else []
    for source in rig.inputs:
        lines += input_in_words(source)
    lines += ["Outputs"] if rig.outputs else []
    for output in rig.outputs:
        lines += output_in_words(output)
    lines += ["Routes"] if rig.routes or rig.auto_connect else []
    firsts = {output.name: output.first_program for output in rig.outputs}
    lines += routes_in_words(rig.routes, firsts)
    if rig.auto_connect:
        lines.append("  auto_connect: each hardware port not named here plays every other device")
    lines += gig_in_words(config.setup, firsts)
    lines += _extras(config.setup)
    lines += [
        "Settings",
        f"  buffer {merge.buffer} bytes, sysex_limit {merge.sysex_limit} bytes",
        f"  sysex_timeout {merge.sysex_timeout:g} s, clock_timeout {merge.clock_timeout:g} s",
        f"  http {config.http or 'off'}{', with editing' * config.editing}",
        *([] if config.history else ["  history off: nothing is recorded"]),
    ]
    paths = {"socket": config.socket, "state_dir": config.state_dir}
    lines += [f"  {key} {path}" for key, path in paths.items() if path]
    lines += [f"Note: {remark}" for remark in remarks(config.setup)]
    return "\n".join(lines)


def _extras(setup: Setup) -> Iterator[str]:
    if unit := setup.m3mix:
        yield f"M3 Mix: In 1 {unit.in1}, In 2 {unit.in2}, Out A {unit.out_a}, Out B {unit.out_b}"
    elif setup.rig.scenes:
        cuts = setup.rig.scene_change is Change.CUT
        yield f"A scene change {'cuts' if cuts else 'keeps'} held notes whose route goes."
    for host in setup.ezbus:
        yield f"EZbus on {host.input} -> {', '.join(host.to) or 'the box'}"
        yield f"  profile {host.profile_name}, with {len(host.profile.controls)} controls"
        yield f"  display: {host.output or 'none'}, feedback: {host.feedback or 'none'}"
    if setup.controls:
        yield "Controls"
    yield from (f"  {control_in_words(control)}" for control in setup.controls)
    gpio = setup.gpio
    wiring = [
        *([("panic button", gpio.panic_button)] if gpio.panic_button is not None else []),
        *((f"switch at {scene}", "open" if n is None else n) for scene, n in gpio.switch.items()),
        *((f"LED of input {name}", line) for name, line in gpio.input_leds.items()),
        *((f"LED of output {name}", line) for name, line in gpio.output_leds.items()),
    ]
    if wiring:
        yield from (f"GPIO {gpio.chip or 'header'}", *(f"  {what}: {at}" for what, at in wiring))
