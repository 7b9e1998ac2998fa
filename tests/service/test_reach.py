"""What an edit may still do with paths, pins and sessions."""

import pytest

from router.config.files import Files
from router.engine.rig import Address
from router.service.editing import reach
from router.service.editing.refusals import OutOfReachError

RIG = """\
inputs: {a: {device: /dev/null}, tape: {device: tape.mid}, net: {network: Rack, listen: 5004}}
outputs: {x: {port: Piano}}
routes: [{from: [a, net], to: x}]
controls: [{gpio: 4, do: panic}]
ezbus: {input: a, to: x, profile: desk.yaml}
"""


@pytest.fixture
def swap(config, tmp_path, monkeypatch):
    monkeypatch.setattr(reach, "uarts", lambda: [Address("serial", "/dev/ttyAMA7")])
    (tmp_path / "tape.mid").touch()
    for name in ("desk.yaml", "other.yaml"):
        (tmp_path / name).write_text("controls: {play: {mmc: play}}")
    before, path = config(RIG), tmp_path / "rig.yaml"
    return lambda old, new: reach.load_within_reach(
        Files(path, {str(path): RIG.replace(old, new)}), before
    )


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("port: Piano", "serial: /dev/ttyAMA7"),
        ("port: Piano", "device: /dev/null"),
        ("do: panic", "do: super_panic"),
        ("desk.yaml", "./desk.yaml"),
        ("[a, net]", "a"),
    ],
)
def test_what_the_owner_granted_may_be_used_anew(swap, config, old, new):
    assert swap(old, new) != config(RIG)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("port: Piano", "serial: /dev/ttyAMA8"),
        ("port: Piano", "device: tape.mid"),
        ("gpio: 4", "gpio: 5"),
        ("desk.yaml", "other.yaml"),
        ("5004", "5004, allow: all"),
        ("network: Rack, listen: 5004", "port: Rack"),
    ],
)
def test_nothing_more_may(swap, old, new):
    with pytest.raises(OutOfReachError):
        swap(old, new)
