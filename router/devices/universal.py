"""The universal SysEx messages, and the makers' IDs, in words."""

from functools import reduce
from operator import xor

from router.devices.dialogue import MalformedError

HEADS = (b"\xf0\x7e", b"\xf0\x7f")

_MAKERS = {
    "01": "Sequential",
    "04": "Moog",
    "06": "Lexicon",
    "07": "Kurzweil",
    "0F": "Ensoniq",
    "10": "Oberheim",
    "18": "E-mu",
    "33": "Clavia",
    "3E": "Waldorf",
    "40": "Kawai",
    "41": "Roland",
    "42": "Korg",
    "43": "Yamaha",
    "44": "Casio",
    "47": "Akai",
    "7D": "non-commercial",
    "00 00 0E": "Alesis",
    "00 00 66": "Mackie",
    "00 01 39": "Event",
    "00 20 29": "Novation",
    "00 20 32": "Behringer",
    "00 20 33": "Access",
    "00 20 3C": "Elektron",
    "00 20 6B": "Arturia",
}
_MMC = (
    *("stop", "play", "deferred play", "fast forward", "rewind", "record in", "record out"),
    *("record pause", "pause", "eject", "chase", "command error reset", "reset"),
)
_NAMES = {
    "7E 01": "sample dump header",
    "7E 03": "sample dump request",
    "7E 06 01": "identity request",
    "7E 08": "tuning",
    "7E 09 01": "General MIDI on",
    "7E 09 02": "General MIDI off",
    "7E 09 03": "General MIDI 2 on",
    "7E 0D": "capability inquiry",
    "7E 7B": "end of file",
    "7E 7C": "wait",
    "7E 7D": "cancel",
    "7E 7E": "not acknowledged",
    "7E 7F": "acknowledged",
    "7F 02": "show control",
    "7F 06": "MMC command",
    **{f"7F 06 {code:02X}": f"MMC {name}" for code, name in enumerate(_MMC, 1)},
    "7F 07": "MMC response",
    "7F 08": "tuning",
}
_MASTER = {1: "volume", 2: "balance", 3: "fine tuning", 4: "coarse tuning"}


def maker(data: bytes) -> str:
    """Of the ID that `data` begins with."""
    code = data[: 3 if data[:1] == b"\0" else 1].hex(" ").upper()
    return _MAKERS.get(code, f"maker {code}")


def explain(sysex: bytes) -> str:
    if len(sysex) < 5:
        raise MalformedError("it has no sub-ID")
    return f"{'all devices' if sysex[2] == 0x7F else f'device {sysex[2]}'}, {_meaning(sysex)}"


def _meaning(sysex: bytes) -> str:
    ids = sysex[1:2] + sysex[3:-1]
    match list(ids):
        case [0x7E, 0x02, packet, *_]:
            if reduce(xor, sysex[1:-1]):
                raise MalformedError("its checksum is wrong")
            return f"sample dump packet {packet}"
        case [0x7E, 0x06, 0x02, *rest] if len(rest) in (9, 11):
            family, model = rest[-8] | rest[-7] << 7, rest[-6] | rest[-5] << 7
            named = f"{maker(bytes(rest))}, family {family}, model {model}"
            return f"identity: {named}, version {bytes(rest[-4:]).hex(' ').upper()}"
        case [0x7F, 0x01, 0x01, hours, minutes, seconds, frames]:
            return f"time code {hours & 0x1F:02}:{minutes:02}:{seconds:02}:{frames:02}"
        case [0x7F, 0x06, 0x44, 0x06, 0x01, hours, minutes, seconds, frames, _]:
            return f"MMC locate {hours & 0x1F:02}:{minutes:02}:{seconds:02}:{frames & 0x1F:02}"
        case [0x7F, 0x04, control, low, high] if control in _MASTER:
            return f"master {_MASTER[control]} {high << 7 | low}"
    longer, shorter = (ids[:count].hex(" ").upper() for count in (3, 2))
    return _NAMES.get(longer) or _NAMES.get(shorter) or f"sub-ID {longer[3:]}"
