"""The panel on stage: the song, the set list and the tempo."""

import signal

import pytest
from playwright.sync_api import expect

from tests.panel.rigs import go, start, start_gig
from tests.support.live import eventually

pytestmark = pytest.mark.xdist_group("browser")

SONGS = ["Africa", "Café Olé", "Superstition", *(f"Song {n}" for n in range(4, 31))]
SCREENS = [(390, 844), (844, 390), (320, 520), (480, 300)]


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def test_it_follows_the_foot_and_steps_to_the_ends_of_the_list(live, visit):
    start_gig(live, SONGS[:3])
    page = visit()
    now = page.locator("#now > *")
    expect(now).to_have_text(["1 of 3 · Friday", "Africa", "Two bars in"])
    expect(button(page, "Previous")).to_be_disabled()
    live.b("B0 50 7F B0 50 00")
    expect(now).to_have_text(["2 of 3 · Friday", "Café Olé", "Two bars in"])
    button(page, "Next Superstition").tap()
    expect(button(page, "Next End of the list")).to_be_disabled()
    held = []
    page.route("**/api/scene*", lambda request: held.append(request))
    for _ in range(2):  # the second because the first seems lost
        button(page, "Previous").press("Enter")
    eventually(lambda: page.title() and len(held) == 2)
    for request in held:
        assert request.fetch().json()["position"] == 2
        request.abort()


def test_a_long_text_scrolls_under_a_large_name_and_each_song_begins_at_its_top(live, visit):
    start_gig(live, SONGS[:3], "la " * 300 + "la")
    page = visit(size=(320, 568))
    song, text = page.locator("#song"), page.locator("#text")
    assert song.bounding_box()["height"] > 32
    assert text.evaluate("text => (text.scrollTop = 200, text.scrollTop)") == 200
    expect(song).to_be_in_viewport(ratio=0.99)
    live.b("B0 50 7F B0 50 00")
    expect(song).to_have_text("Café Olé")
    assert text.evaluate("text => text.scrollTop") == 0


@pytest.mark.parametrize("size", SCREENS, ids=str)
def test_it_fits_the_screen_and_no_news_moves_a_button(live, visit, size):
    long = "Sgt. Pepper's Lonely Hearts Club Band (Reprise), with the horns"
    start_gig(live, ["Africa", long, *SONGS[2:]], "Two bars of drums, then the riff. Watch Ann.")
    page = visit(size=size)
    controls = page.locator("button:visible, nav a:visible")
    expect(controls).to_have_count(8)
    places = [control.bounding_box() for control in controls.all()]
    assert min(min(place["width"], place["height"]) for place in places) >= 44

    def is_whole_and_in_place():
        for part in [*controls.all(), page.locator("#song"), page.locator("#text")]:
            expect(part).to_be_in_viewport(ratio=0.99)
        assert page.evaluate("document.documentElement.scrollHeight") == size[1]
        return [control.bounding_box() for control in controls.all()] == places

    live.ask("scene", long)
    live.cables["out"].unplug()
    expect(page.locator("#song")).to_have_text(long)
    expect(page.get_by_role("status")).to_have_text("⚠ Output down: out")
    assert is_whole_and_in_place()
    live.daemon.send_signal(signal.SIGSTOP)
    button(page, "Start").tap()
    expect(page.get_by_role("alert")).to_be_visible()
    expect(page.get_by_role("status")).to_contain_text("does not answer")
    live.daemon.send_signal(signal.SIGCONT)
    assert is_whole_and_in_place()


def test_a_fault_turns_the_top_of_each_view_red_until_it_ends(live, visit):
    start(live)
    page = visit()
    top, red = page.get_by_role("status"), "rgb(179, 35, 26)"
    live.cables["out"].unplug()
    live.cables["b"].unplug()
    for view in ("Songs", "Rig", "Play"):
        go(page, view)
        expect(top).to_have_text("⚠ 2 faults. Output down: out")
        expect(page.locator("header")).to_have_css("background-color", red)
    live.cables["out"].plug()
    live.cables["b"].plug()
    expect(top).to_have_text("● Live")
    expect(page.locator("header")).not_to_have_css("background-color", red)
    live.a("3C 64")
    expect(top).to_contain_text("Messages lost at a")
    live.reload("inputs: 3")
    expect(top).to_contain_text("config")


def test_a_list_is_picked_and_a_song_that_it_has_twice_is_entered_at_either_place(live, visit):
    start_gig(live, SONGS)
    page = visit()
    go(page, "Songs")
    current = page.locator("#song-list [aria-current]")
    page.route("**/api/scene*", lambda request: request.abort(), times=1)
    button(page, "2 Café Olé").tap()
    page.get_by_role("alert").tap()  # it lies over the choice of list
    expect(page.get_by_role("alert")).to_be_hidden()
    button(page, "Short").tap()
    expect(page.locator("#song-list li")).to_have_text(["1 Café Olé", "2 Africa", "3 Café Olé"])
    button(page, "3 Café Olé").tap()
    expect(current).to_have_text("3 Café Olé")
    button(page, "Short").tap()
    page.get_by_role("searchbox").fill("superst")
    button(page, "- Superstition").tap()
    go(page, "Play")
    expect(page.locator("#place")).to_have_text("Not on the list · Short")
    assert live.ask("status")["position"] == 3
    page.go_back()
    button(page, "All songs").tap()
    expect(current).to_have_text("3 Superstition")


def test_a_list_of_1024_opens_at_the_song_and_is_searched_and_walked_by_keyboard(live, visit):
    start_gig(live, SONGS + [f"Song {n}" for n in range(31, 1025)])
    live.ask("scene", "Song 700")
    page = visit()
    go(page, "Songs")
    expect(button(page, "700 Song 700")).to_be_in_viewport()
    page.get_by_role("searchbox").focus()
    with page.expect_response("**/api/scene*") as answer:
        for key in ("Tab", "ArrowDown", "Enter"):
            page.keyboard.press(key)
    assert answer.value.json()["position"] == 701
    assert len(answer.value.body()) < 1000
    page.keyboard.press("Shift+Tab")
    page.keyboard.type("cafe")
    expect(page.locator("#song-list li")).to_have_text(["2 Café Olé"])
    page.get_by_role("searchbox").fill("3")
    expect(page.locator("#song-list li").first).to_have_text("3 Superstition")


def test_the_clock_is_started_stopped_and_tapped(live, visit):
    start_gig(live, SONGS)
    page = visit()
    live.ask("tempo", 93.5)
    expect(page.locator("#tempo p")).to_have_text("93.5 BPMstopped")
    page.evaluate("() => { window.time = 0; performance.now = () => time; }")
    button(page, "Start").tap()
    live.ear("spare").up_to("FA")
    page.evaluate("time += 1000")
    button(page, "Stop").press("Space")
    live.ear("spare").up_to("FC")
    expect(button(page, "Start")).to_be_visible()
    sent = []
    page.on("request", lambda request: sent.append(request.post_data_json))
    page.evaluate("time += 200")
    button(page, "Start").tap()  # the second half of a double tap
    page.evaluate("time += 1000")
    button(page, "Tap").tap()
    button(page, "Tap").press("Enter")
    button(page, "Start").tap()
    expect(button(page, "Stop")).to_be_visible()
    assert list(filter(None, sent)) == [{"do": "tap"}, {"do": "tap"}, {"do": "start"}]


def test_a_rig_with_no_scenes_and_no_clock_offers_only_panic(live, visit):
    live.merge()
    page = visit()
    live.a("90 3C 64")
    expect(page.locator("#now > *")).to_have_text(
        ["Sounding", "2 notes", "2 inputs up 2 outputs up"]
    )
    expect(page.get_by_role("button")).to_contain_text(["Panic"])
    expect(page.get_by_role("button")).to_have_count(1)
    expect(page.locator("#views a:visible")).to_have_text(["Play", "Rig"])
