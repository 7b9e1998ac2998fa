import json
from pathlib import Path

import pytest
import yaml

from router.config.describe.whole import describe
from router.config.load import Listen, load
from router.config.syntax.problems import ConfigError
from router.config.writing import flow_map
from router.engine.rig import UNLIMITED, Address, MergeSettings

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted((ROOT / "config").glob("*.yaml"))


def rig(keys="port: Keys", synth="port: Synth", route="", more=""):
    return f"""\
inputs:
  keys: {{{keys}}}
outputs:
  synth: {{{synth}}}
routes:
  - {{from: keys, to: synth, {route}}}
{more}
"""


@pytest.fixture
def errors(config):
    def read(content):
        with pytest.raises(ConfigError) as caught:
            config(content)
        return [f"{p.line}: {p.cause}. {p.mend}" for p in caught.value.problems]

    return read


def test_defaults(config):
    loaded = config(rig())
    assert loaded.rig.merge == MergeSettings(64, 0.5, 0.5, 4194304)
    assert loaded.http == Listen("127.0.0.1", 9863)
    assert loaded.rig.outputs[0].address == Address("port", "Synth", "auto")


@pytest.mark.parametrize(
    ("synth", "rate"),
    [
        ("serial: /dev/x", 3125),
        ("serial: /dev/x, baud: 38400", 3125),
        ("serial: /dev/x, baud: 9600", 960),
        ("serial: /dev/x, rate: Unlimited", UNLIMITED),
        ("device: /dev/x", None),
        ("port: x, rate: DIN", 3125),
        ("port: x, rate: '1,000'", 1000),
    ],
)
def test_rates(config, synth, rate):
    assert config(rig(synth=synth)).rig.outputs[0].rate == rate


@pytest.mark.parametrize("name", ["no", "on", "null", "20:0", "010", "1e3", "2024-01-01", "Flügel"])
def test_names_stay_text(config, name):
    loaded = config(rig(keys=f"port: {name}").replace("keys", name))
    assert loaded.rig.inputs[0].name == loaded.rig.inputs[0].address.target == name
    assert loaded.rig.routes[0].inputs == (name,)


@pytest.mark.parametrize("name", ['a "b" \\ c', "x: y, #z", "{[*&!%@`'", "🎹 Größe", "no"])
def test_what_we_write_reads_back(config, name):
    address = Address("port", name, "jack")
    assert config(rig(keys=flow_map(address)[1:-1])).rig.inputs[0].address == address


@pytest.mark.parametrize(
    ("meant", "written"),
    [
        ("block: {note: [10]}", "block: {note: 010}"),
        ("block: {note: [10]}", "Block: {NOTE: '10'}"),
        ("block: {note: [1, 2, 3, 9]}", "block: {note: [1-3, 9]}"),
        ("block: {note: [1, 2, 3, 9]}", "block: {note: '1 - 3, 9'}"),
        ("block: [active_sensing]", "block: Active Sensing"),
        ("block: [clock, note]", "block: [clock, {note: 1-16}]"),
        ("block: [clock, note]", "block: {clock: ALL, note: all}"),
        ("channels: {1: [5], 2: [5]}", "channels: {1-2: 5}"),
        ("raw: true", "raw: Yes"),
    ],
)
def test_ways_to_say_the_same(config, meant, written):
    assert config(rig(keys=f"port: x, {written}")) == config(rig(keys=f"port: x, {meant}"))


def test_anchors_and_merge_keys(config):
    loaded = config(rig(keys="port: x", synth="<<: *k, raw: on").replace("keys: {", "keys: &k {"))
    assert (loaded.rig.outputs[0].address.target, loaded.rig.outputs[0].raw) == ("x", True)


def test_paths_start_at_the_config_file(config, tmp_path):
    loaded = config(rig(keys="device: in", more="socket: ../s\nstate_dir: ~/state"))
    assert loaded.rig.inputs[0].address.target == str(tmp_path / "in")
    assert loaded.socket == str(tmp_path.parent / "s")
    assert loaded.state_dir == str(Path.home() / "state")


@pytest.mark.parametrize(
    ("text", "listen"),
    [
        ("off", None),
        ("false", None),
        ("{listen: 9000}", Listen("127.0.0.1", 9000)),
        ("{listen: '[::1]:9000'}", Listen("::1", 9000)),
        ("{listen: localhost:80}", Listen("localhost", 80)),
    ],
)
def test_http(config, text, listen):
    assert config(rig(more=f"http: {text}")).http == listen


@pytest.mark.parametrize(
    ("content", "error"),
    [
        ("", "0: the file is empty"),
        ("- a", "1: a list stands where keys and values belong"),
        (rig(more="outptus:"), "7: 'outptus' is not a key of the file. Did you mean 'outputs'?"),
        (rig(more="routes: []"), "7: 'routes' is already given on line 5"),
        (rig(more="Routes: []"), "7: 'routes' is already given on line 5"),
        (rig().replace("  keys", "\tkeys"), "2: a tab"),
        (rig().replace("  keys", "\xa0 keys"), "2: a no-break"),
        (f"```yaml\n{rig()}\n```\n", "1: a line of backticks"),
        (rig().replace("Keys}", "Keys"), "2: what begins here is not YAML"),
        (rig().replace("to: synth", "to: synht"), "6: there is no output called 'synht'. Did you"),
        (rig().replace(", to: synth", ""), "6: a route has no `to`"),
        (rig().partition("routes")[0], "0: there are no routes"),
        (rig(keys=""), "2: this port has no address"),
        (rig(keys="prot: x"), "2: 'prot' is not a key of an input. Did you mean 'port'?"),
        (rig(keys="port: x, device: y"), "2: this port has port and device"),
        (rig(keys="port: "), "2: a value is missing"),
        (rig(keys="port: [x]"), "2: a list stands where one value belongs"),
        (rig(keys='port: "a\\nb"'), "2: 'a\\nb' is not one line"),
        (rig(keys="port: \u201cx\u201d"), "2: '\u201cx\u201d' has typographic quotes"),
        (rig(keys="port: x, baud: 31250"), "2: baud goes with serial, not with port"),
        (rig(keys="port: x, rate: din"), "2: 'rate' is not a key of an input"),
        (rig(keys="port: x, raw: maybe"), "2: 'maybe' is neither true nor false"),
        (rig(keys="port: x}\n  twin: {port: X"), "3: inputs 'keys' and 'twin' are the same port"),
        (rig(synth="port: x, clock: drums"), "4: there is no input called 'drums'"),
        (rig(synth="port: x, rate: 0"), "4: '0' is not din, unlimited or a rate"),
        (rig(route="channels: {0: 1}"), "6: '0' is not a channel. Give one from 1 to 16"),
        (rig(route="channels: {1: 8-2}"), "6: '8-2' is not a channel"),
        (rig(route="channels: {1: }"), "6: the channels are missing"),
        (rig(route="channels: {1-4: 1, 4: 2}"), "6: channel 4 is mapped twice"),
        (rig(route="block: [notes]"), "6: 'notes' is not a kind of message. Did you mean 'note'?"),
        (rig(route="block: {clock: 1}"), "6: clock has no channel"),
        (rig(keys="tempo: 301"), "2: '301' is not a usable tempo. Give 20 to 300 beats"),
        (rig(keys="tempo: 90}\n  two: {tempo: 45"), "3: 'keys' is the box's own clock already"),
        (rig(keys="tempo: 90, port: x"), "2: this port has port and tempo"),
        (rig(synth="port: x, delay: 12"), "4: '12' is not a usable time. Give up to 1000ms"),
        (rig(more="controls: {gpio: 4, do: tap}"), "7: `do: tap` needs the box's own clock"),
        (
            rig(more="scenes: {a: {tempo: 93}}"),
            "7: a scene's `tempo` needs the box's own clock. "
            "Under `inputs:`, add `click: {tempo: 93}`",
        ),
        (rig(route="sound: s"), "6: there is no sound called 's'"),
        (rig(route="sound: s", more="sounds: {s: {to: synth}}"), "6: `to` does not go with sound"),
        (rig(more="sounds: {s: {to: synth, program: 128}}"), "7: '128' is not a program"),
        (rig(more="sounds: {s: {to: synth, bank: [1, 2, 3]}}"), "7: a bank is one number or two"),
        (rig(more="sounds: {s: {to: synth, set: {64: 127}}}"), "7: controller 64 is a pedal"),
        (rig(more="sounds: {s: {to: synth, send: F0 vv F7}}"), "7: there is no value for vv"),
        (rig(more="sounds: {s: {to: synth, send: F0 ( 01 F7}}"), "7: the parentheses in"),
        (rig(more="scenes: {a: {rutes: []}}"), "7: 'rutes' is not a key of a scene. Did you mean"),
        (rig(more="setlists: {a: []}"), "7: the set list 'a' has 0 songs"),
        (rig(more="setlists: {a: [b]}"), "7: there is no scene called 'b'"),
        (rig(more="setlist: a"), "7: there are no set lists"),
        (rig(route="convert: {control_change: 1}"), "6: a conversion has no `when`"),
        (rig(route="convert: {when: note, note: 1}"), "6: `when` does not say which note"),
        (rig(route="convert: {when: pitch_bend, note: 1}"), "6: pitch_bend is no button"),
        (rig(route="convert: {when: {note: 0}, control_change: 64, range: 127-0}"), "6: with this"),
        (
            rig(route="convert: {when: {note: 0}, program_change: value}"),
            "6: a button has no value",
        ),
        (rig(more="sounds: {s: {to: synth, send: B0 40 7F}}"), "7: controller 64 is a pedal"),
        (rig(route="convert: {when: pitch_bend}"), "6: a conversion has no message to make"),
        (rig(route="convert: {when: {note: 0-2}, note: 1-2}"), "6: there are 2 numbers"),
        (rig(more="merge: {buffer: -1}"), "7: '-1' is not a usable size"),
        (rig(more="merge: {clock_timeout: '0,5'}"), "7: '0,5' is not a usable time"),
        (rig(more="merge: {clock_timeout: .nan}"), "7: '.nan' is not a usable time"),
        (rig(more="http: {listen: '1.2.3:80'}"), "7: '1.2.3:80' is not an address and port"),
        (rig(more="---\na: b"), "8: a second document"),
        (rig(more="socket: *nothing"), "7: *nothing refers to nothing"),
        (rig(more="socket: \x07"), "7: the control character U+0007"),
        (rig(keys="port: Flügel").encode("cp1252"), "2: byte FC is not UTF-8"),
        pytest.param("#" * 1_100_000, "0: it is larger than 1 MB", id="large"),
        pytest.param("[" * 100_000, "1: nested more than 20 deep", id="deep"),
        pytest.param(
            "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(99)),
            "17: more than 250,000 values",
            id="aliases",
        ),
    ],
)
def test_one_mistake_gives_one_error(errors, content, error):
    (found,) = errors(content)
    assert found.startswith(error)


def test_all_errors_are_told_at_once(errors):
    content = rig("port: x, block: [a, b]", "prot: y", "channels: {17: 0}", "merge: {x: 1}")
    assert [error.partition(":")[0] for error in errors(content)] == list("224667")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(ConfigError, match=r"none\.yaml: cannot read it: No such file"):
        load(tmp_path / "none.yaml")


SAVINGS = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian, unmarked": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "document markers": lambda text: f"---\n{text}...\n",
    "json": lambda text: json.dumps(yaml.safe_load(text), separators=(",", ":")),
    "json with tabs": lambda text: json.dumps(yaml.safe_load(text), indent="\t"),
    "all quoted": lambda text: yaml.dump(yaml.safe_load(text), default_style='"', sort_keys=False),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_each_example_reads_the_same_however_it_was_saved(config, example, saving):
    understood = describe(load(example))
    assert "Note:" not in understood
    assert describe(config(SAVINGS[saving](example.read_text()))) == understood


def test_check_tells_the_filters_back():
    assert describe(load(ROOT / "config/filters.yaml")).startswith("""\
Inputs
  keys: port Keystation 49
      blocks active_sensing
      sends channel 1 to channels 1-2
      drops channel 10
  drums: serial /dev/ttyAMA0
      31250 baud
      blocks program_change on channels 1, 10
      blocks mtc
""")


def test_check_remarks_on_a_port_that_no_route_uses(config):
    loaded = config(rig(keys="port: x}\n  spare: {port: y", synth="port: z, clock: spare"))
    assert describe(loaded).endswith(
        "Note: no route starts at spare.\n"
        "Note: synth takes its clock from spare, but no route joins them."
    )


def test_auto_connect_needs_no_ports_and_no_routes(config):
    assert describe(config("auto_connect: yes")).startswith("Routes\n  auto_connect: each hardware")


def test_check_has_no_heading_for_routes_when_only_scenes_have_any(config):
    gig = "scenes: {one: [{from: a, to: x}]}"
    assert "Routes" not in describe(
        config(f"inputs: {{a: {{port: a}}}}\noutputs: {{x: {{port: x}}}}\n{gig}")
    )


def test_twins_are_two_ports(config):
    loaded = config(rig(keys="port: x, usb_serial: 007}\n  twin: {port: x, usb_socket: hcd.0-1.10"))
    assert [str(spec.address) for spec in loaded.rig.inputs] == [
        "port x, usb_serial 007",
        "port x, usb_socket hcd.0-1.10",
    ]


def test_check_says_each_song_as_a_musician_would():
    assert """\
Scene opener (at the start), at 104 BPM: Two bars of drums, then in
  keys plays sub on minitaur, with the keys A0 (21) to B2 (47), an octave down
      blocks controller 64
  keys plays rhodes on jv, with the keys C3 (48) to C8 (108)
""" in (said := describe(load(ROOT / "config/gig.yaml")))
    assert "rhodes: channel 1 of jv, bank 81, bank LSB 0, program 13, volume 100" in said
    assert "turns channel pressure into control change 1, from 0 to 90" in said


def test_check_remarks_on_sounds_and_songs(config):
    gig = """sounds: {a: {to: synth}, b: {to: synth, program: 1}, c: {to: synth, channel: 2}}
scenes: {one: {routes: {from: keys, sound: a}, sounds: b}, two: []}
setlists: {friday: [one]}"""
    assert describe(config(rig(more=gig))).endswith(
        "Note: the scene one has b and a on the same channel 1 of synth, so a is recalled last.\n"
        "Note: nothing uses the sound c.\n"
        "Note: no set list has the scene two."
    )


def test_check_remarks_on_a_conversion_that_its_route_defeats(config):
    route = (
        "{from: keys, sound: a, notes: C3-C8, convert: {when: {note: 0}, note: C2, channel: 10}}"
    )
    said = describe(config(rig(more=f"sounds: {{a: {{to: synth}}}}\nscenes: {{s: {route}}}")))
    assert "names channel 10, but its route plays a on channel 1" in said
    assert "makes C2, which its `notes` leave out" in said
