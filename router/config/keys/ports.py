"""The keys of inputs and outputs, and of the filter that they share with routes."""

from router.config import drivers
from router.config.keys import readers
from router.config.keys.forms import (
    NAMES,
    NOTHING,
    TEXT,
    Key,
    either,
    named,
    number,
    several,
    spans,
    table,
    words,
)
from router.config.keys.readers import (
    CONTROLLERS,
    SWITCH,
    TEMPO,
    byte_rate,
    milliseconds_or_off,
    numbers,
    seconds,
    seconds_or_off,
    some_of,
    whole,
    word,
)
from router.config.keys.rows import Row, keys_of
from router.config.syntax import values
from router.engine.rig import NOTE_OFF_FORMS, Address, InputSpec, OutputSpec
from router.midi.gestures import PEDALS
from router.midi.kinds import KINDS, TIMING_KINDS

MESSAGE_KINDS = KINDS | TIMING_KINDS
CHANNELS = spans(values.FIRST_CHANNEL, values.LAST_CHANNEL)

_PLACE = either(TEXT, number(1, 65534))
_KIND = words(MESSAGE_KINDS)
_BY_KIND = {"type": "object", "propertyNames": _KIND, "additionalProperties": CHANNELS}
_KINDS = either(several(either(_KIND, _BY_KIND)), {"type": "string", "pattern": ","}, NOTHING)

# For their defaults.
_ADDRESS = Address("", "")
_INPUT = InputSpec("", _ADDRESS)
_OUTPUT = OutputSpec("", _ADDRESS)


class FilterKeys:
    block = Key("The kinds of message that do not pass.", _KINDS)
    only = Key("The kinds of message that pass. All else is blocked.", _KINDS)
    channels = Key("Which channel plays which, such as {1: [1, 2], 10: []}.", named(CHANNELS))


FILTER = keys_of(FilterKeys)


class PortKeys:
    port = Key("The name of a port, as `mergebox ports` lists it.", TEXT)
    virtual = Key("The name of a new port, for other programs to connect to.", TEXT)
    serial = Key("The path of a UART.", TEXT)
    device = Key("The path of any MIDI byte stream.", TEXT)
    network = Key("The name of a session of network MIDI, as its peers see it.", TEXT)
    listen = Key("Where a session accepts invitations, such as 0.0.0.0:5004.", _PLACE)
    connect = Key("The HOST:PORT or the announced name that a session invites.", TEXT)
    allow = Key("The addresses and networks that may join a session, or all.", NAMES)
    peer_timeout = Row(
        "The silence after which a peer's notes are released.",
        seconds(0.5, 60),
        _ADDRESS.peer_timeout,
    )
    journal = Row(
        "Off for a peer that misreads the journal of a session.", SWITCH, _ADDRESS.journal
    )
    gaps = Row(
        "What a loss that no journal covers does to a peer's notes.",
        word(("release", "ignore"), "a way to treat gaps"),
        _ADDRESS.gaps,
    )
    driver = Key("What opens the port.", words(drivers.NAMES))
    usb_serial = Row(
        "Tells identical devices apart by their serial number.", readers.TEXT, _ADDRESS.usb_serial
    )
    usb_socket = Row(
        "Tells identical devices apart by their socket.", readers.TEXT, _ADDRESS.usb_socket
    )
    baud = Row("The speed of a UART.", whole(300, 12_000_000, "a speed"), _ADDRESS.baud)
    _filter = FILTER
    raw = Row(
        "For a control surface or a light desk, whose notes are not voices.", SWITCH, _INPUT.raw
    )


_PORT = keys_of(PortKeys)


class InputKeys:
    _port = _PORT
    tempo = Row("In the place of a port: the box's own clock, at this BPM.", TEMPO, None)
    release_after = Row(
        "For pads that send no note-off: when each note ends.",
        seconds_or_off(0.001, 60),
        _INPUT.release_after,
    )
    sensing_timeout = Row(
        "The silence that means a pulled cable.", seconds_or_off(0.1, 60), _INPUT.sensing_timeout
    )
    relative = Row("The controllers of its endless knobs.", CONTROLLERS, _INPUT.relative)
    mpe = Row("Each channel's bend and pressure belong to its notes.", SWITCH, _INPUT.mpe)
    follow = Row("The box's own clock takes the tempo of the clock master.", SWITCH, _INPUT.follow)
    carry = Row(
        "The controllers whose values go along to each new song's sounds.",
        numbers(0, 119, "a controller"),
        _INPUT.carry,
    )
    steady = Row(
        "On a network input, each message plays this long after its stamp, such as 20ms.",
        milliseconds_or_off(0.1),
        _INPUT.steady,
    )


INPUT = keys_of(InputKeys)


class BusyAfterKeys:
    program_change = Row(
        "For how long it is deaf on that channel, such as 30ms.",
        milliseconds_or_off(2),
        _OUTPUT.busy_after.program_change,
    )
    sysex = Row(
        "For how long it is deaf to all, such as 50ms.",
        milliseconds_or_off(2),
        _OUTPUT.busy_after.sysex,
    )


BUSY_AFTER = keys_of(BusyAfterKeys)


class OutputKeys:
    _port = _PORT
    rate = Row("Bytes a second.", byte_rate(10, 10_000_000), _OUTPUT.rate)
    clock = Key("auto, or the one input whose timing passes.", TEXT)
    running_status = Row("Leaves out repeated status bytes.", SWITCH, _OUTPUT.running_status)
    sysex_gap = Row("A pause after each SysEx, such as 50ms.", seconds(0, 10), _OUTPUT.sysex_gap)
    note_off = Row(
        "The form in which releases leave.", word(NOTE_OFF_FORMS, "a form"), _OUTPUT.note_off
    )
    first_program = Row(
        "1 if the synth's display counts its programs from 1.",
        whole(0, 1, "0 or 1"),
        _OUTPUT.first_program,
    )
    clock_divide = Row(
        "One tick in so many passes.", whole(1, 96, "a divisor"), _OUTPUT.clock_divide
    )
    delay = Row(
        "Everything leaves this much later, such as 12ms.", milliseconds_or_off(1), _OUTPUT.delay
    )
    steady = Row(
        "Evens out the ticks, for at most this delay, such as 4ms.",
        milliseconds_or_off(0.02),
        _OUTPUT.steady,
    )
    busy_after = Key("For a synth that is deaf for a moment after these.", table(BUSY_AFTER))
    pedals = Row(
        "Which of the controllers 64, 66, 67 and 69 are pedals there.",
        some_of(PEDALS, "a pedal"),
        _OUTPUT.pedals,
    )


OUTPUT = keys_of(OutputKeys)
