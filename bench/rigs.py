"""The rigs that are measured. In each, `in1` on channel 1 plays `out1` alone."""

SWITCHES = ("next_scene", "next_part", "transpose_up")  # the keys 0, 1 and 2 of `gig`

_IDLE_MASKS = (
    *("", "mtc", "song_select", "tune_request", "reset"),
    *("undefined", "sysex", "active_sensing", "program_change", "poly_pressure"),
)


def ports(inputs, outputs):
    def section(stem, count):
        return ", ".join(f"{stem}{n}: {{device: {stem}{n}}}" for n in range(1, count + 1))

    return f"inputs: {{{section('in', inputs)}}}\noutputs: {{{section('out', outputs)}}}\n"


def small():
    return ports(2, 1) + "routes: {from: [in1, in2], to: out1}\n"


def din():
    return small().replace("device: out1", "device: out1, rate: din")


def large(times=1):
    """Every input plays every output, which has its own channel. `times` repeats each route."""
    lines = ["routes:"]
    for output in range(1, 17):
        others = ",".join(str(channel) for channel in range(1, 17) if channel != output)
        for number, mask in enumerate(_IDLE_MASKS[:times]):
            for source in range(1, 17):
                is_first = (number, source) == (0, 1)
                channels = f'&c{output} {{"{others}": []}}' if is_first else f"*c{output} "
                ends = f"from: in{source}, to: out{output}"
                lines.append(f"- {{{ends}, channels: {channels}, block: [{mask}]}}")
    return ports(16, 16) + "\n".join(lines) + "\n"


def gig(turn=0):
    """16 x 16 ports, and a set list of 1,024 songs.

    Each plays six sounds, and has a conversion. Two of the six change with its part.
    """
    lines = [
        "routes: {from: in1, to: out1}",
        "controls:",
        *(f"- {{input: in16, note: {key}, do: {do}}}" for key, do in enumerate(SWITCHES)),
        "sounds:",
    ]
    for n in range(240):
        patch = f"bank: [81, {turn}], program: {n % 128}, volume: 100"
        lines.append(f" s{n}: {{to: out{1 + n % 16}, channel: {2 + n // 16}, {patch}}}")
    lines.append("scenes:")
    for song in range(1024):
        routes = []
        for route in range(8):
            keys = f"{song % 60}-{61 + (song * route) % 60}, transpose: {route - 3}"
            convert = ", convert: {when: channel_pressure, control_change: 74}" * (route == 0)
            ends = f"from: in{2 + min(route // 2, 2)}, sound: s{(song * 7 + route) % 240}"
            routes.append(f"{{{ends}, notes: {keys}{convert}}}")
        own, verse, chorus = (", ".join(some) for some in (routes[:4], routes[4:6], routes[6:]))
        lines += [f" song{song}:", f"  text: Song number {song}", f"  routes: [{own}]"]
        lines.append(f"  parts: {{verse: [{verse}], chorus: [{chorus}]}}")
    lines += [f"setlists: {{all: [{', '.join(f'song{n}' for n in range(1024))}]}}", "setlist: all"]
    return ports(16, 16) + "\n".join(lines) + "\n"


def set_list(turn=0):
    """16 x 16 ports, and 128 scenes of 24 splits. Each `turn` moves every split."""
    lines = ["routes: {from: in1, to: out1}", "scenes:"]
    for scene in range(128):
        lines.append(f" song{scene}:")
        for route in range(24):
            ends = f"from: in{2 + route % 15}, to: out{1 + (scene + route) % 16}"
            keys = f"{(scene + turn) % 60}-{61 + (scene * route) % 60}"
            lines.append(f" - {{{ends}, notes: {keys}, transpose: {route - 12}}}")
    return ports(16, 16) + "\n".join(lines) + "\n"
