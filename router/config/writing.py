"""Writes pieces of a config, quoted so that any name reads back as it is."""

import json
from collections.abc import Collection, Iterator

from router.engine.rig import DIN_BAUD, Address, Filter
from router.midi.kinds import CHANNEL_KINDS, KINDS, TIMING_KINDS
from router.midi.names import spans


def text(value: str) -> str:
    return json.dumps(value, ensure_ascii=not value.isprintable())


def address_lines(address: Address) -> Iterator[str]:
    options = {"usb_serial": address.usb_serial, "usb_socket": address.usb_socket}
    options |= {"listen": address.listen, "connect": address.connect}
    yield from (f"{k}: {text(v)}" for k, v in {address.key: address.target, **options}.items() if v)
    if address.allow:
        yield f"allow: [{', '.join(map(text, address.allow))}]"
    for key in ("peer_timeout", "journal", "gaps"):
        if (value := getattr(address, key)) != getattr(Address("", ""), key):
            yield f"{key}: {json.dumps(value)}"
    if address.driver != "auto":
        yield f"driver: {address.driver}"
    if address.baud != DIN_BAUD:
        yield f"baud: {address.baud}"


def flow_map(address: Address) -> str:
    return f"{{{', '.join(address_lines(address))}}}"


def kinds_in(named: Collection[int]) -> Iterator[tuple[str, list[int]]]:
    """The fewest kinds that have these status bytes. Each has its channels, unless it is whole."""
    left = set(named)
    for kind, statuses in (KINDS | TIMING_KINDS).items():
        if statuses <= left:
            left -= statuses
            yield kind, []
        elif kind in CHANNEL_KINDS and statuses & left:
            yield kind, sorted({status & 0x0F for status in statuses & left})


def filter_lines(place: Filter) -> Iterator[str]:
    blocks = []
    for kind, channels in kinds_in(place.block):
        blocks.append(f"{kind}: [{spans(c + 1 for c in channels)}]" if channels else f"{kind}: all")
    if blocks:
        yield f"block: {{{', '.join(blocks)}}}"
    moved = {
        c + 1: [to + 1 for to in ends] for c, ends in enumerate(place.channels) if ends != (c,)
    }
    if moved:
        yield f"channels: {moved}"
