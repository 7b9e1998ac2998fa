"""Its parameters, and their values in words.

A bare number is the code on the wire, except for the 8ths of a cycle. So a value that is counted
otherwise carries a unit: tempo 48 is `120 BPM`. A code that has no word is written `code 9`, so
that whatever a unit holds can be put back.
"""

import re
from dataclasses import dataclass
from enum import Enum

SETS = range(16)  # 0 is what the unit plays with, and the others are its presets
NO_ID = 0xFF  # the device ID of a unit that was never given one


class Group(Enum):
    GLOBAL = "global"
    LOCAL = "local"


@dataclass(frozen=True)
class Parameter:
    group: Group
    index: int
    name: str
    title: str  # as the manual has it
    bits: int
    words: tuple[str, ...] = ()  # by code; after a slash, other ways to write it
    is_numbered: bool = True  # whether a bare number is its code

    def has_meaning(self, code: int) -> bool:
        return code in self._codes

    def word(self, code: int) -> str:
        """Empty if it has none."""
        return self.words[code].partition("/")[0] if code < len(self.words) else ""

    def show(self, code: int) -> str:
        if self is DEVICE_ID and code == NO_ID:
            return "never set"
        if not self.words:
            return str(code)
        if not (word := self.word(code)):
            return f"code {code}"
        return f"{code} ({word})" if self.is_numbered else word

    def spell(self, code: int) -> str:
        """For a backup: every release reads it as the same code."""
        text = str(code) if self.is_numbered else self.word(code)
        return text if self._code_of(text) == code else f"code {code}"

    def read(self, text: str, *, is_stored: bool = False) -> int:
        """Raises `ValueError`, with what would do. A stored number need only fit the bits."""
        code = self._code_of(text)
        if code is None and is_stored and self.is_numbered:
            code = self._code_of(f"code {text}")
        if code is None:
            raise ValueError(f"Give {self.choices}.")
        return code

    @property
    def choices(self) -> str:
        if self.words in _SPANS:
            return _SPANS[self.words]
        words = ", ".join(map(self.word, range(len(self.words))))
        if not self.is_numbered:
            return f"one of {words}"
        return f"{self._codes[0]} to {self._codes[-1]}" + (f", or one of {words}" if words else "")

    @property
    def _codes(self) -> range:
        """Those that have a meaning."""
        if self.words:
            return range(len(self.words))
        if self in _SET_NUMBERS:
            return SETS
        return range(self is DEVICE_ID, 1 << self.bits)  # ID 0 would end all communication

    def _code_of(self, text: str) -> int | None:
        if raw := re.fullmatch(r"(?i)code +([0-9]{1,3})", text):
            return int(raw[1]) if (self is DEVICE_ID) <= int(raw[1]) < 1 << self.bits else None
        if self.is_numbered and re.fullmatch("[0-9]{1,3}", text):
            return int(text) if self.has_meaning(int(text)) else None
        spelt = _folded(text) if re.search("[a-zA-Z]", text) else text
        spellings = ([*map(_folded, word.split("/"))] for word in self.words)
        return next((code for code, ways in enumerate(spellings) if spelt in ways), None)


def _folded(text: str) -> str:
    """A mark before a digit stays, for `1-6 loops` are not 16."""
    return re.sub(r"[ _/.-](?![0-9])|(?<=[a-z])[ _]", "", text.casefold())


_EIGHTHS = tuple(map(str, (8, 4, 2, 6, 12, 16, 32, 64, 128, 256, *range(1, 97))))
_MODES = (
    *("LoopMode/LOP", "DelayMode/DEL", "ExpertMode/EXP", "StutterMode/Stu"),
    *("OutMode/Out", "InputMode/In", "ReplaceMode/rPL", "FlipMode/FLI"),
)
_INSERTS = (
    *("InsertOnly/INS", "Rehearse/rhr", "Replace/rPL", "Substitute/Sub"),
    *("Reverse/rEV", "HalfSpeed/h.SP", "Sustain/SUS"),
)
_SWITCHES = (
    *("Off", "Confirm/CnF", "CycleQuantize/CYC"),
    *("ConfirmCycle/CCY", "LoopQuantize/LOP", "ConfirmLoop/CLP"),
)
_CHANNELS = tuple(f"channel {n}/ch {n}" for n in range(1, 17))
_LOOPS = ("1 loop/1 loops", *(f"{n} loops" for n in range(2, 17)))
_TEMPOS = ("Off", *(f"{2 * code + 24} BPM" for code in range(1, 128)))
_SPANS = {
    _EIGHTHS: "1 to 96, 128 or 256",
    _CHANNELS: "0 to 15, or `channel 1` to `channel 16`",
    _LOOPS: "0 to 15, or `1 loop` to `16 loops`",
    _TEMPOS: "0 to 127, Off, or an even tempo from `26 BPM` to `278 BPM`",
}

_GLOBAL: tuple[tuple[str, str, int, tuple[str, ...]], ...] = (
    ("previous_set", "PrevParamSet", 7, ()),
    ("current_set", "ParamSet", 7, ()),
    ("midi_channel", "MIDIChannel", 7, _CHANNELS),
    ("receive_command", "MIDIReceiveCommand", 7, ("Off", "Notes", "Controllers")),
    ("first_key", "MIDIFirstKey", 7, ()),
    ("volume_controller", "MIDIVolCtrlr", 7, ()),
    ("feedback_controller", "MIDIFBCtrlr", 7, ()),
    ("first_loop", "MIDIFirstLoop", 7, ()),
    ("device_id", "MIDIDevID", 7, ()),
    ("sample_number_high", "MIDISampleNumHi", 7, ()),
    ("sample_number_low", "MIDISampleNumLo", 7, ()),
)
_LOCAL: tuple[tuple[str, str, int, tuple[str, ...]], ...] = (
    ("loop_delay", "Loop/Delay", 4, _MODES),
    ("quantize", "Timing Quantize", 2, ("Off", "Cycle/CYC", "8th Notes/8th", "Loop/LOP")),
    ("eighths_per_cycle", "8ths/Cycle", 7, _EIGHTHS),
    ("sync_mode", "SyncMode", 3, ("Off", "OutUserStartSong/Ous", "SyncIn/In", "SyncOut/Out")),
    ("threshold", "TrigThreshold", 4, tuple("012345678")),
    ("record_mode", "RecordMode", 2, ("Toggle/toG", "Sustain/SUS", "Safe/SAF")),
    ("overdub_mode", "OverdubMode", 1, ("Toggle/toG", "Sustain/SUS")),
    ("round_mode", "RoundMode", 1, ("Off", "Round/RND")),
    ("insert_mode", "InsertMode", 4, _INSERTS),
    ("mute_mode", "MuteMode", 1, ("Continuous/Cnt", "Start/StA")),
    ("overflow", "Overflow", 1, ("Play/PLY", "Stop/StP")),
    ("more_loops", "MoreLoops", 4, _LOOPS),
    ("auto_record", "AutoRecord", 1, ("Off", "On")),
    ("next_loop_copy", "Next LoopCopy", 2, ("Off", "Timing/ti", "Sound/Snd")),
    ("switch_quantize", "SwitchQuant", 3, _SWITCHES),
    ("velocity", "Velocity", 1, ("Off", "On")),
    ("sampler_style", "SamplerStyle", 2, ("Run", "Once/One", "Start/StA", "Attack/Att")),
    ("tempo", "Tempo", 7, _TEMPOS),
)
_FIRST_NUMBERED = 8  # the local ones before it are stored as words

GROUPS = {
    Group.GLOBAL: {n: Parameter(Group.GLOBAL, n, *row) for n, row in enumerate(_GLOBAL)},
    Group.LOCAL: {
        n: Parameter(Group.LOCAL, n, *row, is_numbered=n >= _FIRST_NUMBERED)
        for n, row in enumerate(_LOCAL, 1)
    },
}
"""Each group's parameters, by index."""

BY_NAME = {p.name: p for group in GROUPS.values() for p in group.values()}
DEVICE_ID = BY_NAME["device_id"]
_SET_NUMBERS = (BY_NAME["previous_set"], BY_NAME["current_set"])


def named(text: str) -> Parameter | None:
    """By our name or the manual's."""
    wanted = _folded(text).removeprefix("vgprm")
    wanted = {"8thcycle": "8thscycle", "timequantize": "quantize"}.get(wanted, wanted)
    return next((p for p in BY_NAME.values() if wanted in map(_folded, (p.name, p.title))), None)
