"""The panel's Panic button: what fires it, and what must not."""

import pytest
from playwright.sync_api import expect

from tests.panel.rigs import panics, start
from tests.support.live import eventually

pytestmark = pytest.mark.xdist_group("browser")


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
