import pytest

from router.config.describe.whole import describe
from router.config.syntax.problems import ConfigError
from tests.support.boxed import ports


def rig(*routes):
    return ports() + f"routes: [{', '.join(f'{{from: a, to: x, {r}}}' for r in routes)}]"


@pytest.mark.parametrize(
    ("route", "played", "heard"),
    [
        ("notes: C4-D4", "90 3B 01 3C 01 3E 01 3F 01", "90 3C 01 90 3E 01"),
        ("notes: [C-1, f#2, Bb2, 127]", "90 00 01 2A 01 2E 01 2F 01", "90 00 01 90 2A 01 90 2E 01"),
        ("transpose: -12", "90 3C 64 A0 3C 05 80 3C 07", "90 30 64 A0 30 05 80 30 07"),
        ("transpose: +12", "90 7F 64 A0 7F 05 80 7F 07 C0 7F", "C0 7F"),
        ("notes: 60, transpose: 1", "90 3B 01 3C 01", "90 3D 01"),
        ("velocity: 100", "90 3C 01 3C 00", "90 3C 64 90 3C 00"),
        ("velocity: 64-127", "90 3C 3F A0 3C 01 80 3C 7F 90 3C 40 3C 00", "90 3C 40 90 3C 00"),
        ("velocity: {scale: 40-100}", "90 01 01 02 40 03 7F", "90 01 28 90 02 46 90 03 64"),
        ("velocity: soft", "90 01 01 02 20 03 7F", "90 01 01 90 02 3F 90 03 7F"),
        ("velocity: {curve: 2}", "90 01 02 02 40", "90 01 01 90 02 21"),
        ("controllers: {1: [2, 3], 7-8: []}", "B0 01 05 07 01 09 01", "B0 02 05 B0 03 05 B0 09 01"),
    ],
)
def test_a_route_shapes_what_passes(boxed, route, played, heard):
    box = boxed(rig(route))
    box.a(played)
    assert box.heard() == {"x": heard}


def test_overlapping_zones_strike_a_key_once_and_an_octave_twice(boxed):
    box = boxed(rig("notes: 0-60", "notes: 60-127", "transpose: 12"))
    box.a("90 3C 64 3C 00")
    assert box.heard() == {"x": "90 3C 64 90 48 64 90 3C 00 90 48 00"}


def test_check_tells_the_shape_back(config):
    told = describe(config(rig("notes: 36-59, transpose: 2, velocity: 90, controllers: {7: []}")))
    assert (
        """
      plays only C2 (36) to B3 (59)
      transposes by +2
      passes velocity 1-127: each becomes 90
      blocks controller 7
"""
        in told
    )


@pytest.mark.parametrize(
    ("route", "cause"),
    [
        ("notes: H2", "is not a note"),
        ("notes: C4-C3", "is not a note"),
        ("notes: A9", "is not a note"),
        ("transpose: 200", "is not a step"),
        ("velocity: 0", "is not a velocity"),
        ("velocity: sofft", "Did you mean 'soft'"),
        ("velocity: {fixed: 9, curve: hard}", "has no curve"),
        ("controllers: {128: 1}", "is not a controller"),
        ("controllers: {1: }", "write \\[] to block"),
    ],
)
def test_a_wrong_shape_is_named(config, route, cause):
    with pytest.raises(ConfigError, match=cause):
        config(rig(route))
