"""Why a message was dropped or held, in plain words."""

from router.engine.counters import Drop

WORDS: dict[str, str] = {
    Drop.STRAY: "bytes that make no whole message",
    Drop.FILTERED: "it is blocked, or has no route",
    Drop.OVERRUN: "the system had no room",
    Drop.FEEDBACK: "an echo from a feedback loop",
    Drop.MALFORMED: "it breaks the M3 Mix's protocol",
    Drop.STALL: "the machine stood still for over a beat",
    Drop.CLOCK: "another input has the clock",
    Drop.DIVIDED: "the clock is divided",
    Drop.SHARED: "another player still holds it",
    Drop.THINNED: "a newer value replaced it",
    Drop.OVERFLOW: "the buffer was full",
    Drop.PANIC: "a panic began while it waited",
    Drop.SYSEX_CUT: "a SysEx was cut short",
    Drop.SYSEX_LIMIT: "a SysEx was past the limit",
    Drop.TOO_LARGE: "a SysEx was too large for the driver",
    Drop.UNSUPPORTED: "the driver cannot carry it",
    Drop.PORT_DOWN: "the port is down",
    "sysex": "a SysEx is under way",
    "sysex_gap": "the gap after a SysEx",
    "starter": "the input that sent Start may be about to tick",
    "rate": "the wire is busy",
    "stuck": "the port takes nothing",
    "busy": "the synth is deaf for a moment",
    "feedback_test": "a test for a feedback loop",
    "sound": "a sound is being recalled",
    "delay": "the output has a delay",
}

HARMLESS = (
    Drop.FILTERED,
    Drop.CLOCK,
    Drop.DIVIDED,
    Drop.SHARED,
    Drop.THINNED,
    Drop.PANIC,
    Drop.UNSUPPORTED,
)
"""The drops that are the merge at work."""
