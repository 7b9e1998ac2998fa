from playwright.sync_api import expect

from router.common.card import Card
from router.common.password import hashed
from tests.support.live import mergebox
from tests.support.port_80 import start_as_installed


def test_a_phone_signs_in_and_is_told_when_the_password_changes(live, visit, monkeypatch):
    card = Card(hashed("open <sesame>"), problems=("<b>Line 3</b> has a slip.",))
    page = visit(f"http://127.0.0.1:{start_as_installed(live, monkeypatch, card)}/")
    expect(page.locator("body")).to_have_css("background-color", "rgb(11, 13, 16)")
    for typed in ("wrong", "open <sesame>"):
        page.get_by_label("Password").fill(typed)
        page.get_by_role("button", name="Sign in").tap()
        if typed == "wrong":
            expect(page.get_by_role("alert")).to_have_text("That is not the password.")
    expect(page.locator("#song")).to_have_text("one")
    expect(page.get_by_role("link", name="Edit")).to_be_visible()
    page.locator("#to-faults").tap()
    expect(page.get_by_text("<b>Line 3</b> has a slip.").last).to_be_visible()
    mergebox("panel", "--password", "--socket", live.socket, input="another one\n")
    expect(page.locator("#link")).to_contain_text("sign in")
    page.reload()
    expect(page.get_by_label("Password")).to_be_focused()
