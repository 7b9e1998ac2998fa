"""The panel's Panic button: what fires it, and what must not."""

import pytest
from playwright.sync_api import expect

from tests.panel.rigs import panics, start
from tests.support.live import eventually

pytestmark = pytest.mark.xdist_group("browser")


class Finger:
    """Real touches, which land on Panic. The page's clock moves only when the test says so."""

    def __init__(self, page):
        self._page, self._browser = page, page.context.new_cdp_session(page)
        self._box = page.locator("#panic").bounding_box()
        page.clock.install(time=0)
        page.clock.pause_at(3600)
        page.evaluate("""() => {
            const usual = fetch;
            window.sent = 0;
            window.fetch = (to, how) => ((sent += to.includes("panic")), usual(to, how));
        }""")

    def touch(self, what, right=0, up=0, *, then=0):
        place = {"x": self._box["x"] + 60 + right, "y": self._box["y"] + 40 - up}
        points = [place] if what in ("Start", "Move") else []
        self._browser.send(
            "Input.dispatchTouchEvent", {"type": f"touch{what}", "touchPoints": points}
        )
        self._page.clock.run_for(then)

    @property
    def sent(self):
        return self._page.evaluate("sent")


@pytest.mark.parametrize(
    ("right", "up"), [(0, 40), (30, 0), (0, 3)], ids=["scroll", "along it", "slow"]
)
def test_a_swipe_does_not_panic(live, visit, right, up):
    start(live)
    finger = Finger(visit())
    finger.touch("Start", then=60)
    for step in range(1, 8):
        finger.touch("Move", right * step, up * step, then=60)
    finger.touch("Move", right * 8, up * 8, then=4000)
    finger.touch("End", then=200)
    assert finger.sent == 0
    finger.touch("Start")
    finger.touch("End")
    eventually(lambda: panics(live) == (1, 0))


def test_a_touch_that_the_phone_takes_over_does_not_panic(live, visit):
    start(live)
    finger = Finger(visit())
    finger.touch("Start", then=60)
    finger.touch("Cancel", then=4000)
    assert finger.sent == 0


def test_a_resting_finger_panics_once_and_sliding_off_ends_the_hold(live, visit):
    start(live)
    finger = Finger(visit())
    finger.touch("Start", then=99)
    assert finger.sent == 0
    finger.touch("Move", 1, then=1)
    assert finger.sent == 1
    finger.touch("Move", 0, 100, then=4000)
    finger.touch("End")
    assert finger.sent == 1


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
