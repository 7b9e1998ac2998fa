import pytest

from tests.support.merge import Merge


@pytest.fixture
def routed(config):
    def build(a="", out="", routes=("",)):
        listed = ", ".join(f"{{from: [a, b], to: out, {route}}}" for route in routes)
        text = f"""
inputs: {{a: {{device: a, {a}}}, b: {{device: b}}}}
outputs: {{out: {{device: out, {out}}}}}
routes: [{listed}]"""
        return Merge(config(text).rig)

    return build


EXAMPLES = {
    "note": "90 3C 64 80 3C 40",
    "poly_pressure": "A0 3C 01",
    "control_change": "B0 07 01",
    "program_change": "C0 01",
    "channel_pressure": "D0 01",
    "pitch_bend": "E0 01 01",
    "sysex": "F0 01 F7",
    "mtc": "F1 01",
    "song_select": "F3 01",
    "tune_request": "F6",
    "clock": "F2 01 01 FA F8 FC FB",
    "active_sensing": "FE",
    "reset": "FF",
    "undefined": "F4 F5 F9 FD",
}


@pytest.mark.parametrize("kind", EXAMPLES)
@pytest.mark.parametrize("place", ["a", "out", "routes"])
def test_a_mask_blocks_its_kind_and_no_other(routed, kind, place):
    option = f"block: [{kind}]"
    merge = routed(**{place: [option] if place == "routes" else option})
    merge.a(" ".join(EXAMPLES.values()))
    assert merge.sent == " ".join(data for other, data in EXAMPLES.items() if other != kind)


def test_a_mask_by_channel(routed):
    merge = routed(a="block: {program_change: [1, 10]}")
    merge.a("C0 01 C1 01 C9 01")
    assert merge.sent == "C1 01"
    assert merge.engine.sources["a"].drops["filtered"] == 2


def test_a_map_doubles_drops_and_passes(routed):
    merge = routed(a="channels: {1: [1, 2], 10: []}")
    merge.a("90 3C 64 99 24 64 92 30 64")
    assert merge.sent == "90 3C 64 91 3C 64 92 30 64"


def test_each_place_blocks_before_it_maps(routed):
    merge = routed(
        a="block: {note: 2}, channels: {1: 2}",
        routes=["block: {note: 3}, channels: {2: 3}"],
        out="block: {note: 4}, channels: {3: 4}",
    )
    merge.a("90 3C 64 91 3D 64 92 3E 64 93 3F 64")
    assert merge.sent == "93 3C 64"


def test_two_routes_to_one_channel_deliver_once(routed):
    merge = routed(routes=["", "channels: {1: [1, 2]}"])
    merge.a("90 3C 64 F8 F0 01 F7")
    assert merge.sent == "90 3C 64 91 3C 64 F8 F0 01 F7"


def test_ownership_is_tracked_after_mapping(routed):
    merge = routed(a="channels: {2: 1}")
    merge.a("91 3C 64")
    merge.b("90 3C 50 80 3C 40")
    assert merge.sent == "90 3C 64 80 3C 40 90 3C 50"


def test_a_blocked_clock_or_sysex_claims_nothing(routed):
    merge = routed(a="block: [clock, sysex]")
    merge.a("FA F8 F0 01")
    merge.b("FA F8 90 3C 64")
    assert merge.sent == "FA F8 90 3C 64"
