"""A key whose value can be read alone is one row: its meaning, its reader and its default.

The keys of a section are written as a class, so that mypy knows the type that each one reads.
"""

from typing import Generic, TypeVar

from router.config.keys.forms import Key, Keys
from router.config.keys.readers import Reader

T = TypeVar("T")
D = TypeVar("D")


class Row(Key, Generic[T, D]):
    def __init__(self, meaning: str, reader: Reader[T], default: D) -> None:
        written = _written(default, reader)
        super().__init__(meaning, reader.form | ({} if written is None else {"default": written}))
        self.reader = reader
        self.read = reader.read
        self.default = default

    def __set_name__(self, section: type, name: str) -> None:
        self.name = _key_name(name)


def keys_of(section: type) -> Keys:
    """In the order of the class. A table among them gives all its keys at that place."""
    keys: dict[str, Key] = {}
    for name, value in vars(section).items():
        if not name.startswith("__"):
            keys |= {_key_name(name): value} if isinstance(value, Key) else value
    return keys


def _written(default: object, reader: Reader[T]) -> str | float | None:
    """As an author would write it. None if leaving the key out is the only way to say it."""
    for word, value in reader.words.items():
        if value == default:
            return word
    return default if isinstance(default, str | int | float) and default != "" else None


def _key_name(attribute: str) -> str:
    return attribute.removesuffix("_")  # Python has taken `from`
