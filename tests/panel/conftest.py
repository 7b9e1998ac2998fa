import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.live import PATIENCE, eventually
from tests.support.needs import need_programs

BROWSER = "chromium-headless-shell"  # the whole browser builds a window for each test
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def browser():
    need_programs(BROWSER, BROWSER)
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which(BROWSER))


@pytest.fixture
def visit(browser, live):
    """Opens the panel on a phone. A script's error, or a call elsewhere, fails the test."""

    def visit(link=None, *, view="", size=None):
        eventually(lambda: live.get("/healthz")[0] == 200)
        page = context.new_page()
        page.on("pageerror", errors.append)
        page.on(
            "console", lambda said: "Content Security" in said.text and errors.append(said.text)
        )
        if size:
            page.set_viewport_size({"width": size[0], "height": size[1]})
        page.goto(link or f"http://127.0.0.1:{live.http_port}/#{view}")
        expect(page.locator("body")).not_to_have_class(re.compile("lost"))
        return page

    errors, context = [], browser.new_context(**PHONE)
    yield visit
    context.close()
    assert errors == []


def pytest_itemcollected(item):
    item.add_marker("slow")
