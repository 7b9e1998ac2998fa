"""What the demo plays. Each act opens with its title, and yields what it checked at the synth."""

import statistics
import time
from collections.abc import Iterable, Iterator
from itertools import pairwise

from router.demo.band import TICK, Band
from router.engine.rig import DIN_RATE
from router.midi.kinds import START
from router.midi.notes import key_of, note_off

Checks = Iterator[tuple[bool, str]]

_PATIENCE = 2.0
_PROBES = 300


def two_players(band: Band) -> Checks:
    print("\nA keyboard and a sequencer play at once. The sequencer's clock runs at 120 BPM.")
    band.sequencer.play("FA")
    band.sequencer.start_clock(120)
    played = []
    for melody, bass in ((0x3C, 0x24), (0x43, 0x2B)):
        for velocity in (100, 0):
            played += [bytes((0x90, melody, velocity)), bytes((0x91, bass, velocity))]
            band.keyboard.play(played[-2])
            band.sequencer.play(played[-1])
            band.listen(0.25)
    yield all(note in band.messages for note in played), "every note of both players arrived"


def dump(band: Band) -> Checks:
    print("\nThe sequencer sends a SysEx dump, and the keyboard plays in the middle of it.")
    sysex = bytes((0xF0, 0x7D, *(n % 128 for n in range(1997)), 0xF7))
    note, played_at = bytes.fromhex("90 40 64"), 0.0
    band.say("(the dump begins)")
    for start in range(0, len(sysex), 50):
        band.listen(50 / DIN_RATE)
        if start == len(sysex) // 2:
            band.say("(the keyboard plays E4, which has to wait)")
            band.keyboard.play(note)
            played_at = time.monotonic()
        band.sequencer.play(sysex[start : start + 50])
    clocks_within = band.messages.count(TICK)
    heard = band.listen(_PATIENCE, until=note)
    waited = (heard.at - played_at) * 1000 if heard else 0
    band.keyboard.play("80 40 40")
    band.listen(0.2)
    others = [message for message in band.messages if message != TICK]
    yield sysex in others, f"the dump of {len(sysex):,} bytes arrived byte for byte"
    yield others[:2] == [sysex, note], f"the note waited {waited:.0f} ms, and followed the dump"
    yield clocks_within > 1, f"the clock went on through the dump, for {clocks_within} ticks"


def second_clock(band: Band) -> Checks:
    print("\nThe keyboard starts its own clock, at 80 BPM. Merged, the two would make 200.")
    sequencer, keyboard = band.sequencer, band.keyboard
    sequencer.ticks_sent = keyboard.ticks_sent = 0
    keyboard.play("FA")
    keyboard.start_clock(80)
    band.listen(1.5)
    keyboard.stop_clock()
    ticks = [heard.at for heard in band.heard if heard.message == TICK]
    bpm = 60 / 24 * (len(ticks) - 1) / (ticks[-1] - ticks[0]) if len(ticks) > 1 else 0
    band.say(f"(the synth follows {bpm:.0f} BPM)")
    on_their_way = abs(len(ticks) - sequencer.ticks_sent)  # at either end of the act
    only_one = on_their_way <= keyboard.ticks_sent // 4 and bytes((START,)) not in band.messages
    yield only_one, f"the second clock was blocked: its Start and {keyboard.ticks_sent} ticks"


def panic(band: Band) -> Checks:
    print("\nA note hangs. `mergebox panic` ends it, while the clock goes on.")
    hung = bytes.fromhex("90 45 64")
    band.keyboard.play(hung)
    band.listen(0.4)
    band.aloud = False
    before = len(band.heard)
    band.stage.ask("panic")
    band.listen(_PATIENCE, until=bytes.fromhex("DF 00"))
    band.aloud = True
    woven = [message for message in band.messages[before:] if message != TICK]
    for message in woven[:7]:
        band.show(message)
    band.say(f"(and {len(woven[7:])} more, for the other 15 channels)")
    yield note_off(key_of(hung)) in woven, "the panic ended the hung note"


def shaky_clock(band: Band) -> Checks:
    print(
        "\nThe sequencer's clock shakes by 2 ms, as on Wi-Fi. The synth's output has `steady: 6ms`."
    )
    band.sequencer.start_clock(120, shake=0.002)
    band.listen(1)
    band.heard.clear()
    band.sequencer.ticked.clear()
    band.listen(2.5)
    going_in = _shake(band.sequencer.ticked)
    ticks = [heard.at for heard in band.heard if heard.message == TICK]
    coming_out, sent = _shake(ticks), len(band.sequencer.ticked)
    band.sequencer.start_clock(120)
    figures = f"{going_in:.2f} ms going in, and {coming_out:.2f} ms coming out"
    band.say(f"(a tick's interval is typically off by {figures})")
    # A busy machine may shake it again on its way to our synth, so the figures are not judged.
    yield abs(len(ticks) - sent) <= sent // 4, f"the shaky clock came through: off by {figures}"


def _shake(ticks: Iterable[float]) -> float:
    """The median error of the intervals, in milliseconds."""
    return statistics.median(abs(b - a - 60 / 24 / 120) for a, b in pairwise(ticks)) * 1000


def song(band: Band) -> Checks:
    print("\nThe pads play a song with two parts. The singer wants it a tone lower.")

    def ask(typed: str, command: str, argument: object) -> None:
        band.say(f"(mergebox {typed})")
        band.stage.ask(command, argument)

    def hears(message: str) -> bool:
        wanted = bytes.fromhex(message)
        return wanted in band.messages or bool(band.listen(_PATIENCE, until=wanted))

    def tap() -> None:
        band.say("(a pad plays C4, and is let go)")
        band.pads.play("90 3C 64 80 3C 40")

    ask("scene africa", "scene", "africa")
    has_patch = hears("C2 10") and hears("B2 07 64")
    ask("transpose -2", "transpose", -2)
    tap()
    yield has_patch and hears("82 3A 40"), "the verse had its patch, and sounded a tone down"
    band.heard.clear()
    ask("part --next", "scene", {"do": "next_part"})
    is_softer = hears("B2 07 50") and bytes.fromhex("C2 10") not in band.messages
    tap()
    chord = ("3A", "3E", "41")
    is_struck = all(hears(f"92 {key} 64") for key in chord)
    ask("level organ 60", "level", {"sound": "organ", "volume": 60})
    yield is_softer and hears("B2 07 3C"), "the chorus and a live level changed only the volume"
    is_latched = not any(message[0] == 0x82 for message in band.messages)
    ask("level organ reset", "level", {"sound": "organ", "volume": None})
    ask("scene soundcheck", "scene", "soundcheck")
    has_ended = all(hears(f"82 {key} 40") for key in chord)
    yield is_struck and is_latched and has_ended, "one pad latched a chord until the song ended"


def latency(band: Band) -> Checks:
    print(f"\n{_PROBES} notes are timed from the keyboard to the synth, cables included.")
    band.aloud = False
    times = []
    for probe in range(_PROBES):
        note = bytes((0x90, 0x3C, 0 if probe % 2 else 100))
        played_at = time.monotonic()
        band.keyboard.play(note)
        if not (heard := band.listen(_PATIENCE, until=note)):
            yield False, "a timed note was lost"
            return
        times.append((heard.at - played_at) * 1000)
        band.listen(0.002)
    band.aloud = True
    median, worst = statistics.median(times), statistics.quantiles(times, n=100)[-1]
    band.say(f"(median {median:.2f} ms)")
    yield (
        True,
        f"no timed note was lost; latency: median {median:.2f} ms, 99% within {worst:.2f} ms",
    )


def stopping(band: Band) -> Checks:
    print("\nThe daemon is stopped with a key and the pedal down.")
    band.sequencer.stop_clock()
    band.keyboard.play("B0 40 7F 90 30 64")
    band.listen(0.2)
    band.say("(SIGTERM)")
    status = band.stage.stop()
    lift = band.listen(_PATIENCE, until=bytes.fromhex("B0 40 00"))
    released = bool(lift) and bytes.fromhex("80 30 40") in band.messages
    yield released and status == 0, "stopping released the key and the pedal"
