"""Reads the lines of `mergebox.txt`. A mistake costs only its own setting.

No message repeats anything from the file, since a password can stray into any line.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from router.card.document import Document
from router.common.password import is_hash, objection
from router.config.syntax.problems import Hint
from router.config.syntax.values import NO, YES

_LINE = re.compile(r"([^\r\n\u2028\u2029]*)(?:\r\n|.|$)", re.DOTALL)
_SPACE = r"[\s\ufeff\u200b\x1a]*"
_COMMENT = re.compile(rf"{_SPACE}(?:$|#|;|//)")
_SETTING = re.compile(rf"([^=:]*)[=:]{_SPACE}(.*?){_SPACE}")
_STRAIGHT = str.maketrans("\u2018\u2019\u201a\u201c\u201d\u201e", "'''\"\"\"")


class _MistakeError(Exception):
    """What is wrong with a value, in whole sentences."""


@dataclass
class Settings:
    values: dict[str, str] = field(default_factory=dict)  # those that can be used, by key
    lines: dict[str, int] = field(default_factory=dict)  # of each key that has any value
    passwords: list[range] = field(default_factory=list)  # where the panel's stands in the text
    problems: list[str] = field(default_factory=list)


def settings_of(document: Document, file: str) -> Settings:
    settings = Settings()
    for number, line in enumerate(_LINE.finditer(document.text), 1):
        if not _COMMENT.match(line[1]):
            try:
                _take(settings, number, line, document.is_guess)
            except _MistakeError as mistake:
                settings.problems.append(f"{file}, line {number}: {mistake}")
    settings.problems += [f"{file}: {mistake}" for mistake in _between_lines(settings)]
    return settings


def _take(settings: Settings, number: int, line: re.Match[str], is_guess: bool) -> None:
    if not (setting := _SETTING.fullmatch(line[1])):
        raise _MistakeError("This is no setting. Write it as key = value, or begin it with #.")
    key = _KEYS.get(re.sub(r"[\W_]", "", setting[1]).casefold())
    if not key:
        raise _MistakeError(f"There is no such setting. {Hint(setting[1].strip(), _READERS)}")
    if not (text := _unquoted(setting[2])):
        return
    earlier, earlier_line = settings.values.get(key), settings.lines.get(key)
    settings.lines[key] = number
    value = _READERS[key](text)
    if key == "password":
        settings.passwords.append(range(*(line.start() + at for at in setting.span(2))))
        if earlier and is_hash(earlier) != is_hash(value):  # a new one, beside the old one's hash
            value = earlier = value if is_hash(earlier) else earlier
    settings.values[key] = value
    if earlier not in (None, value):
        raise _MistakeError(f"Line {earlier_line} sets {key} too. The later one counts.")
    if is_guess and not value.isascii():
        raise _MistakeError(
            "The file is not in UTF-8, so an accent or a sign here may have been misread. "
            "If it does not work, write it again, and save the file as UTF-8."
        )


def _between_lines(settings: Settings) -> Iterator[str]:
    values, lines = settings.values, settings.lines
    if ("hotspot" in lines or "wifi" in lines) and "wifi_password" not in lines:
        yield "Wi-Fi is not set up, because it needs a wifi_password. No open network is used."
    if "wifi_password" in lines and not ("hotspot" in lines or "wifi" in lines):
        yield "There is a wifi_password, but no network. Write its name after hotspot or wifi."
    if "hotspot" in values and not values.get("wifi_password", "").isascii():
        del values["hotspot"]
        yield "There is no hotspot, because not all phones can use a wifi_password with accents."


def _unquoted(text: str) -> str:
    is_quoted = re.fullmatch(r"""(["']).*\1""", text.translate(_STRAIGHT))
    text = text[1:-1] if is_quoted else text
    # Rich text has an emoji as two halves.
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return unicodedata.normalize("NFC", text).replace("\xa0", " ")


def _word(text: str) -> str:
    """Only here can # begin a comment. In a password or a network's name it is a character."""
    return _unquoted(text.partition("#")[0].strip()).casefold()


def _printable(text: str) -> str:
    if any(unicodedata.category(character) == "Cc" for character in text):
        raise _MistakeError("It has a tab or another invisible character in it. Write it again.")
    return text


def _name(text: str) -> str:
    name = _word(text).removesuffix(".local")
    if name == "localhost" or not re.fullmatch(r"(?!-)[a-z0-9-]{1,63}(?<!-)", name):
        raise _MistakeError(
            "The box cannot have this name. Use up to 63 letters from a to z and digits, "
            "with a hyphen in place of a space."
        )
    return name


def _country(text: str) -> str:
    if not re.fullmatch("[a-z]{2}", code := _word(text)):
        raise _MistakeError("Write the country as its two letters, such as US, GB or DE.")
    return "GB" if code == "uk" else code.upper()


def _password(text: str) -> str:
    """An editor curls a quote, but a phone's password field does not."""
    if text.startswith("scrypt-") and not is_hash(text):
        raise _MistakeError("The hidden password has been changed. Write a new one in its place.")
    if why := objection(_printable(text)):
        raise _MistakeError(f"This password is not used. {why}")
    return text.translate(_STRAIGHT)


def _network(text: str) -> str:
    if len(_printable(text).encode()) > 32:
        raise _MistakeError("A network's name has at most 32 characters, and fewer with accents.")
    return text


def _wifi_password(text: str) -> str:
    text = _printable(text).translate(_STRAIGHT)
    if not (8 <= len(text.encode()) <= 63 or re.fullmatch("[0-9a-fA-F]{64}", text)):
        raise _MistakeError("Wi-Fi is not set up, because its password needs 8 to 63 characters.")
    return text


def _din(text: str) -> str:
    if (word := _word(text)) not in (*YES, *NO):
        raise _MistakeError("Write din = yes, or din = no.")
    return "yes" if word in YES else "no"


_READERS: dict[str, Callable[[str], str]] = {
    "name": _name,
    "country": _country,
    "password": _password,
    "hotspot": _network,
    "wifi": _network,
    "wifi_password": _wifi_password,
    "din": _din,
}
_KEYS = {key.replace("_", ""): key for key in _READERS}
