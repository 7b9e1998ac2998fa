"""A stop ends every note, however slow the wire."""

import re
import signal
from pathlib import Path

import pytest

from router.engine.units import SECOND
from router.ports.midi_path import LONGEST_STOP
from tests.support.live import in_background

pytestmark = pytest.mark.only_compiled


def test_a_stop_goes_on_while_releases_flow(live):
    live.merge()
    live.a(b"".join(bytes([0x90 | n // 100, n % 100, 100]) for n in range(800)))
    live.ear().until(lambda synth: len(synth.messages) == 800)
    assert live.reload(live.text.replace("device: out,", "device: out, rate: 300")).returncode == 0
    with in_background(live.ear().until, lambda synth: synth.is_silent):
        assert live.stop() == 0
    assert not Path(f"{live.socket}.lock").read_text(), "no panic is owed"


def test_sigquit_stops_as_sigterm_does(live):
    live.merge().a("90 3C 64")
    live.daemon.send_signal(signal.SIGQUIT)
    live.expect("90 3C 64 80 3C 40")
    assert live.daemon.wait() == 0


def test_systemd_waits_for_the_longest_stop():
    unit = (Path(__file__).parents[3] / "systemd/mergebox.service").read_text()
    assert int(re.search(r"(?m)^TimeoutStopSec=(\d+)$", unit)[1]) * SECOND > LONGEST_STOP
