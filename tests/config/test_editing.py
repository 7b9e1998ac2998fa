"""An edit changes its own lines, and no others."""

import difflib
import json
import random
import re
from pathlib import Path

import pytest
import yaml

from router.config.editing import EditError, edited, plain_tree

EXAMPLES = sorted((Path(__file__).parents[2] / "config").glob("*.yaml"))


def edit(op, path, *more):
    steps = [int(step) if step.isdigit() else step for step in path.split("/")]
    key = "to" if op in ("rename", "nest", "move") else "value"
    return {"op": op, "path": steps, **dict.fromkeys([key][: len(more)], *more)}


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("before", "change", "after"),
    [
        ("a:  1   # one\nb: 2\n", ("set", "a", "C#4"), "a:  C#4   # one\nb: 2\n"),
        ("é: {🎹: x}  # c\n", ("set", "é/n", [1, True]), "é: {🎹: x, n: [1, true]}  # c\n"),
        (
            "a:\n   x: 1 # c\n\n# b\nb: 2",
            ("set", "a/y", "p: q"),
            'a:\n   x: 1 # c\n   y: "p: q"\n\n# b\nb: 2',
        ),
        ("a: 1", ("set", "in/k", {"port": "K 1"}), "a: 1\nin:\n  k: {port: K 1}"),
        ("# all\n", ("append", "r", {"to": "x"}), "# all\nr:\n  - {to: x}\n"),
        ("r: [] # none\nb: 2\n", ("append", "r", {"to": "x"}), "r: # none\n  - {to: x}\nb: 2\n"),
        ("s:\n  v:\nb: 2\n", ("set", "s/v/text", "null"), 's:\n  v: {text: "null"}\nb: 2\n'),
        ("s:\n  v: 1\n", ("set", "s/w", {"routes": []}), "s:\n  v: 1\n  w:\n    routes: []\n"),
        ("r:\n- a # x\n", ("append", "r", "b"), "r:\n- a # x\n- b\n"),
        ("r: a # x\n", ("append", "r", "b"), "r: [a, b] # x\n"),
        (
            "r:\n  f: a\n  t: b\nz: 1",
            ("append", "r", {"f": "c"}),
            "r:\n  - f: a\n    t: b\n  - {f: c}\nz: 1",
        ),
        ("a: # c\n  - 1\n  - 2\nb: 2", ("set", "a", [3]), "a: # c\n  - 3\nb: 2"),
        ("t: |\n  one\n\nb: 2\n", ("set", "t", "two"), "t: two\n\nb: 2\n"),
        ("# k\na:\n  - 1\n# b\nb: 2\n", ("remove", "a"), "# k\n# b\nb: 2\n"),
        ("r:\n  - f: a\n    t: b\n", ("remove", "r/0/f"), "r:\n  - t: b\n"),
        ("r: {a: 1, b: 2, c: 3}", ("remove", "r/b"), "r: {a: 1, c: 3}"),
        ("r: [a, b]", ("remove", "r/1"), "r: [a]"),
        ("r: [a, # x\n  b]", ("remove", "r/0"), "r: [ # x\n  b]"),
        ("s: {old: 1}", ("rename", "s/old", "Don't"), 's: {"Don\'t": 1}'),
        ("v: # V\n- a # A\nw: 1", ("nest", "v", "r"), "v: # V\n  r:\n    - a # A\nw: 1"),
        ("v: [a] # V", ("nest", "v", "r"), "v: {r: [a]} # V"),
        ("l: [a,  'b', c]", ("move", "l/2", 0), "l: [c,  a, 'b']"),
        (
            "l:\n  - a # A\n  # rest\n  - b\n",
            ("move", "l/0", 1),
            "l:\n  - b\n  # rest\n  - a # A\n",
        ),
        ("a: &x {k: 1}\nb: *x\n", ("set", "b", 2), "a: &x {k: 1}\nb: 2\n"),
        ("a: &x {k: 1}\nb: {<<: *x}\n", ("set", "b/k", 2), "a: &x {k: 1}\nb: {<<: *x, k: 2}\n"),
        ("\ufeffa: 1\n\x1a", ("set", "b", 2), "\ufeffa: 1\nb: 2\n\x1a"),
        ('{\n\t"a": {"k": 1}\n}', ("set", "a/n", "x"), '{\n\t"a": {"k": 1, "n": "x"}\n}'),
    ],
)
def test_only_its_own_text_changes(before, change, after, line_end):
    if "\n" in before:
        before, after = (text.replace("\n", line_end) for text in (before, after))
    assert edited(before, [edit(*change)]) == after


@pytest.mark.parametrize(
    ("text", "change", "words"),
    [
        (
            "a: &x {k: 1}\nb: *x",
            ("set", "b/k", 2),
            "b > k cannot be changed here, since it is an alias",
        ),
        ("a: &x {k: 1}\nb: *x", ("set", "a/k", 2), "other lines share it"),
        ("a: &x {k: 1}\nb: *x", ("remove", "a"), "other lines share it"),
        ("a: &x {k: 1}\nb: {<<: *x}", ("remove", "b/k"), "comes from an alias"),
        ("a: [1]", ("remove", "a/1"), "has no a > number 2 to remove"),
        ("a: [1]", ("move", "a/0", 1), "has no a > number 1 to move"),
        ("a: 1", ("set", "a/b", 1), "has no a > b"),
        ("a: 1\nb: 2", ("rename", "a", "b"), "The name b is taken"),
        ("a: [", ("set", "a", 1), "not sound YAML"),
        ("just words", ("set", "a", 1), "has no a"),
    ],
)
def test_what_cannot_be_done_safely_is_refused(text, change, words):
    with pytest.raises(EditError, match=words):
        edited(text, [edit(*change)])


@pytest.mark.parametrize(
    "edits",
    [
        None,
        [],
        [edit("set", "a", 1)] * 65,
        [edit("set", "a", 1) | {"mentions": []}],
        [edit("rename", "a", "b") | {"mentions": "a"}],
        [edit("rename", "a", "b") | {"mentions": [[]]}],
        [edit("rename", "a", "b") | {"mentions": [["a"]] * 4097}],
        [edit("set", "a")],
        [edit("run", "a", 1)],
        [{"op": "remove", "path": []}],
        [{"op": "remove", "path": [-1]}],
        [{"op": ["set"], "path": ["a"]}],
        [edit("set", "a", json.loads("[" * 50 + "]" * 50))],
    ],
)
def test_an_edit_of_the_wrong_form_is_refused(edits):
    with pytest.raises(EditError):
        edited("a: 1", edits)


@pytest.mark.parametrize(
    "name", ["a: b", "x #y", "- z", "*a", "[", "~", "", " a", '"', "a\nb", "é, ü"]
)
def test_any_name_stays_text(name):
    assert plain_tree(edited("a: 1\n", [{"op": "set", "path": ["s", name], "value": [name]}])) == {
        "a": "1",
        "s": {name: [name]},
    }


def places(tree, path=()):
    steps = (
        tree.items()
        if isinstance(tree, dict)
        else enumerate(tree)
        if isinstance(tree, list)
        else ()
    )
    for step, value in steps:
        yield (*path, step), value, tree
        yield from places(value, (*path, step))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
@pytest.mark.parametrize("style", ["as written", "block", "flow"])
def test_random_edits_of_the_examples_are_made_in_one_place(example, style):
    rng, text = random.Random(example.stem), example.read_text()
    if style != "as written" or re.search(r"[ \[]\*\w", text):
        text = yaml.safe_dump(plain_tree(text), default_flow_style=style == "flow")
    for _ in range(40):
        path, value, parent = rng.choice(list(places(plain_tree(text))))
        new = rng.choice(["x", ["1", "2"], {"k": "v"}, {"routes": [{"to": "o"}]}])
        choices = [("set", "value", new), ("remove", "op", "remove")]
        if isinstance(parent, list):
            choices.append(("move", "to", rng.randrange(len(parent))))
        else:
            choices += [("rename", "to", "other"), ("nest", "to", "in"), ("append", "value", new)]
        op, key, argument = rng.choice(choices)
        after = edited(text, [{"op": op, "path": list(path), key: argument}])
        if op in ("append", "rename", "move") or not isinstance(value, list | dict):
            kept = re.findall(r"(?m)^ *#.*", text)
            assert len(re.findall(r"(?m)^ *#.*", after)) == len(kept)
        if op in ("set", "rename") and isinstance(value, str):
            changed = difflib.ndiff(text.splitlines(), after.splitlines())
            assert sum(line[0] == "-" for line in changed) <= 2


def test_a_keys_comment_stays_when_one_value_replaces_its_lines():
    text = "bank:  # the card\n  - 81\n  - 0\nprogram: 1\n"
    edits = [{"op": "set", "path": ["bank"], "value": "3"}]
    assert edited(text, edits) == "bank: 3  # the card\nprogram: 1\n"


def test_a_sound_that_every_song_names_is_renamed_in_one_edit():
    songs = "".join(f"  s{n}: [{{sound: 'piano'}}]  # piano\n" for n in range(200))
    text = f"scenes:\n{songs}sounds:\n  piano: {{to: piano}}\n"
    mentions = [["scenes", f"s{n}", 0, "sound"] for n in reversed(range(200))]
    after = edited(text, [edit("rename", "sounds/piano", "grand") | {"mentions": mentions}])
    assert after == text.replace("'piano'", "grand").replace("piano:", "grand:")


def test_a_rename_reaches_songs_that_share_their_routes_by_an_alias():
    text = "sounds: {piano: 1}\na: &x {sound: piano}\nb: *x\n"
    change = edit("rename", "sounds/piano", "grand")
    both = change | {"mentions": [["a", "sound"], ["b", "sound"]]}
    assert edited(text, [both]) == text.replace("piano", "grand")
    with pytest.raises(EditError, match="alias"):
        edited(text, [change | {"mentions": [["b", "sound"]]}])
