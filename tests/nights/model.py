"""What a synth makes of a night, and what the config says that it should have."""

from typing import NamedTuple

from router.box.setup import Part, Song
from router.midi.kinds import CLOCK, STOP
from tests.nights.options import SONGS
from tests.nights.performers import PLAYED
from tests.nights.rigs import WITNESS_CHANNEL, WITNESS_PROGRAM, witness_sound
from tests.support.deaf import DeafSynth
from tests.support.synth import Synth

_MOST_VOICES = 8  # of one key
_SET_BY_A_SOUND = 40  # the modulation wheel


class Place(NamedTuple):
    scene: str | None
    part: str | None


class Moment(NamedTuple):
    """What the status says."""

    place: Place
    transpose: int
    layers: dict[str, tuple[int | None, bool]]  # each one's volume, and whether it is muted


class Note(NamedTuple):
    program: int | None
    pitch: int
    volume: int | None


class NightSynth(Synth):
    """It stays switched on while its cable is out, and while the box starts again."""

    def __init__(self):
        self.is_running = False
        self.faults = []
        self.witnessed = {}  # each `Note` of the witness, by the velocity that tells it apart
        self.switches = set()  # controllers that have been no pedals here, at some time
        self.deafness = DeafSynth(program=0, sysex=0)
        self.now = 0
        super().__init__()

    def feed(self, data):
        seen = len(self.messages)
        for byte in data:
            super().feed([byte])
            if len(self.messages) > seen:
                seen = len(self.messages)
                self._hear(self.messages[-1])

    def lose_its_line(self):
        """In the middle of a message, perhaps."""
        self._partial, self._status = [], None

    def forget(self):
        """Its output was raw, so nobody has promised to end what it holds."""
        self.voices.clear()
        self.controllers, self.bends, self.pressures = {}, {}, {}

    def held(self, *, only_played):
        """All that is away from rest. The keys of a raw input are left out."""
        if only_played:
            return {key for key in self.sounding if key[1] in PLAYED}
        wheels = {
            k for k, v in self.controllers.items() if k[1] == 1 and v not in (0, _SET_BY_A_SOUND)
        }
        pedals = {pedal for pedal in self.pedals_down if pedal[1] not in self.switches}
        return {
            *(("key", *key) for key in self.sounding if key[1] < PLAYED.stop),
            *(("controller", *number) for number in pedals | wheels),
            *(("bend", channel) for channel, bend in self.bends.items() if bend),
            *(("pressure", channel) for channel, pressure in self.pressures.items() if pressure),
        }

    def is_sounding(self, channel):
        """On any channel, if that is None."""
        return any(channel in (held[0], None) for held in self.sounding | self.pedals_down)

    def _hear(self, message):
        if not self.deafness.hears(message, self.now) and message[0] != 0xF0:
            self.faults.append(f"it was deaf to {message.hex(' ')} at {self.now}")
        if message[0] in (0xFA, 0xFB, 0xFC):
            self.is_running = message[0] != 0xFC
        elif message[:2] == b"\xf0\x7d" and sum(message[2:-1]) % 128:
            self.faults.append(f"a damaged SysEx: {message.hex(' ')}")
        elif message[0] & 0xF0 == 0x90 and message[2]:
            key = message[0] & 0x0F, message[1]
            self.voices[key] = min(self.voices[key], _MOST_VOICES)
            if key[0] == WITNESS_CHANNEL:
                self._hear_the_witness(*message[1:])

    def _hear_the_witness(self, pitch, velocity):
        program = self.programs.get(WITNESS_CHANNEL, [None])[-1]
        heard = Note(program, pitch, self.controllers.get((WITNESS_CHANNEL, 7)))
        if heard != self.witnessed[velocity]:
            self.faults.append(f"{heard} at {self.now} was struck as {self.witnessed[velocity]}")


def witness_note(setup, moment, key):
    """None if it is muted."""
    sound = witness_sound(*moment.place)
    volume, is_muted = moment.layers[sound]
    pitch = key if output_of(setup, "x").raw else key + moment.transpose
    return None if is_muted else Note(WITNESS_PROGRAM + SONGS.index(sound), pitch, volume)


def song_and_part(setup, place):
    song = setup.songs.get(place.scene, Song())
    return song, song.parts.get(place.part, Part())


def live_routes(setup, place):
    of_song = setup.rig.scenes.get(place.scene, ())
    return setup.rig.routes + of_song + song_and_part(setup, place)[1].routes


def latching_routes(setup, place):
    return [route for route in live_routes(setup, place) if route.filter.latch is not None]


def output_of(setup, name):
    return next(spec for spec in setup.rig.outputs if spec.name == name)


def input_of(setup, name):
    return next(spec for spec in setup.rig.inputs if spec.name == name)


def sounds_of(setup, place):
    """The scene's own come last, and so have their way."""
    listed = [sound for entry in song_and_part(setup, place) for sound in entry.sounds]
    standing = [route.sound for route in setup.rig.routes if route.sound]
    played = [route.sound for route in live_routes(setup, place)[len(setup.rig.routes) :]]
    return list(dict.fromkeys(standing)), list(dict.fromkeys([*listed, *filter(None, played)]))


def patches(setup, place, *, of_scene=False):
    """By output and channel, the program that a sound has chosen."""
    found = {}
    for sounds in sounds_of(setup, place)[of_scene:]:
        chosen = {}
        for sound in (
            sound for sound in sounds if not sound.is_cue or _is_played(sound, setup, place)
        ):
            programs = [message[1] for message in sound.messages if message[0] & 0xF0 == 0xC0]
            moved = output_of(setup, sound.output).filter.channels[sound.channel]
            for at in ((sound.output, channel) for channel in moved or [sound.channel]):
                chosen[at] = programs[-1] if programs else chosen.get(at)
        found |= chosen
    return {at: program for at, program in found.items() if program is not None}


def is_on_our_clock(setup, place, output):
    """Whether it gets the box's ticks once the others are silent, and its Stop too."""

    def reaches(status):
        filters = [
            (input_of(setup, "click").filter, route.filter, output_of(setup, output).filter)
            for route in live_routes(setup, place)
            if "click" in route.inputs and output in route.outputs
        ]
        return any(all(step.apply(status) for step in way) for way in filters)

    return output_of(setup, output).clock in (None, "click") and reaches(CLOCK) and reaches(STOP)


def gets_our_ticks(setup, place, output):
    routes = live_routes(setup, place)
    return any("click" in route.inputs and output in route.outputs for route in routes)


def has_a_start(setup, place, output):
    sounds = [sound for some in sounds_of(setup, place) for sound in some if sound.output == output]
    return any(b"\xfa" in sound.messages for sound in sounds)


def _is_played(sound, setup, place):
    return any(route.sound == sound for route in live_routes(setup, place))
