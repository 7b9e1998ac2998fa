"""Plays the desk's controls through a profile.

The faders have no motors. So once a setting's value is known, a fader takes it over only as it
reaches or crosses that value. A control that belongs to no strip acts on the selected one,
and does nothing while there is none.
"""

from collections.abc import Callable, Sequence
from typing import Protocol

from router.devices.ezbus import fixed, mackie
from router.devices.ezbus.echoes import Echoes
from router.devices.ezbus.fixed import STRIPS
from router.devices.ezbus.profile import SURFACE_COMMANDS, Profile, relative
from router.devices.ezbus.touch import Touch
from router.engine.assignment import Assignment, LayerName, Setting
from router.engine.own import OwnPlayer
from router.engine.own_button import OwnButton
from router.engine.units import LONG_AGO, MILLISECOND, SECOND
from router.midi import kinds

_BANK_TIME = 250 * MILLISECOND  # for the DAW to tell the values of another bank
_NOTICE_TIME = 2 * SECOND
_NO_SELECTION = "No track is selected"
_FOURTEEN_BITS = Assignment(high=0x3FFF)
_BANK_KEYS = {"next": Assignment(do="next_bank"), "previous": Assignment(do="previous_bank")}


class Layers(Protocol):
    """The box's sounds. Each method returns a row for the display."""

    def slide(self, name: LayerName, before: int | None, position: int, now: int) -> str: ...

    def describe(self, name: LayerName) -> str: ...

    def outcome(self, button: Assignment) -> str: ...


class Surface:
    """It plays the outputs `to`. `act` takes those of the daemon's own actions.

    If it `follows_daw`, only `select` changes the selection.
    """

    def __init__(
        self,
        profile: Profile,
        player: OwnPlayer,
        to: Sequence[str],
        act: Callable[[Assignment, int], None],
        layers: Layers,
        *,
        follows_daw: bool,
    ) -> None:
        self.bank = 0
        self.selected = None if follows_daw else 0  # within the bank
        self.last_move = ""
        self.notice = ""  # why a control has just done nothing, or what it did in the box
        self._notice_ends = 0
        self._follows_daw = follows_daw
        self._profile, self._player, self._to, self._act = profile, player, to, act
        self._layers = layers
        self._of_song = ""  # the latest row that holds only for this song and part
        self._values: dict[Setting, int] = {}
        self._positions: dict[str, int] = {}
        self._held: dict[str, Assignment] = {}
        self._buttons: dict[tuple[str, Assignment], OwnButton] = {}
        self._muted: set[int] = set()
        self._soloed: set[int] = set()
        self._echoes = Echoes()
        self._bank_settles = LONG_AGO
        self._touch = Touch()
        self._settings = {
            (a.setting.kind, a.setting.channel, a.setting.number): a.setting
            for a in profile.assignments()
            if a.setting
        }

    @property
    def is_busy(self) -> bool:
        """Whether `advance` has something yet to do."""
        return bool(self._touch.moved or self.notice)

    def inherit(self, before: "Surface") -> None:
        self._values = before._values

    def send(self, data: bytes, now: int) -> None:
        for output in self._to if data else ():
            self._player.send(output, data, now)

    def advance(self, now: int) -> None:
        if now >= self._notice_ends:
            self.notice = ""
        self.send(self._touch.lift_rested(now), now)

    def select(self, place: int | None) -> None:
        self.selected = place
        if place is not None and self.notice == _NO_SELECTION:
            self.notice = ""

    def leave_song(self) -> None:
        if self.last_move == self._of_song:
            self.last_move = self.notice = ""

    def move(self, control: str, value: int, now: int) -> None:
        if control in self._held:
            self._lift(control, now)
        if fixed.sort_of(control) != "button" or value >= 64:
            self._work(control, value, now)

    def let_go(self, now: int) -> None:
        """The faders may now move unseen."""
        for button in self._buttons.values():
            button.let_go(now)
        for assignment in self._held.values():
            self._note_value(assignment, is_down=False)
        self._held.clear()
        self._positions.clear()
        self.send(self._touch.lift_all(), now)

    def learn(self, message: bytes, now: int) -> None:
        """Take in a controller or a bend by which the far end tells a value."""
        if message[0] >= kinds.PITCH_BEND:
            place, value = ("pitch_bend", message[0] & 0x0F, 0), message[2] << 7 | message[1]
        else:
            place, value = ("control_change", message[0] & 0x0F, message[1]), message[2]
        if not (setting := self._settings.get(place)):
            return
        if setting.kind == "control_change" and setting.bits == 14:
            value = _FOURTEEN_BITS.value_at(value)
        if not self._echoes.take(setting, value, now):
            self._values[setting] = value
            for to in filter(None, map(self._player.connection, self._to)):
                to.state.follow(message)

    def _work(self, control: str, value: int, now: int) -> None:
        place = fixed.strip_of(control)
        if control.startswith("select") and not self._follows_daw:
            self.select(place)
        strips = self._strips(control)
        if place is None and self.selected is None and strips and _depends_on_strip(strips):
            self._give_notice(_NO_SELECTION, now)
            return
        strip = self.bank * STRIPS + ((self.selected or 0) if place is None else place)
        assignment = strips[strip] if strips else _BANK_KEYS.get(control, Assignment())
        name = control if place is None else f"{control[:-1]}{strip + 1}"
        name = name.replace("_", " ").capitalize()
        if assignment.level is not None:
            before, self._positions[control] = self._positions.get(control), value
            self._tell_of_song(self._layers.slide(assignment.level, before, value, now), now)
        elif fixed.sort_of(control) == "fader":
            self.send(self._slide(control, name, assignment, value, now), now)
        elif fixed.sort_of(control) == "wheel":
            self.send(self._turn(name, assignment, fixed.steps(value)), now)
        else:
            self.last_move = name
            if self._changes_far_bank(control, assignment):
                self.send(self._leave_bank(now), now)
            self._press(control, assignment, strip, now)
            if control.startswith("select") and assignment == Assignment():
                self._show_sound(strip, now)

    def _show_sound(self, strip: int, now: int) -> None:
        faders = self._strips(f"fader_{strip % STRIPS + 1}")
        if faders and (name := faders[strip].level) is not None:
            self._tell_of_song(self._layers.describe(name), now)

    def _strips(self, control: str) -> tuple[Assignment, ...] | None:
        strips = self._profile.controls.get(control)
        if any(held.do == "shift" for held in self._held.values()):
            return self._profile.shifted.get(control, strips)
        return strips

    def _changes_far_bank(self, control: str, button: Assignment) -> bool:
        pressed = button.button(is_down=True)
        if self._profile.is_mackie:
            return mackie.reassigns_faders(pressed)
        return control in _BANK_KEYS and bool(pressed)

    def _leave_bank(self, now: int) -> bytes:
        """The values stay, since a DAW tells only those that differ in the new bank.

        Touches end first: Ardour tells no value for a fader that is touched.
        """
        self._echoes.expect_none()
        if self._follows_daw:
            self._bank_settles = now + _BANK_TIME
        return self._touch.lift_all()

    def _slide(self, control: str, name: str, fader: Assignment, position: int, now: int) -> bytes:
        value = fader.value_at(position)
        before = fader.value_at(self._positions.get(control, position))
        self._positions[control] = position
        self.last_move = f"{name} {value}"
        if not fader.setting or now < self._bank_settles:
            return b""
        known = _within(fader, self._values.get(fader.setting, value))
        travel, label = fader.high - fader.low, f"{name.removesuffix(' fader')}:"
        has_crossed = (before - known) * (value - known) <= 0
        if not has_crossed and min(abs(value - known), abs(before - known)) > abs(travel) / 127:
            to_go = (known - value) / travel
            self._give_notice(f"{label} {'up' if to_go > 0 else 'down'} {abs(to_go):.0%}", now)
            return b""
        if self.notice.startswith(label):
            self.notice = ""
        self._echoes.expect(fader.setting, value, now)
        touch = self._touch.press(fader.setting, now) if self._profile.is_mackie else b""
        return touch + self._set(fader.setting, value)

    def _turn(self, name: str, wheel: Assignment, steps: int) -> bytes:
        self.last_move = f"{name} {steps:+}"
        if not (wheel.setting and steps):
            return b""
        if wheel.relative:
            return wheel.setting.messages(relative(wheel.relative, steps * wheel.step))
        before = self._values.get(wheel.setting)
        steps *= wheel.step if wheel.high >= wheel.low else -wheel.step
        value = _within(wheel, (wheel.start if before is None else before) + steps)
        self.last_move = f"{name} {value}"
        return b"" if value == before else self._set(wheel.setting, value)

    def _press(self, control: str, assignment: Assignment, strip: int, now: int) -> None:
        if assignment.do == "shift":
            self._held[control] = assignment
        elif assignment.do in SURFACE_COMMANDS:
            self.send(self._command(assignment.do, strip), now)
        elif assignment.do or assignment.scene or assignment.mute is not None:
            self._act(assignment, now)
            self._tell_of_song(self._layers.outcome(assignment), now)
        elif assignment.toggle:
            self._toggle(assignment, now)
        else:
            self._held[control] = assignment
            self._note_value(assignment, is_down=True)
            self._button(control, assignment).press(now)

    def _toggle(self, assignment: Assignment, now: int) -> None:
        button = self._button("", assignment)  # all that toggle the same are one
        flips = button.flips()
        is_on = any(on for _, on in flips)
        self.last_move += " on" if is_on else " off"
        self._note_value(assignment, is_down=is_on)
        button.turn(flips, now)

    def _lift(self, control: str, now: int) -> None:
        assignment = self._held.pop(control)
        self._note_value(assignment, is_down=False)
        self._button(control, assignment).release(now)

    def _button(self, control: str, assignment: Assignment) -> OwnButton:
        if (control, assignment) not in self._buttons:
            on, off = assignment.button(is_down=True), assignment.button(is_down=False)
            self._buttons[control, assignment] = OwnButton(self._player, self._to, on, off)
        return self._buttons[control, assignment]

    def _note_value(self, button: Assignment, *, is_down: bool) -> None:
        if button.setting:
            self._values[button.setting] = button.high if is_down else button.low

    def _command(self, command: str | None, strip: int) -> bytes:
        if command in ("next_bank", "previous_bank"):
            step = 1 if command == "next_bank" else -1
            self.bank = min(max(self.bank + step, 0), self._profile.banks - 1)
            return b""
        before = self._audible()
        chosen = self._muted if command == "mute" else self._soloed
        chosen ^= {strip}
        self.last_move = f"{self.last_move} {strip + 1} {'on' if strip in chosen else 'off'}"
        gates = zip(self._profile.gate, before, self._audible(), strict=True)
        return b"".join(
            self._set(gate.setting, gate.high if is_open else gate.low)
            for gate, was_open, is_open in gates
            if gate.setting and was_open != is_open
        )

    def _audible(self) -> list[bool]:
        strips = range(len(self._profile.gate))
        return [n in self._soloed if self._soloed else n not in self._muted for n in strips]

    def _give_notice(self, text: str, now: int) -> None:
        self.last_move = self.notice = text
        self._notice_ends = now + _NOTICE_TIME

    def _tell_of_song(self, text: str, now: int) -> None:
        if text:
            self._of_song = text
            self._give_notice(text, now)

    def _set(self, setting: Setting, value: int) -> bytes:
        self._values[setting] = value
        return setting.messages(value)


def _depends_on_strip(strips: tuple[Assignment, ...]) -> bool:
    return len(set(strips)) > 1 or strips[0].do in ("mute", "solo")


def _within(assignment: Assignment, value: int) -> int:
    return sorted((assignment.low, value, assignment.high))[1]
