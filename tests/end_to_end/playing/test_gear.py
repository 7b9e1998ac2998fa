"""The keys for real gear, together, through the real daemon."""

import pytest

pytestmark = pytest.mark.also_compiled

RESET = "F0 7E 7F 09 01 F7"
RIG = f"""
http: off
inputs: {{a: {{device: a, carry: [11]}}, b: {{device: b}}}}
outputs: {{out: {{device: out, pedals: [64], busy_after: {{program_change: 30ms, sysex: 50ms}}}}}}
sounds:
  piano: {{to: out, program: 1}}
  strings: {{to: out, channel: 2, program: 2, set: {{69: 3}}, before: {RESET}}}
scenes:
  one: [{{from: a, sound: piano}}]
  two: [{{from: a, sound: strings, convert: {{when: velocity, control_change: 41}}}}]
controls: {{input: b, program_change: all, do: scene_by_number, bank_from: 32}}
"""


def test_a_song_resets_a_deaf_synth_and_a_stop_still_ends_its_note(live):
    for name in ("a", "b", "out"):
        live.cable(name)
    live.start(RIG)
    live.expect("C0 01")
    live.a("B0 0B 20")
    live.expect("B0 0B 20")
    live.b("B0 20 00 C0 01")
    live.expect(RESET)
    live.a("90 3C 64")
    live.expect("C1 02 B1 45 03 B1 0B 20 B1 29 64 91 3C 64")
    assert live.stop() == 0
    live.expect("81 3C 40")
