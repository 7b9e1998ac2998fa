"""The front panel in a real browser, against the real daemon."""

import json
import re
import signal
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.support.live import eventually, in_background, meanwhile
from tests.support.simulated import succeeds

pytestmark = pytest.mark.xdist_group("browser")

RIG = """
inputs: {a: {device: a}, b: {device: b}}
outputs: {out: {device: out}, spare: {device: spare}}
http: {listen: "%s:%d"}
%s
"""
SCENES = "scenes: {verse: [{from: a, to: out}], chorus: [{from: [a, b], to: spare}]}"


def start(live, more=SCENES, host="127.0.0.1"):
    live.merge(start=False).start(RIG % (host, live.http_port, more))


def port(page, side, name):
    return page.locator(f"#{side} li").filter(has=page.get_by_text(name, exact=True))


def routes(page):
    return page.locator("#routes tbody tr")


def panics(live):
    return tuple(live.ask("status")["panics"].values())


def test_a_light_blinks_and_notes_are_counted(live, visit):
    start(live)
    page = visit()
    lit = "[...document.querySelectorAll('.lit')].map(port => port.children[1].textContent)"
    with meanwhile(lambda: live.a("C0 01") or live.cables["out"].read(1)):
        eventually(lambda: page.evaluate(lit) == ["a", "out"])
    eventually(lambda: page.evaluate(lit) == [])
    live.a("90 3C 64 90 3E 64")
    expect(page.locator("#notes")).to_have_text("2 notes")


def test_a_scene_is_changed_by_touch_and_by_keyboard(live, visit):
    start(live)
    page = visit()
    expect(routes(page)).to_have_text(["a●·", "b··"])
    page.get_by_role("button", name="chorus").tap()
    expect(page.get_by_role("button", pressed=True)).to_have_text("chorus")
    expect(routes(page)).to_have_text(["a·●", "b·●"])
    live.b("C0 01")
    live.ear("spare").expect("C0 01")
    page.get_by_role("button", name="chorus").focus()
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Enter")
    eventually(lambda: live.ask("status")["scene"] == "verse")
    live.ask("scene", "chorus")
    expect(page.get_by_role("button", pressed=True)).to_have_text("chorus")
    expect(page.get_by_role("button", name="verse")).to_be_focused()


def test_scene_buttons_keep_their_words_whole_and_never_move(live, visit):
    names = ["Introduction", "verse", "Second chorus", "Instrumental", "Breakdown", "outro"]
    start(live, "scenes: " + json.dumps({name: {"from": "a", "to": "out"} for name in names}))
    page = visit()
    buttons = page.locator("#scenes button")
    expect(buttons).to_have_text(names)
    places = [button.bounding_box() for button in buttons.all()]
    lines = """all => all.map(button => {
        const text = new Range();
        text.selectNodeContents(button);
        return text.getClientRects().length;
    })"""
    assert buttons.evaluate_all(lines) == [1] * len(names)
    buttons.nth(2).tap()
    expect(page.get_by_role("button", pressed=True)).to_have_text("Second chorus")
    live.daemon.send_signal(signal.SIGSTOP)
    expect(page.get_by_role("status")).to_contain_text("does not answer")
    live.daemon.send_signal(signal.SIGCONT)
    assert [button.bounding_box() for button in buttons.all()] == places


def test_the_m3_mixs_switch(live, visit):
    start(live, "m3mix: {in1: a, in2: b, out_a: out, out_b: spare, switch: both}")
    page = visit()
    expect(page.locator("#scenes button")).to_have_text(["In 1", "Both", "In 2"])
    page.get_by_role("button", name="In 2").tap()
    expect(routes(page)).to_have_text(["a·●", "b●●"])


@pytest.mark.parametrize("by", ["mouse", "keyboard"])
def test_a_press_panics_and_a_long_one_super_panics(live, visit, by):
    start(live)
    page = visit()
    page.clock.install()
    button, device, key = page.locator("#panic"), getattr(page, by), ["Space"] * (by == "keyboard")
    live.a("90 3C 64")
    button.hover()
    page.keyboard.press("Tab")
    device.down(*key)
    device.up(*key)
    live.ear().up_to("80 3C 40")
    expect(button).to_contain_text("Panic sent")
    page.clock.run_for(4000)
    assert panics(live) == (1, 0)
    device.down(*key)
    eventually(lambda: 0 < page.locator("#hold").evaluate("bar => bar.value") < 1)
    expect(button).to_contain_text("Super-panic sent")
    device.up(*key)
    live.ear().up_to("8F 7F")
    assert panics(live) == (2, 1)


def test_a_tap_or_a_screen_reader_panics_once(live, visit):
    start(live)
    page = visit()
    page.evaluate("""() => {
        const usual = fetch;
        window.asked = [];
        window.fetch = (to, options) => (asked.push(to), usual(to, options));
    }""")
    button, asked = page.locator("#panic"), "asked.filter(to => to.includes('panic')).length"
    button.tap()
    expect(button).to_contain_text("Panic sent")
    assert page.evaluate(asked) == 1
    button.evaluate("button => button.click()")
    assert page.evaluate(asked) == 2
    eventually(lambda: panics(live) == (2, 0))


def test_an_unplugged_port_and_what_it_drops_are_told_in_words(live, visit):
    start(live)
    page = visit()
    live.a("90 3C 64")
    expect(page.locator("#notes")).to_have_text("1 note")
    live.cables["out"].unplug()
    expect(page.locator("#notes")).to_have_text("0 notes")
    expect(port(page, "outputs", "out")).to_contain_text("DOWN")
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
    page = visit()
    expect(page.locator("#drops")).to_have_text("None")
    live.a("B0 07 01 C0 01")
    rows = ["the port is down"] * 6 + ["and 2 more", "a: it is blocked"]
    expect(page.locator("#drops li")).to_contain_text(rows)


def test_the_clock_the_latency_and_the_monitor(live, visit):
    start(live)
    page = visit()
    page.get_by_text("Monitor").click()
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
    page.get_by_role("button", name="chorus").tap()
    expect(page.get_by_role("button", pressed=True)).to_have_text("chorus")
    succeeds("panel", "--new-token", "--socket", live.socket)
    expect(page.get_by_role("status")).to_contain_text("Use the link that")


def test_names_stay_text_and_fit_the_phone(live, visit):
    names = ["<img src=x onerror=alert(1)>", "__proto__", "W" * 64, "7"]
    ports = {name: {"device": f"none{n}"} for n, name in enumerate(names)}
    scenes = {name: [{"from": name, "to": name}] for name in names}
    rig = {"inputs": ports, "outputs": ports, "scenes": scenes, "http": {"listen": live.http_port}}
    live.start(json.dumps(rig))
    page = visit()
    expect(page.locator("#scenes button")).to_have_text(names)
    expect(page.locator("#inputs li")).to_have_count(4)
    assert page.locator("main img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 390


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
