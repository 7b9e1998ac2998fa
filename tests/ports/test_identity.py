"""What tells two boxes apart that were flashed from one image."""

import pytest

from router.ports.network.identity import machine


@pytest.mark.parametrize(
    "file", ["sys/firmware/devicetree/base/serial-number", "sys/class/net/eth0/address"]
)
def test_boxes_from_one_image_differ_by_their_hardware(tmp_path, file):
    for box in "12":
        (tmp_path / box / "sys/class/net/eth0/device").mkdir(parents=True)
        (tmp_path / box / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / box / file).write_text(box)
    assert machine(tmp_path / "1") != machine(tmp_path / "2")
