"""The forms that a key's value may take, as pieces of JSON Schema.

They describe the usual ways to write a value. The reader takes more, such as any letter case.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

Form = dict[str, Any]


@dataclass
class Key:
    meaning: str
    form: Form

    def __iter__(self) -> Iterator[str | Form]:
        return iter((self.meaning, self.form))


Keys = Mapping[str, Key]

TEXT: Form = {"type": ["string", "number", "boolean"]}  # YAML takes some names for the other two
TIME: Form = {"type": ["number", "string"]}
SWITCH: Form = {"enum": [True, False, "true", "false", "yes", "no", "on", "off"]}
OFF: Form = {"enum": ["off", False]}
NOTHING: Form = {"type": "null"}


def number(low: int, high: int) -> Form:
    quoted = {"pattern": "^[-+]?[0-9][0-9,_]*$"}
    return {"type": ["integer", "string"], "minimum": low, "maximum": high, **quoted}


def words(choices: Iterable[str]) -> Form:
    return {"enum": list(choices)}


def either(*forms: Form) -> Form:
    return {"anyOf": list(forms)}


def several(form: Form) -> Form:
    """A list, or one that stands for a list of one."""
    return either({"type": "array", "items": form}, form)


NAMES = several(TEXT)
HEX = several(TEXT)


def table(keys: Keys, *required: str) -> Form:
    described = {name: {"description": key.meaning, **key.form} for name, key in keys.items()}
    form = {"type": "object", "properties": described, "additionalProperties": False}
    return form | ({"required": list(required)} if required else {})


def named(form: Form) -> Form:
    """A table whose keys are the author's own."""
    return {"type": ["object", "null"], "additionalProperties": form}


def spans(low: int, high: int) -> Form:
    """Numbers, and ranges such as `1-8`."""
    return several({"type": ["integer", "string"], "minimum": low, "maximum": high})
