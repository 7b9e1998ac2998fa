"""The box's own clock through the real daemon. tests/box has its rules."""

import json

import pytest

from tests.support.live import eventually, mergebox

pytestmark = pytest.mark.also_compiled


def test_the_command_and_the_api_work_the_clock(live):
    def tempo(*words):
        result = mergebox("tempo", *words, "--socket", live.socket)
        return result.stdout + result.stderr

    def post(body):
        status, text = live.get("/api/tempo", json.dumps(body).encode())
        return json.loads(text)["tempo"] if status == 200 else status

    live.merge(out="delay: 20ms, steady: 4ms, clock_divide: 2")
    assert tempo() == tempo("start")
    assert "add `click: {tempo: 120}`" in tempo()
    text = live.text.replace("inputs: {", "inputs: {click: {tempo: 120}, ").replace(
        "[a, b]", "[a, click]"
    )
    live.reload(text + "scenes: {verse: [], chorus: {tempo: 93}}")
    assert tempo("90,5 BPM") == "Tempo: 90.5 BPM, stopped\n"
    assert tempo("126.5") == "Tempo: 126.5 BPM, stopped\n"
    assert tempo("start") == "Tempo: 126.5 BPM, playing\n"
    live.ear().up_to("F8 FA F8 F8")
    for wrong in ("19", "nan", "faster"):
        assert "from 20 to 300 BPM" in tempo(wrong)
    bodies = {"bpm": 100}, {"do": "tap"}, {"bpm": 301}, {"bpm": True}, {"bpm": "fast"}, {"do": "x"}
    assert list(map(post, bodies)) == [100, 100, 400, 400, 400, 400]
    assert live.ask("scene", "chorus")["tempo"] == 93
    eventually(lambda: live.metric("clock_master", port="out", input="click"))
    assert "the box's own clock) is there" in mergebox("doctor", "--socket", live.socket).stdout
    assert live.stop() == 0
    live.ear().up_to("FC")
