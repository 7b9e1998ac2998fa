"""The panel and its editor, with a config that has parts, keys and levels."""

import pytest
from playwright.sync_api import expect

from router.config.editing.meaning import plain_tree
from tests.panel import test_editor
from tests.panel.rigs import go, start

pytestmark = pytest.mark.xdist_group("browser")

editor = test_editor.editor

SET = """\
sounds:
  pad: {to: spare, volume: 90}
scenes:
  africa:
    transpose: -2
    parts:
      verse: {from: b, sound: pad, volume: 80, transpose: 12, pick_up: [74]}
      chorus:
        sounds: [pad]
        routes: [{from: b, sound: pad, chord: {C2: [C3, E3]}, latch: true, fixed_pitch: true}]
    order: [verse, chorus, verse]
  jam: {from: b, sound: pad, volume: 70, chord: [0, 7], transpose: 5}
  rosanna: []
setlists:
  friday:
    - song: africa
      transpose: -1  # for Ann
    - jam
    - {song: rosanna, transpose: 1}
setlist: friday
controls:
  - {input: a, control_change: 21, level: pad}
  - {input: a, control_change: 22, mute: 1}
  - {input: a, control_change: 23, part: chorus}
ezbus: {input: a, profile: {controls: {fader_1-2: {level: [pad, 2]}, mute: {mute: pad}}}}
"""


def test_the_editor_reads_and_keeps_what_it_has_no_forms_for(live, editor):
    before = test_editor.start(live, SET)
    phone = editor()
    view = phone.page.locator("#view")
    phone.tap("Controls")
    expect(view.locator(".entry")).to_contain_text(
        ["Level of pad", "Mute sound 1", "Go to the part chorus"]
    )
    for tab, old, new in (("Sounds", "pad", "strings"), ("Songs", "africa", "toto")):
        phone.tap(tab)
        phone.open(old)
        phone.type("Name", new)
        before = before.replace(old, new)
        assert live.config.read_text() == before
        phone.tap("Back")
    phone.open("toto")
    expect(view).to_contain_text("Their order: verse, chorus, verse")
    phone.tap("Back", "rosanna", "Remove this song", "jam")
    phone.type("Text", "In E")
    phone.open("b → strings")
    phone.pick("Plays", "Output out")
    phone.tap("Back", "Back", "Set lists")
    phone.open("friday")
    phone.tap("Move toto down")
    expect(view.locator(".row > span")).to_have_text(["1. jam", "2. toto, transpose -1"])
    after = plain_tree(live.config.read_text())
    assert after["setlists"] == {"friday": ["jam", {"song": "toto", "transpose": "-1"}]}
    route = {"from": "b", "to": "out", "chord": ["0", "7"], "transpose": "5"}
    toto = plain_tree(before)["scenes"]["toto"]
    assert after["scenes"] == {"toto": toto, "jam": {"routes": route, "text": "In E"}}


def test_the_views_show_the_part_and_follow_a_request(live, visit):
    start(live, SET)
    page = visit(view="rig/ports")
    live.a("B0 16 7F")
    expect(page.locator("#played li")).to_have_text(
        ["Part: verse", "Key: 3 semitones down", "pad, level 80, muted"]
    )
    live.ask("scene", {"scene": "rosanna", "request": True})
    go(page, "Songs")
    expect(page.locator("#song-list [aria-current]")).to_have_text("3 rosanna")
    go(page, "Play")
    expect(page.locator("#place")).to_have_text("Request · friday")
    page.get_by_role("button", name="Next jam").tap()
    expect(page.locator("#place")).to_have_text("2 of 3 · friday")
