"""Reads `block`, `only` and `channels`, which an input, a route and an output may each have."""

from router.config import keys
from router.config.sections import slips
from router.config.sections.section import Problems, Section
from router.config.syntax import values
from router.config.syntax.problems import refuse
from router.config.syntax.tree import Map, Node, Text
from router.engine.rig import SAME_CHANNELS, Filter
from router.midi.kinds import CHANNEL_KINDS, KIND, KINDS, MTC, SYSEX

_EVERYTHING = frozenset(KIND)
_OF_A_FULL_FRAME = frozenset({MTC, SYSEX})


def read_filter(section: Section) -> Filter:
    blocked = section.get("block", lambda node: _kinds(section.problems, node), frozenset())
    passed = section.get("only", lambda node: _only(section.problems, node), _EVERYTHING)
    return Filter(
        blocked | (_EVERYTHING - passed),
        section.get("channels", lambda node: _channel_map(section.problems, node), SAME_CHANNELS),
        keeps_full_frame=len(passed & _OF_A_FULL_FRAME) == 1 and not blocked & _OF_A_FULL_FRAME,
    )


def _only(problems: Problems, node: Node) -> frozenset[int]:
    if not values.comma_items(node):
        refuse(node.line, "`only` names nothing", "Name what passes, like [note], or remove it.")
    return _kinds(problems, node)


def _kinds(problems: Problems, node: Node) -> frozenset[int]:
    named: set[int] = set()
    for item in values.comma_items(node):
        for kind, channels in item.pairs if isinstance(item, Map) else [(item, None)]:
            with problems.noted():
                named |= _statuses(problems, kind, channels)
    return frozenset(named)


def _statuses(problems: Problems, kind_node: Node, channels: Node | None) -> frozenset[int]:
    kind = values.word(kind_node, keys.MESSAGE_KINDS, "a kind of message")
    if channels is None or values.says(channels, "all"):
        return keys.MESSAGE_KINDS[kind]
    if kind not in CHANNEL_KINDS:
        refuse(kind_node.line, f"{kind} has no channel", f"Write `{kind}: all`.")
    chosen = read_channels(problems, channels, f"Write `{kind}: all`, or name the channels.")
    return frozenset(status for status in KINDS[kind] if status & 0x0F in chosen)


def _channel_map(problems: Problems, node: Node) -> tuple[tuple[int, ...], ...]:
    if isinstance(node, Text) and node.text.isdigit():
        cause = f"`channels: {node.text:.9}` does not say which channel plays which"
        refuse(node.line, cause, slips.for_a_lone_channel(node, on_route=False))
    mapped: dict[int, tuple[int, ...]] = {}
    for key, value in values.pairs(node, "channels: {1: [1, 2], 10: []}"):
        targets = read_channels(problems, value, "Name them, or write [] to drop this channel.")
        for channel in read_channels(problems, key, "Name the channel to map."):
            with problems.noted():
                if channel in mapped:
                    refuse(key.line, f"channel {channel + 1} is mapped twice", "Remove one.")
                mapped[channel] = targets
    return tuple(mapped.get(channel, same) for channel, same in enumerate(SAME_CHANNELS))


def read_channels(problems: Problems, node: Node, mend_if_missing: str) -> tuple[int, ...]:
    channels: dict[int, None] = {}
    with problems.noted():
        if values.is_nothing(node):
            refuse(node.line, "the channels are missing", mend_if_missing)
    for item in values.comma_items(node):
        with problems.noted():
            channels |= dict.fromkeys(values.channel_range(item))
    return tuple(channels)
