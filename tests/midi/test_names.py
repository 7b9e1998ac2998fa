import pytest

from router.midi.names import describe


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ("90 3C 64", "channel 1: note on  C4, velocity 100"),
        ("9F 00 00", "channel 16: note off C-1"),
        ("A0 3D 05", "channel 1: poly pressure C#4 5"),
        ("B1 40 7F", "channel 2: sustain 127"),
        ("B1 07 10", "channel 2: controller 7 16"),
        ("C0 05", "channel 1: program change 5"),
        ("E0 00 00", "channel 1: pitch bend -8192"),
        ("F2 00 01", "song position 128"),
        ("FA", "start"),
        ("F0 01 F7", "SysEx, 3 bytes"),
    ],
)
def test_describe(message, words):
    assert describe(bytes.fromhex(message)) == words
