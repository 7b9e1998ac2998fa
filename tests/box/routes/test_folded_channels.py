"""Two channels of one input, mapped to one, are two players."""

import pytest

from tests.support.boxed import ports


@pytest.fixture(params=["at once", "behind a dump"])
def folded(request, boxed):
    def heard(played, then=lambda box: None):
        box = boxed(ports(a="channels: {2: 1}") + "routes: {from: [a, b], to: x}")
        box.b("F0" if request.param == "behind a dump" else "F0 F7")
        box.a(played)
        then(box)
        box.b("F7")
        return box.heard()["x"].removeprefix("F0 F7 ")

    return heard


def test_a_key_ends_with_the_last_release(folded):
    struck = "90 3C 40 80 3C 40 90 3C 50"
    assert folded("90 3C 40 91 3C 50 80 3C 00") == struck
    assert folded("90 3C 40 91 3C 50 80 3C 00 81 3C 11") == f"{struck} 80 3C 11"


def test_the_pedal_stands_as_deep_as_either_presses(folded):
    assert folded("B0 40 7F B1 40 30 B0 40 00") == "B0 40 7F B0 40 30"


def test_all_notes_off_ends_only_its_own_channels(folded):
    assert folded("90 01 40 91 02 40 B1 7B 00") == "90 01 40 90 02 40 80 02 40"


def test_each_has_its_own_parameter(folded):
    heard = folded("B0 63 01 62 02 B1 63 03 62 04 B0 06 05")
    assert heard.endswith("B0 62 04 B0 63 01 B0 62 02 B0 06 05")


def test_an_unplug_ends_both(folded):
    heard = folded("90 3C 40 91 3C 50 B1 40 7F", lambda box: box.unplug("a"))
    assert heard.endswith("B0 40 7F 80 3C 40 B0 40 00")


def test_a_cut_ends_only_the_channel_whose_route_goes(boxed):
    scenes = "scenes:\n both: {from: a, to: x, channels: {2: 1}}\n"
    scenes += " one: {from: a, to: x, channels: {2: []}}"
    box = boxed(ports() + scenes + "\nscene_change: cut")
    box.a("90 3C 40 91 3C 40 B0 40 7F B1 40 7F")
    box.take()
    box.scene("one")
    assert box.take() == ""
    box.a("80 3C 00 B0 40 00")
    assert box.take() == "80 3C 00 B0 40 00"
