"""Writes a first config for the ports that are present."""

import re
from collections.abc import Iterator
from itertools import count

from router.config.writing import flow_map
from router.ports.instruments import title, why_no_instrument
from router.ports.naming import Present
from router.ports.survey import Survey, addresses

_FOR_AN_EDITOR = """\
# An editor can complete and check this file. Run `mergebox schema > rig.schema.json` in
# its folder, and remove the first # from the next line.
## yaml-language-server: $schema=rig.schema.json
"""

_NOTHING_FOUND = """\
# No pair of MIDI devices was plugged in when this was written. So whatever is
# plugged in plays every other device. `mergebox ports` lists their names.

auto_connect: true
"""


def starter_config(found: Survey) -> str:
    sides = {"inputs": addresses(found.inputs), "outputs": addresses(found.outputs)}
    players, listeners = (
        [p for p in side.values() if not why_no_instrument(p)] for side in sides.values()
    )
    if not (players and listeners):
        return f"{_NOTHING_FOUND}\n{_FOR_AN_EDITOR}"
    names = _names([*players, *listeners])
    lines = ["# Written by `mergebox init`. After a change, try it with `mergebox check`."]
    for direction, ports in sides.items():
        lines += ["", f"{direction}:"]
        lines += [f"  {names[p]}: {flow_map(at)}" for at, p in ports.items() if p in names]
        unused = [at for at, port in ports.items() if port not in names] + found.uarts
        lines += [f"  # name: {flow_map(address)}" for address in unused]
    return "\n".join(
        [*lines, "", "routes:", *_routes(players, listeners, names), "", _FOR_AN_EDITOR]
    )


def _routes(
    players: list[Present], listeners: list[Present], names: dict[Present, str]
) -> Iterator[str]:
    is_alone = len({port.device for port in (*players, *listeners)}) == 1
    if is_alone:
        yield "  # This is one device. If it is a synth, turn its Local Control off."
    else:
        yield "  # SysEx is blocked, so that one synth cannot overwrite its twin."
    for player in players:
        others = [names[port] for port in listeners if is_alone or port.device != player.device]
        if others:
            ends = f"from: {names[player]}, to: [{', '.join(others)}]"
            yield f"  - {{{ends}, block: [sysex, reset]}}"


def _names(ports: list[Present]) -> dict[Present, str]:
    names: dict[Present, str] = {}
    for port in dict.fromkeys(ports):
        stem = re.sub(r"[^a-z0-9]+", "_", title(port).lower()).strip("_")[:56] or "port"
        numbered = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
        names[port] = next(name for name in numbered if name not in names.values())
    return names
