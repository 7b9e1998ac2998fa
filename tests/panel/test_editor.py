"""The editor on a phone, against the real daemon."""

import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.end_to_end import test_editing
from tests.end_to_end.test_jack import connected
from tests.panel.rigs import panics
from tests.support.jack import jack_server
from tests.support.live import eventually
from tests.support.programs import Programs

pytestmark = pytest.mark.xdist_group("browser")

small_disk = test_editing.small_disk

RIG = """\
# Our rig
inputs:
  a: {device: a}   # the big keyboard
  b: {device: b}
outputs: {out: {device: out}, spare: {device: spare}}
http: {listen: %d, edit: true}
Routes:
- From: [a, b]  # both players
  to: [out, spare]
"""
SONGS = """\
sounds:
  pad: {to: spare, channel: 2, program: 7}
scenes:
  verse:
    - {from: b, sound: pad}  # softly
  chorus: {from: b, to: spare, transpose: 12}
setlists: {friday: [verse, chorus, verse]}
setlist: friday
controls: {input: b, note: C8, scene: verse}
"""
HOLD_REQUESTS = """() => {
  const [real, held] = [fetch, new Promise((resolve) => (window.release = resolve))];
  window.fetch = (...request) => held.then(() => real(...request));
}"""


class Editor:
    """Each step waits until the page has done it."""

    def __init__(self, page):
        self.page = page
        self.refusal = page.get_by_role("alert")
        expect(self.button("Ports")).to_be_visible()
        self.settle()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=isinstance(name, str))

    def field(self, label):
        return self.page.get_by_label(re.compile(f"^{label}"))

    def settle(self):
        expect(self.page.locator("main")).not_to_have_attribute("aria-busy", "true")

    def tap(self, *names):
        for name in names:
            self.button(name).first.tap()
            self.settle()

    def open(self, start):
        self.tap(re.compile(f"^{re.escape(start)}"))

    def type(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")
        self.settle()

    def pick(self, label, option):
        self.page.get_by_role("combobox", name=label, exact=True).select_option(label=option)
        self.settle()

    @contextmanager
    def slow_box(self):
        """The box gets no request until the block has ended."""
        self.page.evaluate(HOLD_REQUESTS)
        yield
        self.page.evaluate("release()")
        self.settle()

    def learn(self, name, play):
        self.tap(name)
        expect(self.page.locator("#news.asks")).to_be_visible()
        play()
        expect(self.page.locator("#news.asks")).to_have_count(0)
        self.settle()


@pytest.fixture
def editor(live, visit):
    def open_editor():
        token = eventually(lambda: live.get("/healthz")[0] == 200 and live.ask("panel")["token"])
        page = visit(f"http://127.0.0.1:{live.http_port}/?token={token}")
        page.get_by_role("link", name="Edit").tap()
        return Editor(page)

    return open_editor


def start(live, more=""):
    live.merge(start=False).start(RIG % live.http_port + more)
    return live.config.read_text()


@pytest.fixture
def programs(monkeypatch):
    with jack_server(monkeypatch, "mergebox-editor"):
        programs = Programs("API_UNIX_JACK")
        yield programs
        programs.close()


def test_from_auto_connect_to_a_set_with_a_split_and_a_footswitch(programs, live, editor):
    keys, pedal = programs.player("Keys"), programs.player("Pedal")
    bass, piano = programs.synth("Bass"), programs.synth("Piano")
    first = f"# Plug and play\nauto_connect: true\nhttp: {{listen: {live.http_port}, edit: true}}\n"
    live.start(first)
    phone = editor()
    for name, side in (
        ("Keys", "input"),
        ("Pedal", "input"),
        ("Bass", "output"),
        ("Piano", "output"),
    ):
        phone.tap(f"Add {name}:midi as an {side}")
    for player, name, synth, output in (
        (keys, "Keys", bass, "Bass"),
        (pedal, "Pedal", piano, "Piano"),
    ):
        phone.open(name)
        phone.tap(f"{output}:midi")
        connected(player, synth)
        phone.tap(f"{output}:midi", "Back")

    phone.tap("Sounds")
    phone.type("New sound", "Rhodes")
    phone.pick("Output", "Piano:midi")
    phone.pick("Channel", "3")
    phone.type("Program", "4")
    phone.tap("Back", "Songs")
    phone.type("New song", "Africa")
    phone.tap("Add a route", "Add")
    phone.learn("Split at a key", lambda: keys.play("90 30 64") or keys.play("80 30 00"))
    expect(phone.field("Keys")).to_have_value("C3-G9")
    phone.pick("Plays", "Sound Rhodes")
    piano.expect("C2 04")
    phone.tap("Back", "Back")
    phone.type("New song", "Song #2: Ballad")
    phone.tap("Add a route")
    phone.type("Transpose", "-12")
    phone.tap("Add", "Back", "Back", "Set lists")
    phone.type("New set list", "Friday")
    phone.pick("Add a song at the end", "Song #2: Ballad")
    phone.tap("Back", "Controls", "Add a control")
    phone.learn("Take it by pressing it", lambda: pedal.play("B0 50 7F") or pedal.play("B0 50 00"))
    phone.tap("Add")
    expect(phone.refusal).to_be_empty()

    bass.up_to("80 30 00")
    keys.play("90 2F 64")
    keys.play("90 30 64")
    bass.expect("90 2F 64")
    piano.expect("92 30 64")
    pedal.play("B0 50 7F")
    eventually(lambda: live.ask("status")["position"] == 2)
    keys.play("90 3C 64")
    keys.play("80 30 00")
    bass.expect("90 30 64")
    piano.expect("82 30 00")
    assert live.config.read_text().startswith(first)
    live.stop()


def test_a_change_is_heard_at_once_hangs_no_note_and_is_undone(live, editor):
    before, phone = start(live), editor()
    live.a("90 3C 64")
    live.expect("90 3C 64")
    phone.open("a, b → out, spare")
    phone.type("Transpose", "12")
    phone.pick("Channel", "5")
    phone.type("Velocity", "90")
    phone.tap("Programs")
    added = "  transpose: 12\n  channels: {all: 5}\n  velocity: 90\n  block: [program_change]\n"
    assert live.config.read_text() == before + added
    live.a("C0 01 90 3E 64 80 3C 00")
    live.expect("94 4A 5A 80 3C 00")
    phone.tap(*["Undo"] * 4)
    assert live.config.read_text() == before
    expect(phone.button("Undo")).to_be_disabled()
    expect(phone.field("Transpose")).to_have_value("")
    live.a("80 3E 00")
    live.expect("84 4A 00")


def test_keys_and_a_knob_are_taken_by_playing_them(live, editor):
    start(live)
    phone = editor()
    phone.open("a, b")
    phone.learn("Lowest key", lambda: live.a("F8 B0 07 01 90 25 64 80 25 00"))
    phone.learn("Highest key", lambda: live.a("90 3C 64 80 3C 00"))
    phone.tap("Add a conversion")
    phone.learn("Take it by playing it", lambda: live.b("B0 15 10"))
    phone.type("Range", "127-0")
    phone.tap("Add")
    assert "notes: C#2-C4" in live.config.read_text()
    live.ear().up_to("B0 15 10")
    live.a("90 3D 64 B0 15 00")
    live.expect("B0 4A 7F")


def test_one_pair_is_taken_out_of_a_route_that_has_four(live, editor):
    start(live)
    phone = editor()
    phone.open("a")
    phone.tap("out")
    expect(phone.button("out")).to_have_attribute("aria-pressed", "false")
    outputs = live.ask("status")["outputs"]
    assert [outputs[name]["routed_from"] for name in ("out", "spare")] == [["b"], ["a", "b"]]


def test_songs_and_sounds_are_renamed_reordered_and_removed_wherever_they_stand(live, editor):
    start(live, SONGS)
    phone = editor()
    phone.tap("Sounds")
    phone.open("pad")
    phone.type("Name", "Warm Pad")
    phone.type("Bank", "81, 2")
    live.ear("spare").up_to("B1 00 51 B1 20 02 C1 07")
    phone.tap("Back", "Songs", "verse")
    phone.type("Name", "<b>Intro</b>")
    phone.type("Text for the player", "Two bars in")
    phone.tap("Back", "Set lists")
    phone.open("friday")
    phone.tap("Move chorus up")
    assert live.ask("status")["songs"] == ["chorus", "<b>Intro</b>", "<b>Intro</b>"]
    expect(phone.page.locator("main")).to_contain_text("2. <b>Intro</b>")
    phone.tap("Back", "Songs", "chorus", "Remove this song")
    assert live.ask("status")["songs"] == ["<b>Intro</b>"] * 2
    assert "      - {from: b, sound: Warm Pad}  # softly\n" in live.config.read_text()


def test_a_wrong_value_or_an_alias_changes_nothing_and_says_why(live, editor):
    before = start(live, "scenes:\n  one: &same [{from: a, to: out}]\n  two: *same\n")
    phone = editor()
    phone.open("a, b")
    phone.type("Keys", "H4")
    expect(phone.refusal).to_contain_text("'H4' is not a note")
    phone.tap("Back", "Songs", "two")
    phone.open("a → out")
    phone.type("Transpose", "1")
    expect(phone.refusal).to_contain_text("it is an alias")
    assert live.config.read_text() == before


def test_the_second_of_two_phones_is_told_and_shown_the_change(live, editor):
    start(live)
    one, two = editor(), editor()
    for phone in (one, two):
        phone.open("a, b")
    one.type("Transpose", "1")
    two.type("Velocity", "90")
    expect(two.refusal).to_contain_text("Someone else has changed the config")
    expect(two.field("Transpose")).to_have_value("1")
    assert "velocity" not in live.config.read_text()
    two.type("Velocity", "90")
    assert live.config.read_text().endswith("  transpose: 1\n  velocity: 90\n")


def test_the_text_view_shows_an_error_at_its_line_and_keeps_the_typing(live, editor):
    before, phone = start(live), editor()
    phone.tap("Text")
    area = phone.field("The config")
    area.fill(before + "  transpos: 2\n")
    phone.tap("Save")
    phone.open("Line 10: 'transpos' is not a key")
    assert area.evaluate("a => a.value.slice(a.selectionStart, a.selectionEnd)") == "  transpos: 2"
    phone.tap("Songs", "Text")
    expect(area).to_have_value(before + "  transpos: 2\n")
    area.fill(before + "state_dir: elsewhere\n")
    phone.tap("Save")
    expect(phone.refusal).to_contain_text("The panel cannot change `state_dir`")
    area.fill(before + "  transpose: 2\n")
    phone.tap("Save")
    live.a("90 3C 64")
    live.expect("90 3E 64")


def test_typing_outlasts_someone_elses_save(live, editor):
    before, phone = start(live), editor()
    phone.tap("Text")
    area = phone.field("The config")

    def clash(mine, theirs):
        area.fill(mine)
        live.config.write_text(theirs)
        phone.tap("Save")
        expect(phone.refusal).to_contain_text("the config has changed")
        expect(area).to_have_value(mine)

    clash("# mine\n" + before, before + "# theirs\n")
    expect(phone.field("These lines are there now")).to_have_value("# theirs")
    phone.tap("Save both changes")
    assert live.config.read_text() == f"# mine\n{before}# theirs\n"
    clash("# one\n" + before, "# other\n" + before)
    expect(phone.button("Save both changes")).to_have_count(0)
    phone.open("Save my text")
    assert live.config.read_text() == "# one\n" + before
    phone.tap("Undo")
    expect(area).to_have_value("# other\n" + before)


def test_it_works_by_keyboard_and_every_control_has_a_name(live, editor):
    start(live, SONGS)
    phone = editor()
    page = phone.page

    def go_to(name):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent").startswith(name):
                page.keyboard.press("Enter")
                return phone.settle()
        pytest.fail(f"Tab never reaches {name}")

    walks = ["Ports", "a, b", "Add a conv"], ["Sounds", "pad"], ["Songs", "verse"]
    for walk in (*walks, ["Set lists", "friday"], ["Controls", "Go to"], ["Text"]):
        for name in walk:
            go_to(name)
            nameless = r"(?m)- (button|textbox|combobox|spinbutton|searchbox|link)(?! \")"
            assert not re.search(nameless, page.locator("body").aria_snapshot())
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        for _ in walk[1:]:
            go_to("Back")


def test_a_full_disk_is_told_and_the_form_shows_what_still_plays(live, small_disk, editor):
    phone = editor()
    expect(phone.page.get_by_text("will not outlast a power cut")).to_be_visible()
    small_disk("dd if=/dev/zero of=filler bs=1k count=64 2>&1; true")
    phone.tap(re.compile("→"))
    phone.type("Transpose", "5")
    expect(phone.refusal).to_contain_text("The disk is full")
    expect(phone.field("Transpose")).to_have_value("")
    small_disk("rm filler")
    phone.type("Transpose", "5")
    assert "transpose: 5" in small_disk("cat rig.yaml")


def test_a_second_tap_during_a_save_does_not_land_on_the_next_item(live, editor):
    start(live, "- {from: a, to: spare}\n" + SONGS)
    phone = editor()
    phone.open("a, b")
    with phone.slow_box():
        for name in ("Programs", "Clock"):
            phone.button(name).tap()
    assert "block: [program_change, clock]" in live.config.read_text()
    with phone.slow_box():
        for name in ("Remove this route", "Remove this route", "Back"):
            phone.button(name).tap()
    assert "Routes:\n- {from: a, to: spare}\n" in live.config.read_text()
    phone.tap("Set lists")
    phone.open("friday")
    with phone.slow_box():
        for _ in range(2):
            phone.button("Take chorus out").tap()
    assert live.ask("status")["songs"] == ["verse", "verse"]


def test_a_change_during_a_renaming_goes_to_the_new_name(live, editor):
    before, phone = start(live, SONGS), editor()
    phone.tap("Sounds")
    phone.open("pad")
    with phone.slow_box():
        phone.field("Name").fill("warm")
        phone.field("Name").press("Enter")
        phone.field("Output").select_option("out")
    after = before.replace("pad: {to: spare", "warm: {to: out").replace("pad", "warm")
    assert live.config.read_text() == after


def test_a_form_closes_when_another_item_takes_its_place(live, editor):
    start(live, "- {from: a, to: spare}\n- {from: b, to: spare}\n")
    one, two = editor(), editor()
    two.open("a → spare")
    one.open("a, b")
    one.tap("Remove this route")
    two.type("Transpose", "1")
    expect(two.refusal).to_contain_text("Someone else has changed the config")
    expect(two.page.locator("h1")).to_have_text("Ports")
    one.open("b → spare")
    one.tap("Add a conversion", "Undo")
    expect(one.page.locator("h1")).to_have_text("Ports")


def test_a_song_that_is_written_as_one_route_outlasts_that_route(live, editor):
    start(live, SONGS)
    phone = editor()
    phone.tap("Songs", "chorus")
    phone.open("b → spare")
    phone.tap("Remove this route")
    assert "  chorus: []\n" in live.config.read_text()
    phone.tap("Back", "Controls")
    phone.open("Go to verse")
    phone.tap("Remove this control")
    assert live.config.read_text().endswith("controls: []\n")


def test_a_control_on_a_keypad_keeps_its_trigger(live, editor):
    trigger = "keypad: AirTurn, key: [pagedown, right]"
    start(live, SONGS.replace("input: b, note: C8", trigger))
    phone = editor()
    phone.tap("Controls")
    phone.open("Go to verse")
    expect(phone.page.get_by_text("It is on the keypad AirTurn: pagedown, right.")).to_be_visible()
    phone.field("Song").select_option("chorus")
    phone.settle()
    assert live.config.read_text().endswith(f"controls: {{{trigger}, scene: chorus}}\n")


def test_the_comments_inside_a_list_or_a_table_outlast_a_change_to_it(live, editor):
    block = "  block:\n    - sysex  # the memory stays\n    - clock\n"
    before = start(live, block + "  channels:\n    # the drums\n    all: 10  # always\n")
    phone = editor()
    phone.open("a, b")
    phone.tap("Programs", "Clock")
    phone.pick("Channel", "5")
    after = before.replace("- clock", "- program_change").replace("all: 10", "all: 5")
    assert live.config.read_text() == after


def test_what_is_typed_is_kept_through_a_save_and_a_panic(live, editor):
    before, phone = start(live), editor()
    phone.open("a, b")
    with phone.slow_box():
        phone.field("Transpose").fill("1")
        phone.field("Velocity").tap()
        phone.page.keyboard.type("9")
    panic = phone.button(re.compile("^Panic"))
    expect(panic).to_be_in_viewport(ratio=0.99)
    panic.tap()
    expect(panic).to_contain_text("Panic sent")
    assert panics(live) == (1, 0)
    assert "velocity" not in live.config.read_text()
    phone.page.keyboard.type("0")
    phone.tap("Back")
    assert live.config.read_text() == before + "  transpose: 1\n  velocity: 90\n"
    phone.tap("Text")
    with phone.slow_box():
        phone.field("The config").fill(before + "# one\n")
        phone.button("Save").tap()
        phone.field("The config").fill(before + "# one, two\n")
    phone.tap("Save")
    assert live.config.read_text() == before + "# one, two\n"


def test_a_refusal_outlasts_the_tap_that_left_its_field(live, editor):
    start(live)
    phone = editor()
    phone.open("a, b")
    phone.field("Keys").fill("H4")
    phone.tap("Back")
    expect(phone.refusal).to_contain_text("'H4' is not a note")


def test_the_page_stops_listening_when_it_stops_asking_for_a_key(live, editor):
    start(live)
    phone = editor()
    phone.open("a, b")
    phone.tap("Split at a key")
    expect(phone.page.locator("#news.asks")).to_be_visible()
    phone.type("Transpose", "1")
    live.a("90 3C 64")
    live.expect("90 3D 64")
    phone.page.wait_for_timeout(700)
    assert "notes" not in live.config.read_text()
