"""Reads `m3mix`, and writes an M3 Mix's registers back as a config."""

from collections.abc import Iterator, Mapping

from router.box.memory import Memory
from router.box.setup import Setup
from router.config import keys
from router.config.keys.controls import M3MixKeys
from router.config.sections.filters import read_filter
from router.config.sections.names import Names
from router.config.sections.section import Problems, Section
from router.config.syntax.problems import refuse
from router.config.syntax.tree import Node
from router.config.writing import address_lines, filter_lines, text
from router.devices.m3mix import registers
from router.devices.m3mix.registers import M3Mix
from router.engine.rig import Filter

_SOCKETS = ("in1", "in2", "out_a", "out_b")
_AN_M3MIX = "m3mix: {in1: keys, in2: drums, out_a: lead, out_b: rack}"


def read_m3mix(problems: Problems, node: Node, names: Names) -> tuple[M3Mix, str]:
    """Also return where its switch starts."""
    unit = Section(problems, node, keys.M3MIX, "m3mix", _AN_M3MIX)
    in1, in2 = (unit.need(key, names.input, "Name an input.") or "" for key in _SOCKETS[:2])
    a, b = (unit.need(key, names.output, "Name an output.") or "" for key in _SOCKETS[2:])
    for one, other, key in ((in1, in2, "in2"), (a, b, "out_b")):
        with problems.noted():
            if one and one == other:
                refuse(unit.lines[key], "both sockets are the same port", "Name another.")

    def xtra(node: Node) -> Filter:
        return read_filter(Section(problems, node, keys.FILTER, "xtra", "xtra: {block: [sysex]}"))

    position = unit.read(M3MixKeys.switch)
    return M3Mix(in1, in2, a, b, unit.get("xtra", xtra, None)), position


def export_m3mix(setup: Setup, memory: Memory) -> str:
    """The box's own, as it plays."""
    unit, rig = setup.m3mix, setup.rig
    sockets = {
        key: (spec.name, "\n".join(address_lines(spec.address)))
        for specs, names in ((rig.inputs, _SOCKETS[:2]), (rig.outputs, _SOCKETS[2:]))
        for key in names
        for spec in specs
        if spec.name == getattr(unit, key)
    }
    return write_m3mix(memory.registers, sockets, memory.scene or "both")


def write_m3mix(memory: bytes, ports: Mapping[str, tuple[str, str]], position: str) -> str:
    """`ports` has the name and the address, in YAML, for each of the four sockets."""
    lines = ["inputs:"]
    for place in ("in1", "in2"):
        name, address = ports[place]
        lines += [f"  {text(name)}:", *(f"    {line}" for line in address.splitlines())]
        lines += [f"    {line}" for line in _filter(memory, place)]
    lines.append("outputs:")
    for name, address in (ports["out_a"], ports["out_b"]):
        lines += [f"  {text(name)}:", *(f"    {line}" for line in address.splitlines())]
    lines += ["m3mix:", *(f"  {key}: {text(ports[key][0])}" for key in _SOCKETS)]
    lines.append(f"  switch: {position}")
    xtra = [f"    {line}" for line in _filter(memory, "xtra")]
    if memory[0] & registers.XTRA:
        lines += ["  xtra:", *xtra] if xtra else ["  xtra: {}"]
    elif xtra:
        lines += ["  # Stored, but Xtra is off:", "  # xtra:", *(f"  #{x[1:]}" for x in xtra)]
    if any(memory[registers.FREE]):
        lines.append(
            f"# The free bytes, from address 32: {memory[registers.FREE].hex(' ').upper()}"
        )
    return "\n".join([*lines, ""])


def _filter(memory: bytes, place: str) -> Iterator[str]:
    stored = registers.stored_filter(memory, place)
    yield from filter_lines(registers.live_filter(memory, place))
    if not memory[0] & registers.MAPPER:
        for line in filter_lines(Filter(channels=stored.channels)):
            yield f"# {line}  (stored, but the channel mapper is off)"
