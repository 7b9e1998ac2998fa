"""What a config may say, but probably does not mean. `mergebox check` prints these as notes."""

from collections.abc import Iterator

from router.box.setup import Setup
from router.config.describe.song_remarks import on_levels, on_orders, on_sounds
from router.engine.rig import Route, Shape
from router.midi.names import note_name


def remarks(setup: Setup) -> Iterator[str]:
    yield from _ports(setup)
    yield from on_sounds(setup)
    for source in [source.name for source in setup.rig.inputs if source.tempo]:
        if any(source in route.inputs and route.filter.only_playing for route in setup.all_routes):
            yield f"a route to a sound carries no clock, so give {source} a route with `to`."
    yield from dict.fromkeys(remark for route in setup.all_routes for remark in _conversions(route))
    yield from dict.fromkeys(remark for route in setup.all_routes for remark in _chords(route))
    yield from on_orders(setup)
    yield from on_levels(setup)


def _conversions(route: Route) -> Iterator[str]:
    sound, shape, title = (
        route.sound,
        route.filter.shape or Shape(),
        f"a conversion from {', '.join(route.inputs)}",
    )
    for conversion in route.filter.conversions:
        for setting in (makes.setting for _, makes in conversion.makes if makes.setting):
            names_a_channel = not conversion.stays_on_channel and setting.kind != "send"
            if sound and names_a_channel and setting.channel != sound.channel:
                played = f"{sound.name} on channel {sound.channel + 1}"
                yield f"{title} names channel {setting.channel + 1}, but its route plays {played}."
            if setting.kind == "note" and not shape.notes[setting.number]:
                yield f"{title} makes {note_name(setting.number)}, which its `notes` leave out."


def _chords(route: Route) -> Iterator[str]:
    """`{C2: [0, 4, 7]}` reads as the lowest notes that MIDI has."""
    chords = route.filter.shape and route.filter.shape.chords
    if chords and len(set(chords)) > 1:
        for key in (key for key, steps in enumerate(chords) if key and -key in steps):
            plays = f"the chord of {note_name(key)} plays {note_name(0)}"
            yield f"{plays}. A key's own chord takes notes, such as [C3, E3, G3], not intervals."


def _ports(setup: Setup) -> Iterator[str]:
    rig = setup.rig
    ways = {(tuple(route.inputs), tuple(route.outputs)) for route in setup.all_routes}
    read = {control.trigger.input for control in setup.controls}
    read |= {name for unit in setup.ezbus for name in (unit.input, unit.feedback) if name}
    played = {name for control in setup.controls for name in control.effect.to}
    played |= {name for unit in setup.ezbus for name in (*unit.to, unit.output) if name}
    played |= {sound.output for sound in setup.listed_sounds}
    for source in rig.inputs:
        if source.name not in read and not any(source.name in starts for starts, _ in ways):
            yield f"no route starts at {source.name}."
    for output in rig.outputs:
        players = {name for starts, ends in ways if output.name in ends for name in starts}
        if not (players or output.name in played or rig.auto_connect):
            yield f"no route leads to {output.name}."
        elif output.clock and output.clock not in players:
            yield f"{output.name} takes its clock from {output.clock}, but no route joins them."
