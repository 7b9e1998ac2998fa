"""The schema, the reader and the docs' tables of keys say the same."""

import json
import re
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

from router.config import drivers, keys
from router.config.syntax.problems import ConfigError
from tests.support.live import mergebox

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"

# Each table of keys, with its page, and a config that has a place for one of them.
TABLES = {
    "TOP": ("reference/config", "{%s}"),
    "INPUT": ("reference/config", "inputs: {i: {%s}}"),
    "OUTPUT": ("reference/config", "outputs: {o: {%s}}"),
    "ROUTE": ("reference/config", "routes: {from: i, to: o, %s}"),
    "BUSY_AFTER": ("reference/config", "outputs: {o: {port: x, busy_after: {%s}}}"),
    "VELOCITY": ("reference/config", "routes: {from: i, to: o, velocity: {%s}}"),
    "MERGE": ("reference/config", "merge: {%s}"),
    "HTTP": ("reference/config", "http: {%s}"),
    "SOUND": ("playing/setlists", "sounds: {s: {to: o, %s}}"),
    "SCENE": ("playing/setlists", "scenes: {s: {%s}}"),
    "PART": ("playing/setlists", "scenes: {s: {parts: {p: {%s}}}}"),
    "ENTRY": ("playing/setlists", "setlists: {l: [{%s}]}"),
    "CONVERSION": (
        "playing/conversion",
        "routes: {from: i, to: o, convert: {when: {note: 1}, %s}}",
    ),
    "WHEN": ("playing/conversion", "routes: {from: i, to: o, convert: {when: {%s}, note: 1}}"),
    "CONTROL": ("playing/scenes", "controls: {gpio: 1, %s}"),
    "GPIO": ("playing/scenes", "gpio: {%s}"),
    "M3MIX": ("playing/m3mix", "m3mix: {%s}"),
    "FILTER": ("reference/config", "routes: {from: i, to: o, %s}"),
    "EZBUS": ("playing/ezbus", "ezbus: {%s}"),
    "PROFILE": ("playing/ezbus", "ezbus: {profile: {%s}}"),
    "PROFILE_CONTROL": ("playing/ezbus", "ezbus: {profile: {controls: {play: {%s}}}}"),
}
PORTS = {"inputs": {"i": {"port": "x"}}, "outputs": {"o": {"port": "x"}}, "scenes": {"s": []}}


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(mergebox("schema").stdout)
    Draft7Validator.check_schema(schema)
    return Draft7Validator(schema)


def documented(page):
    """The keys in the first column of each table that is about keys."""
    heads = "Key|Option|Trigger|Action|Sends|Makes"
    tables = re.findall(
        rf"(?m)^\| (?:{heads})\b.*\n((?:\|.*\n)+)", (DOCS / f"{page}.md").read_text()
    )
    cells = re.findall(r"(?m)^\|([^|]*)", "".join(tables))
    return set(re.findall(r"`(\w+)", "".join(cells)))


def test_this_file_knows_every_table():
    tables = {
        n
        for n, t in vars(keys).items()
        if isinstance(t, dict) and isinstance(next(iter(t.values())), keys.Key)
    }
    assert {name for name in tables if not name.startswith("_")} == set(TABLES)
    assert {*drivers.KEYS, *drivers.OPTIONS} <= keys.INPUT.keys()


@pytest.mark.parametrize("page", {page: None for page, _ in TABLES.values()})
def test_the_docs_tables_have_every_key_and_no_other(page):
    expected = {key for n, (on, _) in TABLES.items() if on == page for key in getattr(keys, n)}
    if page == "playing/ezbus":  # It links to the keys of a conversion, and names the exceptions.
        assert keys.CONVERSION.keys() - keys.PROFILE_CONTROL.keys() == {"when", "keep", "within"}
        expected -= keys.CONVERSION.keys()
    assert documented(page) == expected


def edges(form):
    """Values that the form allows, and values just outside it."""
    forms = form.get("anyOf", [form])
    inside = [word for f in forms for word in f.get("enum", ())]
    bounded = [f for f in forms if "pattern" in f and "minimum" in f]
    inside += [f[end] for f in bounded for end in ("minimum", "maximum")]
    return inside, [n for f in bounded for n in (f["minimum"] - 1, f["maximum"] + 1)]


@pytest.mark.parametrize("name", TABLES)
def test_the_reader_knows_each_key_and_takes_each_word_and_bound_of_the_schema(config, name):
    def causes(key, value):
        given = yaml.safe_load(TABLES[name][1] % f"{key}: {json.dumps(value)}")
        if name in ("INPUT", "OUTPUT") and key in (*drivers.OPTIONS, "driver"):
            next(iter(next(iter(given.values())).values()))[
                drivers.OPTIONS.get(key, ["port"])[0]
            ] = "x"
        try:
            config(json.dumps(PORTS | given))
        except ConfigError as error:
            return " ".join(problem.cause for problem in error.problems)
        return ""

    assert "'nonsense' is not a key" in causes("nonsense", 1)
    for key, (meaning, form) in getattr(keys, name).items():
        assert meaning.endswith(".")
        assert "is not a key" not in causes(key, 1), key
        inside, outside = edges(form)
        for value in inside:
            assert not re.search(rf"(?i)'{value}' is (not|neither)", causes(key, value)), key
        for value in outside:
            assert causes(key, value), key


def examples():
    yield from (
        pytest.param(path.read_text(), id=path.name) for path in sorted(ROOT.glob("config/*.yaml"))
    )
    for page in [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]:
        for number, (indent, text) in enumerate(
            re.findall(r"(?ms)^( *)```yaml\n(.*?)```", page.read_text())
        ):
            text = re.sub(rf"(?m)^{indent}", "", text)
            if set(yaml.safe_load(text)) <= keys.TOP.keys():
                yield pytest.param(text, id=f"{page.name} {number + 1}")


@pytest.mark.parametrize("text", [*examples()])
def test_the_schema_passes_each_example(validator, text):
    as_an_editor_sees_it = json.loads(json.dumps(yaml.safe_load(text)))
    assert [error.message for error in validator.iter_errors(as_an_editor_sees_it)] == []


@pytest.mark.parametrize(
    "text",
    [
        "rutes: []",
        "routes: [{from: a, to: b, channel: 2}]",
        "routes: [{from: a, to: b, block: [notes]}]",
        "sounds: {s: {to: a, channel: 17}}",
        "scenes: {s: {routes: [{from: a, convert: [{when: pressure}]}]}}",
        "scenes: {s: {parts: {p: {order: [p]}}}}",
        "setlists: {l: [{transpose: 1}]}",
        "routes: [{from: a, sound: s, volume: 128}]",
    ],
)
def test_the_schema_marks_a_slip(validator, text):
    assert not validator.is_valid(yaml.safe_load(text))


@pytest.mark.parametrize(
    "text",
    [
        "scenes: {s: {transpose: '+2', parts: {1: {from: i, to: o}, b: [], c: }, order: 1}}",
        "scenes: {s: {parts: {a: {sounds: p, text: 1}, b: {from: i, to: o, transpose: 2}}}}",
        "setlists: {a: {song: s}, b: [s, {song: s, transpose: '-1'}], c: s}",
        "routes: {from: i, sound: p, volume: '80', latch: 'on', fixed_pitch: no, pick_up: 70-74}",
        "routes: [{from: i, to: o, chord: 7}, {from: i, to: o, chord: '0, 4', pick_up: [1, 74]}]",
        "routes: {from: i, to: o, chord: {C2: [C3, 52], 38: D3, E2-F2: 'C3, E3'}}",
        "controls: [{input: i, control_change: 1, level: 2}, {gpio: 4, mute: p, do: next_part}]",
        "controls: [{keypad: x, key: [1, up], do: transpose_up}, {keypad: x, key: a, mute: 1}]",
    ],
)
def test_the_schema_and_the_reader_take_each_form_of_a_songs_keys(validator, config, text):
    playing = {"sounds": {"p": {"to": "o"}}, "routes": {"from": "i", "to": "o"}}
    given = json.dumps(PORTS | playing | yaml.safe_load(text))
    assert [error.message for error in validator.iter_errors(json.loads(given))] == []
    config(given)


def test_the_examples_of_playing_a_song_load_together(config):
    page = (DOCS / "playing/song.md").read_text()
    given = {
        "inputs": {name: {"port": name} for name in ("keys", "pads", "pedals", "faders")},
        "outputs": PORTS["outputs"],
        "sounds": {name: {"to": "o"} for name in ("sub", "rhodes", "strings")},
    }
    for example in re.findall(r"(?s)```yaml\n(.*?)```", page):
        given |= yaml.safe_load(example)
        assert config(json.dumps(given)).setup.songs["africa"].parts


def test_each_step_of_the_set_list_page_is_a_config_that_loads(config):
    steps = re.findall(r"(?s)```yaml\n(.*?)```", (DOCS / "playing/setlists.md").read_text())
    so_far = {}
    for step in map(yaml.safe_load, steps):
        so_far |= step
        assert config(json.dumps(so_far)).rig.all_routes
    assert "setlist" in so_far


def test_each_recipe_for_a_conversion_loads(config):
    recipes = re.findall(r"`(\{when: .*?\})` \|", (DOCS / "playing/conversion.md").read_text())
    head = "inputs: {i: {port: x}}\noutputs: {o: {port: x}}\nscenes: {a: []}\n"
    (route,) = config(
        head + f"routes: {{from: i, to: o, convert: [{', '.join(recipes)}]}}"
    ).rig.routes
    assert len(route.filter.conversions) == len(recipes) > 8
