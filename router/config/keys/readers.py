"""The sorts of value that can be read from their node alone.

Each is given its bounds once, and makes of them both its reading and its form in the schema.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from router.config.keys import forms
from router.config.keys.forms import OFF, TIME, Form, either
from router.config.syntax import values
from router.config.syntax.problems import BadValueError, quoted, refuse
from router.config.syntax.tree import Node
from router.engine.rig import DIN_RATE, FASTEST, SLOWEST, UNLIMITED

T = TypeVar("T")


@dataclass(frozen=True)
class Reader(Generic[T]):
    read: Callable[[Node], T]
    form: Form
    bounds: tuple[float, float] | None = None
    words: Mapping[str, T] = field(default_factory=dict)  # that stand for a value, as `off` for 0
    has_decimals: bool = False


def _within(form: Form, low: float, high: float) -> Form:
    return form | {"minimum": low, "maximum": high}


TEXT = Reader(values.text, forms.TEXT)
SWITCH = Reader(values.boolean, forms.SWITCH)
TEMPO = Reader(values.tempo, _within(TIME, SLOWEST, FASTEST), (SLOWEST, FASTEST), has_decimals=True)


def word(choices: Collection[str], what: str) -> Reader[str]:
    """`what` ends the sentence "'x' is not ...", here and below."""
    return Reader(lambda node: values.word(node, choices, what), forms.words(choices))


def choice(words: Mapping[str, T], what: str) -> Reader[T]:
    """A word, which is read as what it stands for."""
    return Reader(lambda n: words[values.word(n, words, what)], forms.words(words), words=words)


def whole(low: int, high: int, what: str) -> Reader[int]:
    form = forms.number(low, high)
    return Reader(lambda node: values.whole_number(node, low, high, what), form, (low, high))


def seconds(low: float, high: float) -> Reader[float]:
    form = _within(TIME, low, high)
    return Reader(lambda n: values.seconds(n, low, high), form, (low, high), has_decimals=True)


def seconds_or_off(low: float, high: float) -> Reader[float]:
    def read(node: Node) -> float:
        return 0.0 if values.says_no(node) else values.seconds(node, low, high)

    form = either(_within(TIME, 0, high), OFF)  # from 0, which is a way to write off
    return Reader(read, form, (low, high), {"off": 0.0}, has_decimals=True)


def milliseconds_or_off(most: float) -> Reader[float]:
    """A time of up to `most` seconds: so short that a number beyond it has likely lost its unit."""
    time = seconds_or_off(0, most)

    def read(node: Node) -> float:
        try:
            return time.read(node)
        except BadValueError:
            cause = f"{quoted(values.text(node))} is not a usable time"
            refuse(node.line, cause, f"Give up to {most * 1000:g}ms, and write the unit: 4ms.")

    return replace(time, read=read)


def byte_rate(low: int, high: int) -> Reader[float]:
    words = {"din": DIN_RATE, "unlimited": UNLIMITED}
    number = whole(low, high, "din, unlimited or a rate in bytes a second")

    def read(node: Node) -> float:
        return next((words[w] for w in words if values.says(node, w)), None) or number.read(node)

    return Reader(read, either(forms.words(words), number.form), number.bounds, words)


def power(words: Mapping[str, float], low: float, high: float) -> Reader[float]:
    """Of a curve."""
    named = choice(words, "a curve")

    def read(node: Node) -> float:
        text = values.text(node)
        if text[0].isalpha():
            return named.read(node)
        is_number = text.isascii() and text.replace(".", "", 1).isdigit()
        if not (is_number and low <= float(text) <= high):
            mend = f"Give {', '.join(words)}, or a power from {low:g} to {high:g}."
            refuse(node.line, f"{quoted(text)} is not a curve", mend)
        return float(text)

    form = either(named.form, _within({"type": "number"}, low, high))
    return Reader(read, form, (low, high), words, has_decimals=True)


def span(low: int, high: int, what: str) -> Reader[range]:
    """One range, such as `64-127`."""
    form, words = _within(forms.TEXT, low, high), {"all": range(low, high + 1)}
    return Reader(lambda node: values.number_range(node, low, high, what), form, (low, high), words)


def numbers(low: int, high: int, what: str) -> Reader[tuple[int, ...]]:
    """A list of numbers and ranges."""
    return _list_of(span(low, high, what).read, low, high)


def some_of(choices: tuple[int, ...], what: str) -> Reader[tuple[int, ...]]:
    """A list of these numbers. It may be empty."""
    mend = f"Give some of {', '.join(map(str, choices))}, or write [] for none."

    def read_one(node: Node) -> int:
        if values.text(node) not in map(str, choices):
            refuse(node.line, f"{quoted(values.text(node))} is not {what}", mend)
        return int(values.text(node))

    def read(node: Node) -> tuple[int, ...]:
        values.must_be_given(node, mend)
        if values.says(node, "all", "none"):
            return choices if values.says(node, "all") else ()
        return tuple(map(read_one, values.comma_items(node)))

    return Reader(read, forms.spans(min(choices), max(choices)))


def _list_of(read_range: Callable[[Node], range], low: int, high: int) -> Reader[tuple[int, ...]]:
    def read(node: Node) -> tuple[int, ...]:
        ranges = map(read_range, values.comma_items(node))
        return tuple(dict.fromkeys(number for found in ranges for number in found))

    return Reader(read, forms.spans(low, high), (low, high), {"all": tuple(range(low, high + 1))})


NOTES = _list_of(values.note_range, 0, 127)
NUMBERS = numbers(0, 127, "a number")
CONTROLLERS = numbers(0, 127, "a controller")
CHANNEL = whole(values.FIRST_CHANNEL, values.LAST_CHANNEL, "a channel")
VALUE = whole(0, 127, "a value")
VOLUME = whole(0, 127, "a volume")


def never_empty(reader: Reader[T], mend: str) -> Reader[T]:
    def read(node: Node) -> T:
        values.must_be_given(node, mend)
        return reader.read(node)

    return replace(reader, read=read)
