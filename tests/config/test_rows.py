"""Each row agrees with what the docs' tables say of its key, and with its own reader."""

import json
import re
import unicodedata
from pathlib import Path

import pytest

from router.config import keys
from router.config.keys.rows import Row
from router.config.syntax.tree import Text

DOCS = Path(__file__).parents[2] / "docs"

# Other tables have rows of the same names, such as the `tempo` of an Echoplex.
ABOUT_KEYS = re.compile(r"(?i)\b(keys?|options?|triggers?|actions?|sends|makes)\b")
NUMBER = r"(?<![\w.,-])-?\d+(?:,\d{3})*(?:\.\d+)?[⁰¹²³⁴-⁹]*(?: ?ms\b)?"
VALUE = rf"`?{NUMBER}`?|`\w+`"
DEFAULT = re.compile(
    rf"(?i)(?<!by )\bdefault(?: is|s to|:)? ({VALUE})|({VALUE}),? (?:by |\(|\(the |is the )default"
)


def value(text):
    text = text.strip("`")
    if not re.fullmatch(NUMBER, text):
        return {"true": True, "false": False}.get(text, text)
    digits, power, unit = re.fullmatch(r"([-0-9,.]+)([^ m]*) ?(ms)?", text).groups()
    number = float(digits.replace(",", "")) ** int(unicodedata.normalize("NFKC", power) or 1)
    return number / 1000 if unit else number


def cells(line):
    return [cell.strip() for cell in line.strip().strip("|").split("|")]


def statements(page):
    """For each bound or default in a table of keys: the row's keys, which it is, and its value."""
    for table in re.findall(r"(?m)(?:^\|.*\n)+", page):
        heads, *lines = map(cells, table.splitlines())
        for first, *rest in lines if ABOUT_KEYS.search(heads[0]) else ():
            names = re.findall(r"`(\w+)[`:]", first)
            for head, cell in zip(heads[1:], rest, strict=False):
                text = f"default {cell}" if head.casefold() == "default" else cell
                for low, high in re.findall(rf"`?({NUMBER})`? to `?({NUMBER})", text):
                    yield names, "least", value(low)
                    yield names, "most", value(high)
                for high in re.findall(rf"(?i)\bup to `?({NUMBER})", text):
                    yield names, "most", value(high)
                for after, before in DEFAULT.findall(text):
                    yield names, "default", value(after or before)


def facts(row):
    """A default may be stated as its word or as its number."""
    if row.reader.bounds:
        yield "least", row.reader.bounds[0]
        yield "most", row.reader.bounds[1]
    if "default" in row.form:
        yield "default", row.form["default"]
        yield "default", row.default


def test_the_docs_tables_give_the_bounds_and_defaults_of_the_rows():
    checked = 0
    for page in sorted(DOCS.rglob("*.md")):
        for names, which, stated in statements(page.read_text()):
            rows = [row for row in keys.ROWS if row.name in names]
            if true := [fact for row in rows for sort, fact in facts(row) if sort == which]:
                assert stated in true, f"{page.relative_to(DOCS)}: the {which} of {names}"
                checked += 1
    assert checked >= 20, "The docs state their numbers in words that this test does not know."


@pytest.mark.parametrize(
    ("cell", "stated"),
    [
        ("300 to 12,000; default 31250", [("least", 300), ("most", 12000), ("default", 31250)]),
        ("2 to 2²⁸", [("least", 2), ("most", 1 << 28)]),
        ("Up to 20 ms, such as `4ms`. The default is `off`", [("most", 0.02), ("default", "off")]),
        ("Its channel, which is 1 by default", [("default", 1)]),
        ("`in1`, `both` (default) or `in2`", [("default", "both")]),
        ("Controller 7, such as `64-127`", []),
    ],
)
def test_what_counts_as_a_statement(cell, stated):
    page = f"| Key | Meaning |\n| --- | --- |\n| `a` | {cell} |\n"
    assert [(which, number) for _, which, number in statements(page)] == stated


def test_the_rows_of_every_table_are_listed():
    tables = [table for name, table in vars(keys).items() if name.isupper() and type(table) is dict]
    rows = [key for table in tables for key in table.values() if isinstance(key, Row)]
    assert set(map(id, rows)) == set(map(id, keys.ROWS))


def test_writing_the_schemas_default_is_the_same_as_leaving_the_key_out():
    for row in keys.ROWS:
        if "default" in row.form:
            written = json.dumps(row.form["default"]).strip('"')
            assert row.read(Text(1, written)) == row.default, row.name
