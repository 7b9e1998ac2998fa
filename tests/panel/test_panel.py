"""The front panel in a real browser, against the real daemon."""

import json
import re
import signal
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.panel.rigs import go, panics, start, start_wide
from tests.support.live import eventually, in_background, meanwhile
from tests.support.simulated import succeeds

pytestmark = pytest.mark.xdist_group("browser")


def port(page, side, name):
    return page.locator(f"#{side} li").filter(has=page.get_by_text(name, exact=True))


def routes(page):
    return page.locator("#routes tbody tr")


def test_a_light_blinks_and_notes_are_counted(live, visit):
    start(live)
    page = visit(view="rig")
    lit = "[...document.querySelectorAll('.lit')].map(port => port.children[1].textContent)"
    with meanwhile(lambda: live.a("C0 01") or live.cables["out"].read(1)):
        eventually(lambda: page.evaluate(lit) == ["a", "out"])
    eventually(lambda: page.evaluate(lit) == [])
    live.a("90 3C 64 90 3E 64")
    expect(page.locator("#notes")).to_have_text("2 notes")


def test_a_scene_is_changed_by_touch_and_by_keyboard(live, visit):
    start(live)
    page = visit(view="songs")
    expect(routes(page)).to_have_text(["a●·", "b··"])
    page.get_by_role("button", name="chorus").tap()
    expect(page.locator("#song-list [aria-current]")).to_have_text("2 chorus")
    expect(routes(page)).to_have_text(["a·●", "b·●"])
    live.b("C0 01")
    live.ear("spare").expect("C0 01")
    page.get_by_role("button", name="chorus").focus()
    page.keyboard.press("ArrowUp")
    page.keyboard.press("Enter")
    eventually(lambda: live.ask("status")["scene"] == "verse")
    live.ask("scene", "chorus")
    expect(page.locator("#song-list [aria-current]")).to_have_text("2 chorus")
    expect(page.get_by_role("button", name="verse")).to_be_focused()


def test_the_m3_mixs_switch(live, visit):
    start(live, "m3mix: {in1: a, in2: b, out_a: out, out_b: spare, switch: both}")
    page = visit()
    expect(page.locator("#switch button")).to_have_text(["In 1", "Both", "In 2"])
    page.get_by_role("button", name="In 2").tap()
    expect(page.get_by_role("button", pressed=True)).to_have_text("In 2")
    expect(routes(page)).to_have_text(["a·●", "b●●"])


def test_an_unplugged_port_and_what_it_drops_are_told_in_words(live, visit):
    start(live)
    page = visit(view="rig")
    live.a("90 3C 64")
    expect(page.locator("#notes")).to_have_text("1 note")
    live.cables["out"].unplug()
    expect(page.locator("#notes")).to_have_text("0 notes")
    expect(port(page, "outputs", "out")).to_contain_text("DOWN")
    page.get_by_role("link", name="Output down: out").tap()
    expect(page.get_by_role("list", name="Warnings")).to_contain_text("Output out is down")
    live.a("C0 01")
    expect(page.locator("#drops")).to_have_text(re.compile("out: the port is down.*just now"))
    live.cables["out"].plug()
    expect(port(page, "outputs", "out")).to_contain_text("0 notes")


def test_many_faults_are_counted_and_hide_no_other_drop(live, visit):
    outputs = {f"o{n}": {"device": f"none{n}"} for n in range(8)}
    route = {"from": "a", "to": list(outputs), "block": ["program_change"]}
    live.cable("a")
    rig = {"inputs": {"a": {"device": "a"}}, "outputs": outputs, "routes": [route]}
    live.start(json.dumps(rig | {"http": {"listen": live.http_port}}))
    page = visit(view="rig/faults")
    expect(page.locator("#drops")).to_have_text("None")
    live.a("B0 07 01 C0 01")
    rows = ["the port is down"] * 6 + ["and 2 more", "a: it is blocked"]
    expect(page.locator("#drops li")).to_contain_text(rows)


def test_a_loss_while_the_phone_slept_is_not_told_as_new(live, visit):
    start(live)
    page = visit(view="rig/faults")
    hide = """value => {
        Object.defineProperty(document, "hidden", {value, configurable: true});
        document.dispatchEvent(new Event("visibilitychange"));
    }"""
    page.evaluate(hide, True)
    expect(page.get_by_role("status")).to_have_text("Connecting…")
    live.a("3C 64")
    page.evaluate("() => { const now = Date.now; Date.now = () => now() + 600_000; }")
    page.evaluate(hide, False)
    expect(page.locator("#drops")).to_contain_text("min ago")
    expect(page.get_by_role("status")).to_have_text("● Live")


def test_the_clock_the_latency_and_the_monitor(live, visit):
    start(live)
    page = visit(view="rig")
    go(page, "Monitor")
    with meanwhile(
        lambda: (live.a("F8 C0 05"), live.cables["out"].read(1), live.cables["b"].read(0.02))
    ):
        expect(page.locator("#clocks")).to_have_text(re.compile(r"\d+ BPMfrom a"))
        expect(page.locator("#latency")).to_contain_text("99% within")
        expect(page.locator("#lines")).to_contain_text("out out  channel 1: program change 5")


def test_it_says_when_it_has_lost_the_box_and_finds_it_again(live, visit):
    start(live, host="0.0.0.0")
    link = succeeds("panel", "--socket", live.socket).split()[0]
    page = visit(re.sub("//[^:]+", "//127.0.0.1", link))
    live.daemon.send_signal(signal.SIGSTOP)
    expect(page.get_by_role("status")).to_contain_text("The MIDI process does not answer")
    live.kill()
    expect(page.get_by_role("status")).to_contain_text("Lost the box")
    page.locator("#panic").tap()
    expect(page.get_by_role("alert")).to_have_text("The box did not confirm the panic.")
    live.start(live.config.read_text())
    expect(page.get_by_role("status")).to_contain_text("Live")
    page.get_by_role("button", name="Next chorus").tap()
    expect(page.locator("#song")).to_have_text("chorus")
    page.get_by_role("button", name="Next verse").tap()
    expect(page.locator("#song")).to_have_text("verse")
    succeeds("panel", "--new-token", "--socket", live.socket)
    expect(page.get_by_role("status")).to_contain_text("Use the link that")
    page.reload()
    expect(page.get_by_role("heading")).to_contain_text("Use the link that")
    assert page.evaluate("innerWidth") == 390


def test_names_stay_text_and_fit_the_phone(live, visit):
    names = ["<img src=x onerror=alert(1)>", "__proto__", "W" * 64, "7"]
    ports = {name: {"device": f"none{n}"} for n, name in enumerate(names)}
    scenes = {name: [{"from": name, "to": name}] for name in names}
    rig = {"inputs": ports, "outputs": ports, "scenes": scenes, "http": {"listen": live.http_port}}
    live.start(json.dumps(rig))
    page = visit(view="songs")
    expect(page.locator("#song-list span:last-child")).to_have_text(names)
    expect(page.locator("#inputs li")).to_have_count(4)
    expect(page.get_by_role("status")).to_contain_text("8 faults")
    assert page.locator("img").count() == 1  # the logo
    assert page.locator("#song-list").evaluate("list => list.scrollWidth") <= 390


def test_sixteen_long_names_each_way_need_no_sideways_scroll(live, visit):
    inputs, outputs = start_wide(live)
    page = visit(view="rig")
    for part in ("Ports", "Faults", "Routes"):
        go(page, part)
        region = page.get_by_role("region", name=part)
        wide, high = region.evaluate("it => [it.scrollWidth, it.scrollHeight]")
        assert wide <= 390
        assert high < 2 * 844
    expect(page.get_by_role("rowheader")).to_have_text(inputs)
    expect(page.get_by_role("columnheader", name=outputs[15])).to_have_text("16")
    expect(page.get_by_role("columnheader", name=outputs[15])).to_be_in_viewport(ratio=1)
    expect(page.locator("#numbered li")).to_have_text(outputs)


def test_the_editor_is_offered_only_if_the_box_allows_it_and_gets_the_token(live, visit):
    start(live)
    page = visit(f"http://127.0.0.1:{live.http_port}/?token=a-b")
    link = page.get_by_role("link", name="Edit")
    expect(link).to_be_hidden()
    status = json.dumps(live.ask("status") | {"editing": True})
    event = f"event: changes\ndata: [[[], {status}]]\n\n"
    page.route("**/api/events?changes", lambda to: to.fulfill(body=event))
    page.reload()
    assert link.evaluate("to => to.pathname + to.search") == "/panel/edit.html?token=a-b"


def test_another_sites_page_cannot_panic(live, visit, tmp_path):
    start(live)
    page, handler = visit(), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with (
        ThreadingHTTPServer(("127.0.0.1", 0), handler) as other,
        in_background(other.serve_forever),
    ):
        try:
            page.goto(f"http://127.0.0.1:{other.server_port}/")
        finally:
            other.shutdown()
    with page.expect_response(address := f"http://127.0.0.1:{live.http_port}/api/panic") as answer:
        page.evaluate("to => void fetch(to, {method: 'POST', mode: 'no-cors'})", address)
    assert (answer.value.status, panics(live)) == (403, (0, 0))
