"""Debian's Ardour with no display, worked from the simulated EZbus through the real daemon."""

import os
import subprocess
from contextlib import contextmanager, suppress
from itertools import cycle
from pathlib import Path

import pytest

from tests.support.jack import jack_server
from tests.support.live import PATIENCE, eventually
from tests.support.needs import missing
from tests.support.simulated import simulated

RIG = """
inputs: {desk: {device: unit}, daw_back: {port: mackie control out, driver: jack}}
outputs: {desk_back: {device: unit}, daw: {port: mackie control in, driver: jack}}
ezbus: [{input: desk, output: desk_back, profile: mackie, to: daw, feedback: daw_back}]
http: off
"""


class Ardour:
    def __init__(self, process):
        self._process = process

    def ask(self, lua):
        print(lua, file=self._process.stdin, flush=True)
        for line in self._process.stdout:
            if line.startswith("="):
                return line[1:].strip()
            print(line, end="")
        raise EOFError("Ardour has ended")

    def is_on_jack(self):
        with suppress(EOFError, BrokenPipeError):
            self.ask("Session:name()")
        return "mackie control in" in subprocess.check_output("jack_lsp", text=True)

    def comes_to(self, lua, wanted="true"):
        eventually(lambda: self.ask(lua) == wanted, f"{lua} being {wanted!r}")

    def has(self, state, names):
        self.comes_to(f"those(function(track) return track:{state} end)", names)

    def gain(self, name):
        return float(self.ask(f"fader('{name}'):get_value()"))


@contextmanager
def started(program, home):
    command = [program, Path(__file__).with_name("ardour.lua"), home / "gig"]
    homes = dict.fromkeys(("HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"), str(home))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=os.environ | homes, **pipes) as process:
        try:
            yield Ardour(process)
        finally:
            with suppress(subprocess.TimeoutExpired):  # JACK is slow to get over a killed client
                process.communicate(timeout=PATIENCE)
            process.kill()


@pytest.fixture
def ardour(monkeypatch, tmp_path_factory):
    """Now and then JACK drops Ardour as it loads the session, with "Unknown request"."""
    folders = map(Path, os.get_exec_path())
    programs = [program for folder in folders for program in folder.glob("ardour*-lua")]
    if not programs:
        missing("Ardour is not installed (Debian: ardour)")
    with jack_server(monkeypatch, "mergebox-ardour"):
        for _ in range(4):
            with started(programs[0], tmp_path_factory.mktemp("ardour")) as ardour:
                if ardour.is_on_jack():
                    yield ardour
                    return
    pytest.fail("Ardour never came up on JACK")


@pytest.fixture
def desk(live, ardour):
    with simulated(live.folder, "ezbus", "--link", live.folder / "unit") as desk:
        live.start(RIG)
        yield desk
        live.stop()
        print(desk.text[-1000:])  # pytest shows it after a failure


def shows(desk, text):
    def display():
        rows = [line[1:21] for line in desk.text.splitlines() if line.startswith("|")]
        return "".join(rows[-2:]).rstrip()

    eventually(lambda: display() == text, f"the display {text!r}")


def selects(desk, strip):
    desk.type(f"select_{strip}")
    eventually(lambda: desk.text.endswith(f"select {strip}, V {strip}\n\n"), "the Select LED")


def waits(desk, move, notice):
    """The notice passes, and a fader is held just after a bank key, so it is moved until then."""
    before = len(desk.text)
    eventually(lambda: desk.type(move) or notice in desk.text[before:], f"the notice {notice!r}")


def a_fader_takes_over_and_sets_gain(ardour, desk):
    waits(desk, "fader_1 10", "Fader 1: up 70%")
    assert ardour.gain("Kick") == 1
    desk.type("fader_1 127\nmaster_fader 127\nmaster_fader 0")
    eventually(lambda: (ardour.gain("Kick"), ardour.gain("Master")) == (2, 0), "the gains")


def buttons_work_the_selected_track(ardour, desk):
    selects(desk, 3)
    ardour.has("is_selected()", "Bass")
    desk.type("mute")
    ardour.has("muted()", "Bass")
    selects(desk, 2)
    desk.type("master_select 127\nwheel 63\nrecord\nmaster_select 0")
    ardour.has("pan_azimuth_control():get_value() == 1", "Snare")
    ardour.has("rec_enable_control():get_value() == 1", "Snare")
    shows(desk, "Kick Snar!Bass#Gutr Keys Vox  Sax  Horn")


def the_next_bank_has_its_own_values_and_no_selection(ardour, desk):
    desk.type("fader_1 80\nfader_1 127\nnext")
    shows(desk, "Harp Tuba")
    waits(desk, "fader_1 126", "Fader 1: down 21%")
    waits(desk, "mute", "No track is selected")
    selects(desk, 2)
    desk.type("solo")
    ardour.has("soloed()", "Tuba")
    ardour.has("muted()", "Bass")
    assert (ardour.gain("Kick"), ardour.gain("Harp")) == (2, 1)
    shows(desk, "Harp Tuba*")
    desk.type("solo\nprevious")
    shows(desk, "Kick Snar!Bass#Gutr Keys Vox  Sax  Horn")


def touch_is_recorded_while_the_transport_rolls(ardour, desk):
    touched, positions = "fader('Keys'):alist():touching()", cycle((90, 110))
    ardour.ask("fader('Keys'):set_automation_state(ARDOUR.AutoState.Touch)")
    desk.type("play")
    ardour.comes_to("Session:transport_rolling()")

    def ride():
        desk.type(f"fader_5 {next(positions)}")
        return ardour.ask(f"{touched} and fader('Keys'):alist():size() > 2") == "true"

    eventually(ride, "Touch automation")
    ardour.comes_to(touched, "false")
    desk.type("stop")
    ardour.comes_to("Session:transport_rolling()", "false")
    desk.type("footswitch")
    ardour.comes_to("Session:record_status() == ARDOUR.Session.RecordState.Enabled")


def a_restart_brings_the_state_back(live, ardour, desk):
    live.stop()
    ardour.ask("track('Kick'):set_name('Drum')")
    live.start(RIG)
    shows(desk, "Drum Snar!Bass#Gutr Keys Vox  Sax  Horn")
    waits(desk, "fader_1 0", "Fader 1: up 100%")
    assert ardour.gain("Drum") == 2


def test_a_mix_of_ten_tracks(live, ardour, desk):
    """It is one test because Ardour is slow to start."""
    shows(desk, "Kick Snar Bass Gutr Keys Vox  Sax  Horn")
    a_fader_takes_over_and_sets_gain(ardour, desk)
    buttons_work_the_selected_track(ardour, desk)
    the_next_bank_has_its_own_values_and_no_selection(ardour, desk)
    touch_is_recorded_while_the_transport_rolls(ardour, desk)
    a_restart_brings_the_state_back(live, ardour, desk)
