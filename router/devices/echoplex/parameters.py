"""Its parameters, and their values in the manual's words.

Where the manual lists no values, they are plain numbers within the parameter's bits. A value that
has no word of its own is written `code 9`, so that whatever a unit holds can be put back.
"""

import re
from dataclasses import dataclass
from enum import Enum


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
    words: tuple[str, ...] = ()  # by code; after a slash, what the unit's display shows

    def show(self, code: int) -> str:
        if not self.words:
            return str(code)
        return self.words[code].partition("/")[0] if code < len(self.words) else f"code {code}"

    def spell(self, code: int) -> str:
        """As `show`, but sure to be read back as the same code."""
        try:
            if self.read(self.show(code)) == code:
                return self.show(code)
        except ValueError:
            pass
        return f"code {code}"

    def read(self, text: str) -> int:
        """Raises `ValueError`, with what would do."""
        raw = re.fullmatch(r"(?i)code +([0-9]{1,3})", text)
        if raw and int(raw[1]) in self._numbers:
            return int(raw[1])
        spelt = _folded(text) if re.search("[a-zA-Z]", text) else text  # 1/8 is not 18
        for code, word in enumerate(self.words):
            if spelt in map(_folded, word.split("/")):
                return code
        if not self.words and re.fullmatch("[0-9]{1,3}", text) and int(text) in self._numbers:
            return int(text)
        raise ValueError(f"Give {self.choices}.")

    @property
    def choices(self) -> str:
        if not self.words:
            return f"{self._numbers[0]} to {self._numbers[-1]}"
        if self.words is _EIGHTHS:
            return "1 to 96, 128 or 256"
        return "one of " + ", ".join(map(self.show, range(len(self.words))))

    @property
    def _numbers(self) -> range:
        return range(self is DEVICE_ID, 1 << self.bits)  # ID 0 would end all communication


def _folded(text: str) -> str:
    return re.sub(r"[ _/-]", "", text.casefold())


_EIGHTHS = tuple(map(str, (8, 4, 2, 6, 12, 16, 32, 64, 128, 256, *range(1, 97))))
_MODES = (
    *("LoopMode/LOP", "DelayMode/DEL", "ExpertMode/EXP", "StutterMode/Stu"),
    *("OutMode/Out", "InputMode/In", "ReplaceMode/rPL", "FlipMode/FLI"),
)
_GLOBAL = (
    ("previous_set", "PrevParamSet"),
    ("current_set", "ParamSet"),
    ("midi_channel", "MIDIChannel"),
    ("receive_command", "MIDIReceiveCommand"),
    ("first_key", "MIDIFirstKey"),
    ("volume_controller", "MIDIVolCtrlr"),
    ("feedback_controller", "MIDIFBCtrlr"),
    ("first_loop", "MIDIFirstLoop"),
    ("device_id", "MIDIDevID"),
    ("sample_number_high", "MIDISampleNumHi"),
    ("sample_number_low", "MIDISampleNumLo"),
)
_LOCAL: tuple[tuple[str, str, int, tuple[str, ...]], ...] = (
    ("loop_delay", "Loop/Delay", 4, _MODES),
    ("quantize", "Timing Quantize", 2, ("Off", "Cycle/CYC", "8th Notes/8th", "Loop/LOP")),
    ("eighths_per_cycle", "8ths/Cycle", 7, _EIGHTHS),
    ("sync_mode", "SyncMode", 3, ("Off", "OutUserStartSong/Ous", "SyncIn/In", "SyncOut/Out")),
    ("threshold", "TrigThreshold", 4, tuple("012345678")),
    ("record_mode", "RecordMode", 2, ("Toggle/toG", "Sustain/SUS", "Safe/SAF")),
    ("overdub_mode", "OverdubMode", 1, ("Toggle/toG", "Sustain/SUS")),
    ("round_mode", "RoundMode", 1, ()),
    ("insert_mode", "InsertMode", 4, ()),
    ("mute_mode", "MuteMode", 1, ()),
    ("overflow", "Overflow", 1, ()),
    ("more_loops", "MoreLoops", 4, ()),
    ("auto_record", "AutoRecord", 1, ()),
    ("next_loop_copy", "Next LoopCopy", 2, ()),
    ("switch_quantize", "SwitchQuant", 3, ()),
    ("velocity", "Velocity", 1, ()),
    ("sampler_style", "SamplerStyle", 2, ()),
    ("tempo", "Tempo", 7, ()),
)

GROUPS = {
    Group.GLOBAL: {n: Parameter(Group.GLOBAL, n, *row, 7) for n, row in enumerate(_GLOBAL)},
    Group.LOCAL: {n: Parameter(Group.LOCAL, n, *row) for n, row in enumerate(_LOCAL, 1)},
}
"""Each group's parameters, by index."""

BY_NAME = {p.name: p for group in GROUPS.values() for p in group.values()}
DEVICE_ID = BY_NAME["device_id"]


def named(text: str) -> Parameter | None:
    """By our name or the manual's."""
    wanted = _folded(text).removeprefix("vgprm")
    wanted = {"8thcycle": "8thscycle", "timequantize": "quantize"}.get(wanted, wanted)
    return next((p for p in BY_NAME.values() if wanted in map(_folded, (p.name, p.title))), None)
