"""Readers for the values of flags."""

import argparse
import math
from collections.abc import Callable

from router.midi.names import from_hex
from router.midi.parser import is_whole


def number(low: int, high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isascii() and text.isdigit() and len(text) <= 10 and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f"{text!r} is not a number from {low} to {high}")
        return int(text)

    return read


def numbers(low: int, high: int) -> Callable[[str], list[int]]:
    """`3`, `0-7` or `1,4-6`."""

    def read(text: str) -> list[int]:
        ends = [[*map(number(low, high), part.split("-", 1))] for part in text.split(",")]
        if any(first_and_last != sorted(first_and_last) for first_and_last in ends):
            raise argparse.ArgumentTypeError(f"{text!r} is not a rising range")
        return [found for span in ends for found in range(span[0], span[-1] + 1)]

    return read


def hex_bytes(text: str) -> bytes:
    try:
        return from_hex(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not hex") from None


def whole_messages(text: str) -> bytes:
    if not (data := hex_bytes(text)) or not is_whole(data):
        raise argparse.ArgumentTypeError(f"{text!r} is not whole MIDI messages")
    return data


def pause(text: str) -> float:
    return 0.0 if float(text) == 0 else seconds(text)


def seconds(text: str) -> float:
    if not (math.isfinite(value := float(text)) and 0 < value <= 86400):
        raise argparse.ArgumentTypeError(f"{text!r} is not a time in seconds, up to a day")
    return value
