import pytest

from tests.support.random_changes import perform_with_changes
from tests.support.random_gigs import perform_a_gig
from tests.support.synth import Synth


@pytest.mark.parametrize("seed", range(150))
def test_nothing_is_left_sounding_pressed_or_bent(boxed, seed):
    box = perform_with_changes(boxed, seed)
    for name in "xy":
        synth = Synth(box.bytes_of(name))
        modulation = [value for (_, number), value in synth.controllers.items() if number == 1]
        assert (synth.sounding, synth.pedals_down) == (set(), set())
        assert not any([*synth.bends.values(), *synth.pressures.values(), *modulation])


@pytest.mark.parametrize("ending", ["hands off", "unplugged"])
@pytest.mark.parametrize("seed", range(100))
def test_conversions_and_sounds_hang_nothing_and_keep_each_sysex_whole(boxed, seed, ending):
    box = perform_a_gig(boxed, seed, rests_down=ending == "unplugged")
    if ending == "unplugged":
        box.unplug("a")
        box.unplug("b")
        box.settle()
    for synth in map(box.synth_at, "xy"):
        assert (synth.sounding, synth.pedals_down, synth.cut_sysex) == (set(), set(), [])
        assert all(len(sysex) == 6 and sum(sysex[2:5]) % 128 == 0 for sysex in synth.sysex)
