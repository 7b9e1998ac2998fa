"""An EZbus in the pure box.

Input a is the desk and output y its display. Output x is the DAW, and input b its feedback.
"""

from tests.support.boxed import ports

EZBUS = "F0 00 01 39 01"


def rig(profile, more=""):
    return ports() + f"ezbus: [{{input: a, to: x, {more} profile: {profile}}}]\n"


def table(entries):
    return f"{{controls: {{{entries}}}}}"


def sent(box, played):
    box.a(played)
    return box.heard().get("x", "")


def shown(box, chain):
    """Let the display's traffic go round the chain, and return the first unit."""
    for _ in range(4):
        box.wait(60)
        messages, box.writes["y"] = box.synth_at("y").sysex, []
        for message in messages:
            box.a(b"".join(chain.receive(message)))
    return chain.units[0]
