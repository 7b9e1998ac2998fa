"""The rigs that the panel's tests look at."""

import json

from playwright.sync_api import expect

RIG = """
inputs: {a: {device: a}, b: {device: b}}
outputs: {out: {device: out}, spare: {device: spare}}
http: {listen: "%s:%d"}
%s
"""
SCENES = "scenes: {verse: [{from: a, to: out}], chorus: [{from: [a, b], to: spare}]}"


def start(live, more=SCENES, host="127.0.0.1"):
    live.merge(start=False).start(RIG % (host, live.http_port, more))


def start_gig(live, songs, text="Two bars in"):
    """Friday has all the songs, Short has one of them twice, and input b is a footswitch."""
    rig = {
        "inputs": {"a": {"device": "a"}, "b": {"device": "b"}, "click": {"tempo": 120}},
        "outputs": {"out": {"device": "out"}, "spare": {"device": "spare"}},
        "routes": [{"from": "a", "to": "out"}, {"from": "click", "to": "spare"}],
        "scenes": {song: {"text": text} for song in songs},
        "setlists": {"Friday": songs, "Short": [songs[1], songs[0], songs[1]]},
        "setlist": "Friday",
        "controls": [{"input": "b", "control_change": 80, "do": "next_scene"}],
        "http": {"listen": live.http_port},
    }
    live.merge(start=False).start(json.dumps(rig))


def start_wide(live):
    """Returns the names of its 16 inputs and 16 outputs. The last output is down."""
    names = [f"iConnectivity mioXL Stage Left Rack DIN {n}" for n in range(1, 17)]
    inputs, outputs = ([f"{name} {side}" for name in names] for side in ("In", "Out"))
    for n in range(31):
        live.cable(f"p{n}")
    rig = {
        "inputs": {name: {"device": f"p{n}"} for n, name in enumerate(inputs)},
        "outputs": {name: {"device": f"p{n}"} for n, name in enumerate(outputs, 16)},
        "routes": [{"from": name, "to": outputs[n::3]} for n, name in enumerate(inputs)],
        "http": {"listen": live.http_port},
    }
    live.start(json.dumps(rig))
    return inputs, outputs


def go(page, view):
    link = page.get_by_role("link", name=view, exact=True)
    link.tap()
    expect(link).to_have_attribute("aria-current", "page")


def panics(live):
    return tuple(live.ask("status")["panics"].values())
