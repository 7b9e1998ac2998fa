"""`mergebox run` on a stage of pseudo-terminals and UDP sockets, with the real clock."""

import select
import time
from contextlib import nullcontext, suppress
from itertools import count

from router.box.actions import ACTIONS
from router.midi.parser import Parser, is_sysex
from router.service.client import RefusedError
from tests.nights.model import Moment, NightSynth, Place
from tests.nights.options import OUTPUTS
from tests.nights.rigs import read
from tests.support.free_ports import free_pair
from tests.support.live import PATIENCE, eventually
from tests.support.network import PlainPeer

_INPUTS = ("a", "b", "desk", "w")


class RealStage:
    lacks = ("gpio", "keypad", "key")
    may_stall = True

    def __init__(self, live):
        self.session = {"network": "Night", "listen": free_pair()}
        self.synths = {name: NightSynth() for name in OUTPUTS}
        self._live, self._ssrcs = live, count(1)
        self._unplugged, self._peers = set(), {}
        for name in (*_INPUTS, *OUTPUTS):
            live.cable(name)

    @property
    def moment(self):
        status = self._live.ask("status")
        layers = {layer["sound"]: (layer["volume"], layer["muted"]) for layer in status["layers"]}
        return Moment(Place(status["scene"], status["part"]), status["transpose"], layers)

    @property
    def _has_repeats(self):
        return any(control.repeat for control in self._setup.controls)

    def start(self, text):
        self._live.start(text)
        self._setup, self._peers = read(text), {}
        self._await_ports()

    def reload(self, text, no_longer_raw):
        self._live.config.write_text(text)
        self._live.ask("reload")
        self._setup = read(text)
        self._await_ports()
        for name in no_longer_raw:
            self.synths[name].forget()

    def stop(self):
        self._live.daemon.terminate()
        eventually(lambda: self.wait(10) or self._live.daemon.poll() is not None, "the stop")
        assert self._live.daemon.returncode == 0
        self._lose_lines(OUTPUTS)

    def kill(self):
        self._live.kill()
        self._lose_lines(OUTPUTS)

    def play(self, name, data):
        self._live.play(name, data)

    def peer(self, number, data):
        if number not in self._peers:
            self._peers[number] = eventually(self._join, "a peer's joining"), Parser()
        peer, parser = self._peers[number]
        peer.play(b"\0".join(_commands(parser.feed(data))))
        self._live.ask("status")  # by then it has been read

    def leave(self, number):
        if number in self._peers:
            self._peers.pop(number)[0].leave()

    def witness(self, play):
        """Unless a switch that repeats may change the song meanwhile."""
        if not self._has_repeats:
            play(self.moment)

    def replug_input(self, name):
        self._live.cables[name].unplug()
        self._await(name, is_up=False)
        self._live.cables[name].plug()
        self._await(name, is_up=True)

    def unplug_output(self, name):
        self._lose_lines([name])
        self._unplugged.add(name)
        self._live.cables[name].unplug()
        self._await(name, is_up=False)

    def plug_output(self, name):
        self._live.cables[name].plug()
        self._unplugged.remove(name)
        if self._live.daemon.poll() is None:
            self._await(name, is_up=True)

    def enter(self, scene):
        self._live.ask("scene", scene)

    def ask(self, action, value):
        """A switch that repeats may have left the song that has this part or sound."""
        with suppress(RefusedError) if self._has_repeats else nullcontext():
            row = ACTIONS[action]
            is_whole = row.argument.is_whole_body
            self._live.ask(row.command, value if is_whole else {row.argument.key: value})

    def do(self, command):
        self._live.ask(ACTIONS[command].command, ACTIONS[command].argument.body)

    def wait(self, milliseconds):
        end = time.monotonic() + milliseconds / 1000
        cables = {self._live.cables[n].fd: n for n in OUTPUTS if n not in self._unplugged}
        while ready := select.select(cables, [], [], max(end - time.monotonic(), 0))[0]:
            for name in map(cables.get, ready):
                self.synths[name].feed(self._live.cables[name].read(0))
            if time.monotonic() > end + 1:
                break

    def expect_none(self, faults):
        """Once all that is under way has arrived."""
        self.wait(1100)
        give_up = time.monotonic() + PATIENCE
        while found := list(faults()):
            assert time.monotonic() < give_up, found
            self.wait(50)

    def _cannot_be_staged(self, *_, **__):
        """Pseudo-terminals have no listeners that come and go, and there are no switches."""

    jam = unjam = meet_listener = switch = key = lose_switches = _cannot_be_staged

    def _join(self):
        peer = PlainPeer(self.session["listen"], next(self._ssrcs))
        for own in peer.sockets:
            own.settimeout(1)
        with suppress(TimeoutError):
            return peer.join()
        return None

    def _await_ports(self):
        for name in (*_INPUTS, *OUTPUTS):
            self._await(name, is_up=name not in self._unplugged)

    def _await(self, name, *, is_up):
        eventually(lambda: self.wait(0) or self._live.port(name)["up"] == is_up, f"{name}'s move")

    def _lose_lines(self, names):
        self.wait(0)
        for name in names:
            self.synths[name].lose_its_line()


def _commands(messages):
    """A piece of SysEx becomes a segment."""
    for message in messages:
        if is_sysex(message):
            head = b"" if message[0] == 0xF0 else b"\xf7"
            yield head + message + (b"" if message[-1] == 0xF7 else b"\xf0")
        else:
            yield message
