"""The desk's display and LEDs: what they should show, and the fewest bytes that get them there."""

from dataclasses import dataclass

from router.devices.ezbus import protocol
from router.devices.ezbus.protocol import ALL, CELLS, COLUMNS


@dataclass(frozen=True)
class Picture:
    text: str
    underscore: int = protocol.NO_UNDERSCORE
    select_led: int = protocol.NO_LEDS
    v_led: int = 0


def rows(top: str, bottom: str) -> str:
    return "".join(protocol.showable(row)[:COLUMNS].ljust(COLUMNS) for row in (top, bottom))


def about(name: str, news: str) -> str:
    """A row in which the name gives way to the news."""
    return f"{protocol.showable(name)[: COLUMNS - len(news) - 1]} {news}"


def heading(song: str, part: str | None, bank: int) -> str:
    """Where a song and its part are both long, each has half of the room."""
    song = protocol.showable(song)
    if part is None:
        return f"{song:13.13} Bank {bank}"
    part = protocol.showable(part)[: max(8, 16 - len(song))]
    return f"{f'{song[: 16 - len(part)]} {part}':17} B{bank}"


def redraw(old: Picture | None, new: Picture) -> bytes:
    messages = b""
    changed = [cell for cell in range(CELLS) if not old or old.text[cell] != new.text[cell]]
    if changed or not old or old.underscore != new.underscore:
        start, end = (changed[0], changed[-1] + 1) if changed else (0, 0)
        messages += protocol.set_text(ALL, new.text[start:end], start, new.underscore)
    if not old or (old.select_led, old.v_led) != (new.select_led, new.v_led):
        messages += protocol.set_leds(ALL, new.select_led, new.v_led)
    return messages
