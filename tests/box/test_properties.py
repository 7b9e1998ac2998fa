import pytest

from tests.support.random_changes import perform_with_changes
from tests.support.synth import Synth


@pytest.mark.parametrize("seed", range(150))
def test_nothing_is_left_sounding_pressed_or_bent(boxed, seed):
    box = perform_with_changes(boxed, seed)
    for name in "xy":
        synth = Synth(box.bytes_of(name))
        modulation = [value for (_, number), value in synth.controllers.items() if number == 1]
        assert (synth.sounding, synth.pedals_down) == (set(), set())
        assert not any([*synth.bends.values(), *synth.pressures.values(), *modulation])
