"""The EZbus's files: a backup of its mixes, and a Soft Profile."""

from pathlib import Path

from router.config.sections.section import Section
from router.config.syntax import values
from router.config.syntax.problems import refuse
from router.config.syntax.tree import Text
from router.config.writing import text
from router.devices.dialogue import MalformedError
from router.devices.ezbus import protocol
from router.devices.ezbus.jobs import Mixes
from router.devices.ezbus.protocol import MIX_SIZE, MIXES, SOFT_PROFILE_SIZE, Op
from router.librarian import backup, dumps, files


def render(unique_id: str, mixes: Mixes) -> bytes:
    lines = [f"unique_id: {text(unique_id)}", f"edit_buffer: {backup.hex_text(mixes[None])}"]
    numbered = [f"  {number}: {backup.hex_text(mixes[number])}" for number in range(MIXES)]
    return backup.render("ezbus", [*lines, "mixes:", *numbered])


def read(path: Path) -> tuple[str, Mixes]:
    """The unit's unique ID, and its mixes."""

    def body(top: Section) -> tuple[str, Mixes]:
        node = top.nodes.get("unique_id")
        return node.text if isinstance(node, Text) else "", _mixes(top)

    return backup.read(path, "ezbus", ("unique_id", "edit_buffer", "mixes"), body)


def _mixes(top: Section) -> Mixes:
    mixes: Mixes = {}
    if edited := top.get("edit_buffer", lambda n: backup.read_hex(n, MIX_SIZE, "the mix"), b""):
        mixes[None] = edited
    for key, node in (
        top.need("mixes", lambda n: values.pairs(n, "0: ..."), "Back it up again.") or ()
    ):
        with top.problems.noted():
            number = values.whole_number(key, 0, MIXES - 1, "the number of a mix")
            if number in mixes:
                refuse(key.line, f"mix {number} is given twice", "Remove one of them.")
            mixes[number] = backup.read_hex(node, MIX_SIZE, f"mix {number}")
    return mixes


def read_soft_profile(path: Path) -> bytes:
    """The bare table, or the SysEx that carries it."""
    data = files.read_bytes(path)
    if len(data) == SOFT_PROFILE_SIZE and max(data) < 0x80:
        return data
    try:
        for sysex in dumps.read_messages(path):
            if (message := protocol.parse(sysex)) and message.op is Op.SOFT_PROFILE:
                return message.data
    except MalformedError as error:
        raise files.FileError(f"The message in {path} is damaged: {error}.") from None
    raise files.FileError(f"{path} is neither {SOFT_PROFILE_SIZE} 7-bit bytes nor their SysEx.")
