"""Parts, requests, the key and levels, by command and over HTTP."""

import json

import pytest

from router.cli.main import main
from tests.support.live import eventually

GIG = """\
inputs: {a: {device: a}}
outputs: {out: {device: out}}
sounds: {piano: {to: out, program: 1, volume: 100}, pad: {to: out, channel: 2}}
scenes:
  africa:
    transpose: -2
    routes: [{from: a, sound: piano}]
    parts: {verse: [], chorus: [{from: a, sound: pad}], solo: []}
    order: [verse, chorus, verse]
  jam: [{from: a, to: out}]
  encore: [{from: a, to: out}]
setlists: {friday: [{song: africa, transpose: -1}, jam, encore]}
setlist: friday
"""


@pytest.fixture
def gig(live):
    live.cable("a"), live.cable("out")
    live.start(f'{GIG}http: {{listen: "127.0.0.1:{live.http_port}"}}')
    live.expect("C0 01 B0 07 64")
    return live


def test_the_commands(gig, capsys):
    def says(typed, status=0):
        assert main([*typed.split(), "--socket", str(gig.socket)]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    assert says("part") == "*   1  verse\n    2  chorus\n    3  verse\n"
    assert "Part: chorus, 2 of 3" in says("part --next")
    assert "Part: verse, 3 of 3" in says("part verse")
    says("part solo")
    assert says("part").endswith("The part is solo, which is not in the order.\n")
    assert "Part: chorus, 2 of 3" in says("part --previous")

    assert says("transpose") == "Key: 3 semitones down\n"
    assert says("transpose +3") == "Key: as played (+3 live, -3 in the config)\n"
    assert says("transpose down").startswith("Key: a semitone down")
    assert says("transpose -9").startswith("Key: an octave down")

    assert says("level") == "  1  piano at 100\n  2  pad\n"
    assert "piano at 80" in says("level 1 80")
    assert "pad (muted)" in says("level pad MUTE")
    gig.a("90 3C 64 80 3C 40")
    gig.expect("B0 07 50 90 30 64 80 30 40")
    assert "Sounds: piano at 80, pad (muted)" in says("status")
    says("level piano reset")
    gig.expect("B0 07 64")
    says("level pad unmute")
    assert says("level pad") == "  2  pad\n"

    for typed, told in [
        ("part bridge", "Use one of: verse, chorus, solo"),
        ("transpose 25", "from -24 to 24"),
        ("transpose 1.5", "from -24 to 24"),
        ("level piano 128", "from 0 to 127"),
        ("level organ 80", "Use one of: piano, pad"),
        ("level 3", "not played now"),
        ("scene --request", "Name the song"),
        ("scene waltz --request", "Use one of: africa, jam, encore"),
    ]:
        assert told in says(typed, status=1), typed

    assert "The scene is encore." in says("scene encore --request")
    assert "as a request" in says("setlist")
    assert says("part") == "This song has no parts.\n"
    assert says("level") == "No route plays a sound now.\n"
    assert says("transpose") == "Key: as played\n"
    assert "The scene is jam." in says("part --next")


def test_the_same_over_http(gig):
    def post(command, body, *fields, status=200):
        code, text = gig.get(f"/api/{command}", json.dumps(body).encode())
        assert code == status, text
        return [json.loads(text)[field] for field in fields]

    eventually(lambda: gig.get("/healthz")[0] == 200)
    place = "part", "part_position"
    assert post("scene", {"part": "chorus"}, "parts") == [["verse", "chorus", "verse"]]
    assert post("scene", {"do": "next_part"}, *place) == ["verse", 3]
    assert post("scene", {"do": "previous_part"}, *place) == ["chorus", 2]
    assert post("transpose", {"semitones": -2}, "transpose", "live_transpose") == [-5, -2]
    post("level", {"sound": "piano", "volume": 80})
    (layers,) = post("level", {"sound": "pad", "muted": True}, "layers")
    assert layers == [
        {"sound": "piano", "volume": 80, "muted": False},
        {"sound": "pad", "volume": None, "muted": True},
    ]
    gig.a("90 3C 64 80 3C 40")
    post("level", {"sound": "piano", "volume": None})
    gig.expect("B0 07 50 90 37 64 80 37 40 B0 07 64")

    for command, body, told in [
        ("scene", {"part": "bridge"}, "Use one of: verse, chorus, solo"),
        ("scene", {"scene": "waltz", "request": True}, "Use one of: africa, jam, encore"),
        ("scene", {"scene": "jam", "request": "yes"}, "whether it is a request"),
        ("transpose", {"semitones": 25}, "from -24 to 24"),
        ("transpose", {"semitones": True}, "Send JSON like"),
        ("level", {"sound": "piano", "volume": 128}, "from 0 to 127"),
        ("level", {"sound": "organ", "muted": True}, "Use one of: piano, pad"),
        ("level", {}, "Send JSON like"),
    ]:
        assert told in post(command, body, "error", status=400)[0], body
    assert post("transpose", {"do": "reset"}, "transpose", "part") == [-3, "chorus"]

    request = {"scene": "encore", "request": True}
    assert post("scene", request, "scene", "position", "next_scene") == ["encore", 1, "jam"]
    now = post("scene", {"do": "next"}, "scene", *place, "parts", "layers", "transpose")
    assert now == ["jam", None, None, [], [], 0]
