"""However the file was saved, it means the same, and only its password changes."""

import pytest

from router.card.document import document_of
from router.card.settings import settings_of
from router.common.password import key_for

TEXT = "# Zoë\u2019s café\nname = stage\npassword = open sesame\n\nhotspot = band\n"
TEXT += "wifi_password = 12345678"
TEXTEDIT = (
    b"{\\rtf1\\ansi\\ansicpg1252\\cocoartf2761\n{\\fonttbl\\f0\\fswiss\\fcharset0 Helvetica;}\n"
    b"{\\colortbl;\\red255\\green255\\blue255;}\n{\\*\\expandedcolortbl;;}\n\\pard\\tx566\n\n"
    b"\\f0\\fs24 \\cf0 hotspot = Zo\\'eb\\'92s \\uc0\\u55356 \\u57273 \\\n"
    b"password = %s\\\nwifi_password = a\\\\b\\{c\\}de}"
)


def read(text):
    return settings_of(document_of(text if isinstance(text, bytes) else text.encode()), "file")


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252", "mac_roman"]
)
def test_all_but_the_password_stays_as_it_was_saved(pi, encoding, end):
    text = TEXT.replace("\n", end)
    card = pi.boot(text.encode(encoding))
    assert (card.problems, pi.read("proc/sys/kernel/hostname")) == ((), "stage")
    assert pi.file.read_bytes() == text.replace("open sesame", card.password).encode(encoding)


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman"])
@pytest.mark.parametrize("name", ["Café", "Bühne", "Jo\u2019s phone", "Größe", "España"])
def test_an_accent_in_an_old_encoding_is_guessed_and_that_is_said(encoding, name):
    settings = read(f"wifi = {name}\nwifi_password = 12345678".encode(encoding))
    (problem,) = settings.problems
    assert (settings.values["wifi"], "save the file as UTF-8" in problem) == (name, True)


def test_textedits_rich_text_is_read():
    values = read(TEXTEDIT % b"").values
    assert values == {"hotspot": "Zoë\u2019s \U0001f3b9", "wifi_password": "a\\b{c}de"}


@pytest.mark.parametrize(
    "typed", [b"\\'e9t\\'e9 {\\b in} Rome", b"\\i\\'e9t\\u233 \\'e9\\i0  in Rome"]
)
def test_rich_text_is_still_whole_once_its_password_is_hidden(pi, typed):
    card = pi.boot(TEXTEDIT.replace(b"\\\npass", b"\\uc1\\\npass") % typed)
    assert key_for("été in Rome", card.password)
    assert b"Rome" not in pi.file.read_bytes()
    assert read(pi.file.read_bytes()).values == read(TEXTEDIT % card.password.encode()).values


@pytest.mark.parametrize(
    ("line", "key", "value"),
    [
        ("  NAME:Stage.local  # left", "name", "stage"),
        ("name\xa0=\xa0\u201cstage\u201d", "name", "stage"),
        ("Country = uk", "country", "GB"),
        ("DIN = On", "din", "yes"),
        ("password = a #1 = b: c ", "password", "a #1 = b: c"),
        ("password = #1234567", "password", "#1234567"),
        ("password = \u201crock\u2019n\u2019roll\u201d", "password", "rock'n'roll"),
        ('Wi-Fi Password = " spaces "', "wifi_password", " spaces "),
        ("WiFi = Jo\u2019s #2", "wifi", "Jo\u2019s #2"),
    ],
)
def test_what_people_type(line, key, value):
    assert read(line).values == {key: value}


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("pasword = secret words", "Did you mean 'password'?"),
        ("secret: words", "no such setting"),
        ("password secret words", "This is no setting"),
        ("password = secret", "8 to 128 characters"),
        ("password = secret\twords", "invisible"),
        ("password = scrypt-1:secret", "has been changed"),
        ("name = box password = secret words", "cannot have this name"),
        ("country = secret", "two letters"),
        ("wifi_password = secret\nhotspot = a", "8 to 63"),
        (f"hotspot = {'secret' * 6}\nwifi_password = 12345678", "at most 32"),
    ],
)
def test_a_mistake_names_its_line_repeats_nothing_and_spares_the_rest(line, said):
    settings = read(f"# comment\r\n{line}\r\ndin = yes")
    (problem,) = settings.problems
    assert problem.startswith("file, line 2: ")
    assert (said in problem, "secret" in problem, settings.values["din"]) == (True, False, "yes")


def test_of_two_values_the_later_counts():
    settings = read("name = a\nname = b\nname =")
    assert settings.values == {"name": "b"}
    assert settings.problems == ["file, line 2: Line 1 sets name too. The later one counts."]
