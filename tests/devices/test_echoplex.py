import random
from pathlib import Path
from types import SimpleNamespace

import pytest

from router.config.syntax.problems import ConfigError
from router.devices.dialogue import DeviceError
from router.devices.echoplex import protocol
from router.devices.echoplex.jobs import Echoplex
from router.devices.echoplex.parameters import BY_NAME, DEVICE_ID, NO_ID, Group, named
from router.devices.echoplex.simulator import SimulatedEchoplex
from router.librarian import echoplex as backups
from tests.support.loopback import Loopback

TEMPO, CHANNEL = BY_NAME["tempo"], BY_NAME["midi_channel"]


def connected(device=1, unit=None, **options):
    line = Loopback(unit or SimulatedEchoplex(1), **options)
    return line, Echoplex(line.dialogue((protocol.HEADER,)), device)


def test_the_requests_are_the_manuals():
    line, unit = connected()
    unit.read(2)
    unit.write({4: {BY_NAME["quantize"]: 1, BY_NAME["eighths_per_cycle"]: 5, TEMPO: 9}})
    assert line.told[:5] == [
        f"F0 00 01 30 0B 01 01 {rest} F7"
        for rest in (
            "10 00 0B 7F",
            "12 01 12 02",
            "00",
            "13 02 02 04 01 05",
            "13 12 01 04 09",
        )
    ]


@pytest.mark.parametrize(
    ("name", "text", "code"),
    [
        ("Loop/Delay", "rpl", 6),
        ("loop-delay", "Flip Mode", 7),
        ("quantize", "8th", 2),
        ("8ths/Cycle", "8", 0),
        ("8ths/Cycle", "256", 9),
        ("8ths/Cycle", "1", 0x0A),
        ("8ths/Cycle", "96", 0x69),
        ("SyncMode", "Out", 3),
        ("VGPrmMIDIFirstKey", "36", 36),
        ("insert_mode", "code 15", 15),
        ("insert_mode", "h.SP", 5),
        ("insert_mode", "5", 5),
        ("tempo", "120", 120),
        ("tempo", "120 BPM", 48),
        ("tempo", "278bpm", 127),
        ("tempo", "off", 0),
        ("midi_channel", "15", 15),
        ("midi_channel", "channel 16", 15),
        ("midi_channel", "ch1", 0),
        ("more_loops", "4", 4),
        ("more_loops", "4 loops", 3),
        ("receive_command", "controllers", 2),
    ],
)
def test_a_value_is_read_as_a_word_or_a_number(name, text, code):
    assert named(name).read(text) == code


@pytest.mark.parametrize(
    ("name", "text", "mend"),
    [
        ("insert_mode", "7", "0 to 6, or one of InsertOnly"),
        ("midi_channel", "100", "0 to 15"),
        ("midi_channel", "channel 0", "`channel 1` to"),
        ("current_set", "16", "0 to 15"),
        ("tempo", "121 BPM", "an even tempo"),
        ("tempo", "24 BPM", "from `26 BPM`"),
        ("tempo", "-120 BPM", "an even tempo"),
        ("more_loops", "1-6 loops", "`16 loops`"),
        ("loop_delay", "1", "one of LoopMode"),
        ("threshold", "9", "7, 8"),
        ("threshold", "-1", "7, 8"),
        ("eighths_per_cycle", "97", "1 to 96"),
        ("eighths_per_cycle", "1/8", "1 to 96"),
        ("record_mode", "NA", "Toggle, Sustain, Safe"),
        ("device_id", "0", "1 to 127"),
        ("device_id", "code 0", "1 to 127"),
        ("overflow", "code 2", "0 to 1"),
    ],
)
def test_a_value_out_of_range_is_refused(name, text, mend):
    with pytest.raises(ValueError, match=mend):
        BY_NAME[name].read(text)


@pytest.mark.parametrize("parameter", BY_NAME.values(), ids=BY_NAME)
def test_each_word_is_read_as_a_code_with_that_word(parameter):
    words = [parameter.word(code) for code in range(len(parameter.words))]
    assert [words[parameter.read(word)] for word in words] == words


def test_a_backup_keeps_the_bare_number_and_tells_its_meaning():
    assert b"tempo: 120  # 264 BPM\n" in backups.render({0: {TEMPO: 120}})


def test_a_stored_number_need_only_fit_its_bits(tmp_path):
    (tmp_path / "b").write_text("device: echoplex\nformat: 1\nsets: {0: {midi_channel: 100}}")
    assert backups.read(tmp_path / "b") == {0: {CHANNEL: 100}}


@pytest.mark.parametrize("seed", range(5))
def test_whatever_a_unit_holds_survives_its_backup(tmp_path, seed):
    rng = random.Random(seed)
    sets = {
        n: {p: rng.randrange(p is DEVICE_ID, 1 << p.bits) for p in BY_NAME.values()}
        for n in range(40)
    }
    (tmp_path / "b").write_bytes(backups.render(sets))
    assert backups.read(tmp_path / "b") == sets


def test_all_faults_of_a_backup_are_named(tmp_path):
    sets = "sets:\n  0: {tempo: 128, quantize: maybe}\n  1: {tenpo: 1}\n  200: {}"
    (tmp_path / "b").write_text(f"device: echoplex\nformat: 1\n{sets}")
    with pytest.raises(ConfigError) as raised:
        backups.read(tmp_path / "b")
    for told in ("tempo cannot be '128'", "quantize cannot be 'maybe'", "mean 'tempo'", "'200'"):
        assert told in str(raised.value)


def test_a_new_device_id_is_written_last_and_followed():
    _, unit = connected()
    unit.write({n: {DEVICE_ID: 9, TEMPO: 5} for n in (0, 1)})
    assert (unit.device, unit.read(1)[TEMPO], unit.read(0)[DEVICE_ID]) == (9, 5, 9)


@pytest.mark.parametrize("number", [16, 127])
@pytest.mark.parametrize(
    "job",
    [
        lambda unit, number: unit.read(number),
        lambda unit, number: unit.read_sets([0, number]),
        lambda unit, number: unit.write({0: {TEMPO: 1}, number: {TEMPO: 1}}),
        lambda unit, number: unit.reset(number, Group.LOCAL),
    ],
)
def test_a_set_that_the_unit_lacks_is_refused_before_a_byte_is_sent(job, number):
    line, unit = connected()
    with pytest.raises(DeviceError, match=f"0 to 15, and no set {number}"):
        job(unit, number)
    assert line.told == []


def test_the_global_parameters_are_the_same_in_any_set():
    line, unit = connected()
    unit.write({127: {CHANNEL: 9}})
    assert "F0 00 01 30 0B 01 01 11 02 01 7F 09 F7" in line.told
    assert [held.get(CHANNEL) for held in unit.read_sets([2, 3]).values()] == [9, None]


@pytest.mark.parametrize(("group", "sent"), [(Group.LOCAL, "21 03"), (Group.GLOBAL, "20 7F")])
def test_a_reset_that_the_unit_ignores_is_no_success(group, sent):
    line, unit = connected()
    unit.write({3: {TEMPO: 5, CHANNEL: 5}})
    with pytest.raises(DeviceError, match=f"changed none of the {group.value}"):
        unit.reset(3, group)
    assert line.told[-2] == f"F0 00 01 30 0B 01 01 {sent} F7"


def test_a_reset_that_works_tells_what_it_changed():
    def receive(message):
        if message[7] == protocol.Command.LOCAL_RESET:
            units.append(SimulatedEchoplex(1))
        return units[-1].receive(message)

    units = [SimulatedEchoplex(1)]
    _, unit = connected(1, SimpleNamespace(receive=receive))
    unit.write({3: {TEMPO: 5}})
    assert unit.reset(3, Group.LOCAL) == {TEMPO: 0}


def test_a_loop_copy_that_a_unit_misreports_is_a_warning_and_ends_no_restore():
    def misreport(answer):
        return answer[:24] + b"\x02" + answer[25:] if len(answer) > 24 else answer

    _, unit = connected(damage=misreport)
    unit.write({0: {BY_NAME["next_loop_copy"]: 0}})
    assert "reads back as Sound" in unit.warnings[0]
    with pytest.raises(DeviceError, match="not 1"):
        unit.write({0: {BY_NAME["next_loop_copy"]: 1}})


def test_the_simulator_crashes_as_a_real_unit_does():
    line, unit = connected()
    line.send(bytes.fromhex("F0 00 01 30 0B 7F 01 12 01 02 7F F7"))
    with pytest.raises(DeviceError, match="No reply"):
        unit.info()
    assert "Crashed" in line.device.screen()


@pytest.mark.parametrize("release", ["4099c89", "47f3f29"])
@pytest.mark.parametrize("device", [1, NO_ID])
def test_a_released_backup_restores_whole(device, release):
    sets = backups.read(Path(__file__).parents[1] / f"stored/{release}/echoplex.yaml")
    kept, warnings = backups.fitted(sets)
    _, unit = connected(1, SimulatedEchoplex(device))
    unit.write(kept)
    whole = {number: sets[0] | held for number, held in sets.items()}  # with the global ones
    assert ({number: unit.read(number) for number in sets}, warnings) == (whole, [])


def test_what_a_unit_cannot_hold_of_a_backup_is_left_out_with_a_warning():
    first_key = BY_NAME["first_key"]
    kept, warnings = backups.fitted(
        {127: {TEMPO: 3, first_key: 4}, 2: {CHANNEL: 0, TEMPO: 2}, 0: {CHANNEL: 100, TEMPO: 1}}
    )
    assert kept == {0: {CHANNEL: 100, TEMPO: 1}, 2: {TEMPO: 2}, 127: {first_key: 4}}
    told = ("set 127 are left out", "code 100, which has no known meaning", "as in set 0")
    assert all(part in warning for part, warning in zip(told, warnings, strict=True))


@pytest.mark.parametrize("reset", [b"\xff", b""])
@pytest.mark.parametrize("asked", [1, 127])
def test_a_unit_with_no_id_is_read_and_written(asked, reset):
    _, unit = connected(asked, SimulatedEchoplex(), damage=lambda a: a.replace(b"\xff", reset))
    wanted = {BY_NAME["first_loop"]: 9, BY_NAME["sample_number_high"]: 3, TEMPO: 5}
    unit.write({0: wanted})
    assert unit.read(0).items() >= (wanted | {DEVICE_ID: NO_ID}).items()
    assert b"device_id" not in backups.render(unit.read_sets([0]))
    unit.write({0: {DEVICE_ID: 1}})
    assert (unit.new_id, unit.read(0)[DEVICE_ID]) == (1, 1)


def test_a_unit_with_no_id_is_not_taken_for_unit_2():
    eager = SimpleNamespace(receive=lambda _: [protocol.HEADER + b"\x01\x01\x01\0\0\0\xf7"])
    assert connected(1, eager)[1].info() == b"\x01\0\0\0"
    with pytest.raises(DeviceError, match="No reply"):
        connected(2, eager)[1].info()


def test_id_127_takes_any_unit_and_stays_with_it():
    def receive(message):
        units.reverse()
        return [answer for one in units for answer in one.receive(message)]

    units = [SimulatedEchoplex(5), SimulatedEchoplex(6)]
    _, unit = connected(127, SimpleNamespace(receive=receive))
    assert [unit.read(0, [Group.GLOBAL])[DEVICE_ID] for _ in range(2)] == [6, 6]


def test_an_undefined_checksum_is_let_pass():
    _, unit = connected(damage=lambda answer: answer[:-1] + b"\x55\xf7")
    assert len(unit.read(0)) == 29


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ({"device": 2}, "No reply with its info came in 2 s"),
        ({"damage": lambda answer: answer[:-3]}, "cut short after 10 bytes"),
        ({"damage": lambda answer: answer[:-3] + b"\xf7"}, "2 bytes of data, not 4"),
        ({"damage": lambda a: a.replace(b"\x05\xf7", b"\x04\xf7")}, r"is 4 \(32 BPM\), not 5"),
    ],
)
def test_trouble_is_named(options, told):
    with pytest.raises(DeviceError, match=told):
        connected(**options)[1].write({0: {TEMPO: 5}})
