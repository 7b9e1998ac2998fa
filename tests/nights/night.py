"""A random night: several sets of playing and accidents, each with a break in which all is checked.

It is played on a `SimulatedStage`, or on a `RealStage`, which have the same methods.
"""

import random
from functools import partial
from itertools import cycle

from router.box.keypad.keys import CODES
from tests.nights import model
from tests.nights.options import IN_A_SONG, OUTPUTS
from tests.nights.performers import KEYS, Performer
from tests.nights.rigs import WITNESS_CHANNEL, Rigs
from tests.support.boxed import m3_write

_SETS, _STEPS = 4, 90
_FOREIGN_PROGRAMS = range(100)  # no sound has one of these
_UNTIL_OTHER_CLOCKS_END = 1300  # milliseconds: the longest delay, and then the clock's time-out


class Night:
    def __init__(self, seed, stage, *, everything=False):
        self.rng = rng = random.Random(seed)
        self.stage = stage
        self.rigs = Rigs(rng, stage.session, everything=everything, without=stage.lacks)
        self.performers = [Performer(rng, name, partial(stage.play, name)) for name in "ab"]
        self.performers += [Performer(rng, "net", partial(stage.peer, n)) for n in range(2)]
        self.desk = Performer(rng, "desk", partial(stage.play, "desk"))
        self.witness = Performer(rng, "w", partial(stage.play, "w"))
        self.accidents = [a for a in ACCIDENTS if everything or rng.random() < 0.5]
        self.finales = rng.sample(FINALES, len(FINALES) if everything else _SETS - 1)
        self.unplugged = set()  # outputs
        self.closed = set()  # GPIO lines
        self.keys_down = set()  # of the keypad
        self.may_cut_dumps = stage.may_stall
        self.has_stepped = False  # a control may have walked to any program
        self._velocities = cycle(range(1, 128))  # of the witness
        self.set_up = set()  # the outputs whose sounds may wait for a note on any channel

    @property
    def setup(self):
        return self.rigs.setup

    @property
    def place(self):
        return self.stage.moment.place

    @property
    def everyone(self):
        return [*self.performers, self.desk, self.witness]

    def play(self):
        self.stage.start(self.rigs.text)
        self._note_config()
        for finale in [*self.finales, everyone_goes]:
            for _ in range(_STEPS):
                self._step()
            self.rng.choice([nothing_happens, *self.accidents])(self)  # with nothing to hide it
            self.hands_off()
            finale(self)
            self.check()
        self.stage.stop()
        self.check_silence(only_played=False)
        return self

    def hands_off(self):
        """Some go with all that they hold."""
        for performer in self.everyone:
            if self.rng.random() < 0.25:
                self.leave(performer)
            performer.release_all()
        for line in sorted(self.closed):
            self.move_switch(line)
        for key in sorted(self.keys_down):
            self.move_key(key)
        self.stage.unjam()

    def plug_all_in(self):
        for name in sorted(self.unplugged):
            self.stage.plug_output(name)
        self.unplugged.clear()

    def move_key(self, key):
        self.keys_down ^= {key}
        self.stage.key(CODES[key], key in self.keys_down)

    def move_switch(self, line):
        self.closed ^= {line}
        self.stage.switch(line, line in self.closed)

    def reload(self):
        before = self.setup
        self.rigs.change()
        for performer in self.everyone:
            if model.input_of(before, performer.port).raw != self._spec(performer).raw:
                self.leave(performer)
        was_raw = [spec.name for spec in before.rig.outputs if spec.raw]
        replaced = [s.name for s in self.setup.rig.outputs if s.raw != (s.name in was_raw)]
        if replaced:  # a port that is out when its output goes is owed nothing by the new one
            self.plug_all_in()
        self.stage.reload(self.rigs.text, [name for name in replaced if name in was_raw])
        self._note_config()

    def leave(self, performer):
        self.may_cut_dumps |= bool(performer.dump)
        performer.forget()
        if performer.port == "net":
            self.stage.leave(self.performers.index(performer) - 2)
        else:
            self.stage.replug_input(performer.port)

    def restart(self, end):
        """Some let go while the box is away."""
        self.may_cut_dumps = True
        for performer in self.everyone:
            performer.dump = []
            if self.rng.random() < 0.5:
                performer.forget()
        end()
        self.stage.start(self.rigs.text)

    def all_press(self):
        for performer in self.performers * 2:
            performer.press(self._spec(performer))

    def check(self):
        self.plug_all_in()
        self._end_latches()
        self.check_silence(only_played=self.rigs.lingers)
        self.stage.expect_none(self._wrong_patches)
        for synth in self.stage.synths.values():
            assert not synth.faults, synth.faults
            assert self.may_cut_dumps or not synth.cut_sysex, "a dump was cut"
            synth.cut_sysex.clear()
        self.may_cut_dumps = self.stage.may_stall
        self._note_config()

    def _end_latches(self):
        """Until then, only an output that a latching route reaches may sound."""
        if routes := model.latching_routes(self.setup, self.place):
            self.check_silence(only_played=True, but={n for r in routes for n in r.outputs})
            for performer in self.everyone:
                if any(performer.port in route.inputs for route in routes):
                    performer.end_latches()

    def check_silence(self, *, only_played, but=()):
        def held():
            specs = self.setup.rig.outputs
            names = [spec.name for spec in specs if not spec.raw and spec.name not in but]
            synths = self.stage.synths
            return [(n, what) for n in names for what in synths[n].held(only_played=only_played)]

        self.stage.expect_none(held)

    def check_stopped(self, names):
        self.plug_all_in()
        self.stage.expect_none(lambda: [n for n in names if self.stage.synths[n].is_running])

    def on_our_clock(self):
        self.stage.wait(_UNTIL_OTHER_CLOCKS_END)
        return [name for name in OUTPUTS if model.is_on_our_clock(self.setup, self.place, name)]

    def _wrong_patches(self, *, strictly=False):
        for (name, channel), program in model.patches(self.setup, self.place).items():
            synth = self.stage.synths[name]
            heard = synth.programs.get(channel, [None])[-1]
            is_excused = channel != WITNESS_CHANNEL and (
                self.has_stepped or heard in _FOREIGN_PROGRAMS
            )
            may_wait = synth.is_sounding(None if name in self.set_up else channel)
            if heard != program and not may_wait and (strictly or not is_excused):
                yield name, channel, heard, program

    def check_patches_strictly(self, places):
        wrong = partial(self._wrong_patches, strictly=True)
        self.stage.expect_none(lambda: [fault for fault in wrong() if fault[:2] in places])

    def _note_config(self):
        for spec in self.setup.rig.outputs:
            self.stage.synths[spec.name].switches |= {64, 66} - spec.pedals
        self.set_up |= {sound.output for sound in self.setup.sounds if sound.before}
        self.may_cut_dumps |= self.setup.rig.merge.sysex_limit < 1000
        self.may_cut_dumps |= any(c.effect.do == "super_panic" for c in self.setup.controls)
        self.has_stepped |= any(control.effect.program_step for control in self.setup.controls)
        self.has_stepped |= '"program_change": "value"' in self.rigs.text

    def _spec(self, performer):
        return model.input_of(self.setup, performer.port)

    def _step(self):
        rng = self.rng
        performer = rng.choice(self.performers)
        moves = {
            lambda: performer.press(self._spec(performer)): 30,
            performer.release_one: 26,
            lambda: performer.say_something(self._spec(performer)): 10,
            performer.begin_a_dump: 3,
            self._work_the_desk: 5,
            self.desk.release_one: 4,
            self._play_the_witness: 9,
            lambda: self.move_switch(rng.choice([4, 5, 5, 17, 20])): 2,
            lambda: self.move_key(rng.choice(["pagedown", "left", "space", "a"])): 2,
            self.change_song: 4,
            self.change_part: 4,
            self._change_key: 2,
            self._change_a_level: 4,
            lambda: self.stage.do(rng.choice(["start", "stop", "continue"])): 2,
            lambda: self.accidents and rng.choice(self.accidents)(self): 5,
        }
        rng.choices(list(moves), list(moves.values()))[0]()
        for each in self.performers:
            each.go_on()
        is_in_a_dump = any(each.dump for each in self.performers)
        self.stage.wait(rng.choice([0, 0, 0, 1, 1, 5, 30, 30 if is_in_a_dump else 150]))

    def change_song(self):
        scene = self.rng.choice(list(self.setup.rig.scenes))
        if self.rng.random() < 0.2:
            self.stage.ask("request", {"scene": scene, "request": True})
        else:
            self.stage.enter(scene)

    def change_part(self):
        parts = model.song_and_part(self.setup, self.place)[0].parts
        if parts and self.rng.random() < 0.4:
            self.stage.ask("part", self.rng.choice(list(parts)))
        elif self.place.scene:
            self.stage.do(self.rng.choice(IN_A_SONG))

    def _change_key(self):
        self.stage.ask("transpose", self.rng.randint(-3, 2))

    def _change_a_level(self):
        """Half the time it is that of the last sound, which is the witness's."""
        if layers := list(self.stage.moment.layers):
            sound = self.rng.choice([layers[-1], self.rng.choice(layers)])
            wishes = [{"volume": self.rng.randrange(128)}] * 3 + [{"volume": None}]
            wishes += [{"muted": True}, {"muted": False}]
            self.stage.ask("level", {"sound": sound} | self.rng.choice(wishes))

    def _work_the_desk(self):
        if self.setup.ezbus:
            self.desk.work_the_desk()
        else:
            self.desk.press(self._spec(self.desk))

    def _play_the_witness(self):
        if self.setup.m3mix:
            address = self.rng.choice([0, 66, 70, 76, 80, 82, 130, 134, 144, 194, 208])
            self.performers[0].say(m3_write(address, self.rng.randrange(4)))
        else:
            self.stage.witness(partial(self._strike_the_witness, self.rng.choice(KEYS)))

    def _strike_the_witness(self, key, moment):
        velocity = next(self._velocities)
        self.stage.synths["x"].witnessed[velocity] = model.witness_note(self.setup, moment, key)
        self.witness.strike(key, velocity)


def panic(night):
    night.stage.do("panic")


def super_panic(night):
    night.may_cut_dumps = True
    night.stage.do("super_panic")


def someone_goes(night):
    night.leave(night.rng.choice(night.everyone))


def move_a_plug(night, name=None):
    name = name or night.rng.choice(OUTPUTS)
    night.unplugged ^= {name}
    (night.stage.unplug_output if name in night.unplugged else night.stage.plug_output)(name)


def jam(night):
    night.stage.jam(night.rng.choice(OUTPUTS), night.rng.randrange(10))


def someone_listens(night):
    night.stage.meet_listener(night.rng.choice(OUTPUTS), is_alone=night.rng.random() < 0.5)


def kill(night):
    night.all_press()
    night.restart(night.stage.kill)
    night.all_press()


def replug_between_songs(night):
    name = night.rng.choice(OUTPUTS)
    for _ in range(2):
        night.change_song()
        move_a_plug(night, name)


def stop(night):
    """Drums that another clock leads are left to play, and the next run cannot know of them."""

    def end():
        night.stage.stop()
        for synth in night.stage.synths.values():
            synth.is_running = False

    night.restart(end)


ACCIDENTS = [panic, super_panic, someone_goes, jam, someone_listens, kill, stop]
ACCIDENTS += [Night.reload, Night.reload, move_a_plug, replug_between_songs]


def nothing_happens(night):
    pass


def the_band_stops(night):
    followers = night.on_our_clock()
    night.stage.do("stop")
    night.check_stopped(followers)


def the_next_song_begins(night):
    """Whoever loses the box's clock stops, and each sound of the song is recalled."""
    followers, before = night.on_our_clock(), night.place.scene
    night.change_song()
    song = night.setup, night.place
    left = [
        n for n in followers if not (model.gets_our_ticks(*song, n) or model.has_a_start(*song, n))
    ]
    night.check_stopped(left)
    if before != night.place.scene:
        night.check_patches_strictly(model.patches(*song, of_scene=True))


def the_box_crashes(night):
    """The status then says that the clock is stopped. But a switch may enter a song with a cue."""
    night.restart(night.stage.kill)
    is_cued = partial(model.has_a_start, night.setup, night.place)
    night.check_stopped(
        [n for n in night.on_our_clock() if not (night.setup.gpio.switch and is_cued(n))]
    )
    night.check_patches_strictly(model.patches(night.setup, night.place))


def the_box_is_stopped(night):
    night.plug_all_in()
    followers = night.on_our_clock()
    night.may_cut_dumps = True
    night.stage.stop()
    night.check_stopped(followers)
    night.check_silence(only_played=False)
    night.stage.start(night.rigs.text)


def everyone_goes(night):
    for performer in night.everyone:
        night.leave(performer)
    night.stage.lose_switches()
    night.plug_all_in()
    night.check_silence(only_played=False)


FINALES = [
    nothing_happens,
    the_band_stops,
    the_next_song_begins,
    the_box_crashes,
    the_box_is_stopped,
]
