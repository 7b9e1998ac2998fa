"""The entry points that docs/stability.md promises to programs, driven as a program would.

Nothing here may lean on tests/support, which is free to change.
"""

import gc
import importlib
import inspect
import re
from functools import reduce
from pathlib import Path

import pytest

from router.cli.main import main
from router.config.load import load
from router.devices.midx20 import protocol as midx20
from router.engine.engine import Engine
from router.engine.rig import Address, Filter, InputSpec, MergeSettings, OutputSpec, Rig, Route
from router.midi import kinds, names
from router.midi.parser import Assembler, Parser, is_sysex, is_whole

ROOT = Path(__file__).parents[1]
RELEASED = dict(re.findall(r"(?m)^\[(.*)]\n([^[]*)", (ROOT / "tests/stable_names.txt").read_text()))
MS = 1_000_000


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return [
        f"{'*' * (p.kind is p.KEYWORD_ONLY)}{p.name}{'=' * (p.default is not p.empty)}"
        for p in found
        if p.name != "self"
    ]


@pytest.mark.parametrize("module", RELEASED)
def test_each_released_name_is_there_with_its_parameters(module):
    entries = re.findall(r"([\w.]+)(\(.*\))?", RELEASED[module])
    assert entries
    for name, signature in entries:
        found = reduce(getattr, name.split("."), importlib.import_module(module))
        if signature:
            released, now = signature[1:-1].split(), parameters(found)
            assert now[: len(released)] == released, name
            assert all(added.endswith("=") for added in now[len(released) :]), name


@pytest.mark.parametrize("module", RELEASED)
def test_the_docs_list_it(module):
    general = re.sub(r"devices\.\w+", "devices.NAME", module)
    assert f"`{general}`" in (ROOT / "docs/stability.md").read_text()


@pytest.mark.parametrize("kind", [bytes, bytearray, memoryview])
def test_the_wire_format(kind):
    parser = Parser()
    assert parser.feed(kind(b"\x05\x90\x3c\xf8\x64\x3e")) == [b"\xf8", b"\x90\x3c\x64"]
    assert (parser.status, parser.partial, parser.stray_bytes) == (kinds.NOTE_ON, b"\x90\x3e", 1)
    assert Assembler(limit=9).feed(kind(b"\xf0\x01\xf7")) == [b"\xf0\x01\xf7"]
    assert is_whole(kind(b"\xc0\x01"))
    assert is_sysex(kind(b"\xf0\x01"))
    assert names.describe(b"\x90\x3c\x64") == "channel 1: note on  C4, velocity 100"


@pytest.mark.parametrize(
    ("base", "arguments"), [(Parser, ()), (Assembler, (9,)), (Engine, (Rig((), (), ()),))]
)
def test_a_program_may_extend_a_class(base, arguments):
    class Extended(base):
        def __init__(self):
            super().__init__(*arguments)
            self.mine = 1

    assert Extended().mine == 1


def test_an_engine_that_is_thrown_away_is_freed():
    def engines():
        gc.collect()
        return sum(type(thing) is Engine for thing in gc.get_objects())

    before = engines()
    engine = Engine(load(ROOT / "config/merge.yaml").rig)
    engine.receive(engine.sources["keys"], b"\x90\x3c\x64", 0)
    assert engines() == before + 1
    del engine
    assert engines() == before


def test_a_devices_protocol():
    request = midx20.Message(way=midx20.Way.REQUEST, command=midx20.Command.VERSION)
    assert bytes(request).hex(" ") == "f0 6f 10 02 11 01 7f f7"
    assert midx20.parse(bytes(request)).way is midx20.Way.REQUEST


def test_a_config_and_the_command_line(capsys):
    config = load(ROOT / "config/merge.yaml")
    assert [spec.name for spec in config.rig.inputs] == ["keys", "sequencer"]
    assert config.http.port == 9863
    assert main(["check", str(ROOT / "config/merge.yaml")]) == 0
    assert "keys, sequencer -> synth" in capsys.readouterr().out


def test_the_engine():
    def written(room=None):
        data = b""
        for wire in engine.to_write:
            assert wire.name == output.spec.name == "out"
            data += bytes(wire.outbox[:room])
            wire.wrote(len(wire.outbox[:room]), 0)
        engine.to_write.clear()
        return data.hex(" ")

    nowhere = Address("device", "nowhere")
    inputs = [InputSpec(name, nowhere, Filter(), 0) for name in "ab"]
    outputs = (OutputSpec("out", nowhere, running_status=1),)
    engine = Engine(Rig(inputs, outputs, (Route(["a", "b"], ["out"]),), MergeSettings()))
    a, b, output = engine.sources["a"], engine.sources["b"], engine.outputs["out"]
    output.open(0, hardware=False)

    engine.receive(a, bytearray.fromhex("FA F8 90 3C 64 90 3E 64"), 0)
    engine.receive(b, b"\xfa", 0)
    assert (written(room=4), output.wire.blocked) == ("fa f8 90 3c", True)
    assert {reason.value: n for reason, n in output.drops.items() if n} == {"clock": 1}
    a.lose(0)
    assert bytes(output.wire.outbox).hex(" ") == "64 3e 64"
    output.wire.wrote(3, 0)
    output.advance(0)
    assert written() == "80 3c 40 3e 40"

    engine.receive(b, b"\xfe\x91\x30\x64", 0)
    assert (written(), engine.deadline <= 330 * MS) == ("fe 91 30 64", True)
    engine.advance(330 * MS)
    assert written() == "81 30 40"
    engine.panic(330 * MS, sweep=False)
    engine.stop(330 * MS)
    assert not engine.is_idle
    assert written().startswith("b0 40 00")
