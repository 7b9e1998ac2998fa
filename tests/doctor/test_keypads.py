"""What the doctor says of a keypad when no daemon runs."""

import os

from router.doctor.checkup import checkup
from router.doctor.finding import Grade

RIG = """
inputs: {a: {device: a}}
outputs: {x: {device: x}}
routes: {from: a, to: x}
controls: {keypad: turn, key: up, do: panic}
"""


def test_it_is_absent_or_there_or_forbidden(tmp_path, input_devices, monkeypatch):
    def finding():
        return next(f for f in checkup(tmp_path / "rig.yaml", None) if "Keypad" in f.text)

    (tmp_path / "rig.yaml").write_text(RIG)
    assert (finding().text, "mergebox ports" in finding().mend) == ("Keypad turn is down.", True)
    input_devices.plug("AirTurn")
    assert finding().text == "Keypad turn (AirTurn (0001:0002)) is there."
    monkeypatch.setattr(os, "access", lambda *_: False)
    assert (finding().grade, "usermod -aG input" in finding().mend) == (Grade.FAULT, True)
