import pytest

from router.config.salvage import salvage

RIG = b"""\
inputs:
  desk: {port: EZbus}
outputs:
  piano: {port: Nord}
  pad:
    serial: /dev/ttyAMA0
  daw: {virtual: Mackie}
ezbus: {input: desk, profile: mackie, to: daw}
http: {listen: 9000}
"""


@pytest.mark.parametrize(
    ("right", "wrong", "outputs"),
    [
        (b"inputs", b"inptus", ["piano", "pad", "daw"]),
        (b"EZbus}", b"EZbus", ["piano", "pad", "daw"]),
        (b"EZbus}", b"EZbus}  # Fl\xfcgel", ["piano", "pad", "daw"]),
        (b"Nord}", b"Nord", ["pad", "daw"]),
        (b"serial", b"serail", ["piano", "daw"]),
    ],
)
def test_one_slip_costs_only_its_own_part(tmp_path, right, wrong, outputs):
    (tmp_path / "rig.yaml").write_bytes(RIG.replace(right, wrong))
    config = salvage(tmp_path / "rig.yaml")
    assert [output.name for output in config.rig.outputs] == outputs
    assert [output.name for output in config.rig.outputs if output.raw] == ["daw"]
    assert (config.http.port, config.rig.inputs, config.rig.routes) == (9000, (), ())
