"""The engine alone: bytes in, bytes out, no I/O."""

import pytest

from router.engine.engine import Engine
from tests.support.merge import rig_of, sysex

NOTES = [bytes([0x90, key % 128, velocity]) for key in range(500) for velocity in (100, 0)]
CONTROLLERS = [bytes([0xB0, 74, value % 128]) for value in range(1000)]
DUMP = sysex(100_000)

LOADS = {
    "1000 notes, one a read": NOTES,
    "1000 controllers, one a read": CONTROLLERS,
    "1000 notes, 100 a read": [b"".join(NOTES[at : at + 100]) for at in range(0, 1000, 100)],
    "a SysEx of 100 kB": [DUMP[at : at + 500] for at in range(0, len(DUMP), 500)],
}


@pytest.mark.parametrize("load", LOADS)
def test_route(benchmark, load):
    engine = Engine(rig_of("ab"))
    engine.outputs["out"].open(0, hardware=False)
    source = engine.sources["a"]

    def route():
        written = 0
        for data in LOADS[load]:
            engine.receive(source, data, 0)
            for wire in engine.to_write:
                written += len(wire.outbox)
                wire.wrote(len(wire.outbox), 0)
            engine.to_write.clear()
        return written

    assert benchmark(route) == sum(map(len, LOADS[load]))
