"""One python-rtmidi client with one port. It blocks, so it never runs in the MIDI process."""

import re
import sys
from typing import Any

from router.engine.rig import Address
from router.ports.naming import OWN_NAME, Present, find
from router.ports.port import NO_SEQUENCER, PortError

# The longest SysEx that python-rtmidi delivers. It cuts or loses a longer one without a word.
_ALSA_HARDWARE_LIMIT = 4096
_ALSA_PROGRAM_LIMIT = 5572
_COREMIDI_LIMIT = 65535

_ALSA_CARDS = range(16, 128)  # client numbers, four for each card


class Client:
    def __init__(self, direction: str, driver: str, name: str = OWN_NAME) -> None:
        try:
            import rtmidi
        except ImportError as error:
            mend = "install it with mergebox's `rtmidi` extra, and Debian's libasound2"
            raise PortError(f"python-rtmidi cannot be loaded ({error}); {mend}") from None
        if sys.platform == "darwin" and driver != "alsa":
            api, missing = rtmidi.API_MACOSX_CORE, "CoreMIDI does not answer"
        else:
            api, missing = rtmidi.API_LINUX_ALSA, NO_SEQUENCER
        if api not in rtmidi.get_compiled_api():  # it would fall back on another
            raise PortError(f"this python-rtmidi was built without {rtmidi.get_api_name(api)}")
        self._is_alsa = api == rtmidi.API_LINUX_ALSA
        self._driver = driver
        self.peer: Present | None = None
        try:
            self.midi: Any = (rtmidi.MidiIn if direction == "input" else rtmidi.MidiOut)(api, name)
        except rtmidi.RtMidiError:
            raise PortError(missing) from None

    def present(self) -> list[Present]:
        return [self._parse(name) for name in self.midi.get_ports() if name]

    def connect(self, wanted: str) -> None:
        names = self.midi.get_ports()
        ports = [self._parse(name or "") for name in names]
        peer = find(Address("port", wanted, self._driver), ports)
        self.midi.open_port(ports.index(peer), "link")
        self.peer = peer

    def create(self, name: str) -> None:
        self.midi.open_virtual_port(name)

    @property
    def sysex_limit(self) -> int:
        if self._is_alsa:  # a virtual port may be connected to hardware at any time
            to_program = self.peer and self.peer.card is None
            return _ALSA_PROGRAM_LIMIT if to_program else _ALSA_HARDWARE_LIMIT
        return _COREMIDI_LIMIT

    def is_connected(self) -> bool:
        """python-rtmidi itself notices no unplug."""
        return self.peer is None or self.peer in self.present()

    def close(self) -> None:
        self.midi.delete()

    def _parse(self, name: str) -> Present:
        number, card = "", None
        if self._is_alsa and (match := re.fullmatch(r"(.*) ((\d+):\d+)", name)):
            name, number = match[1], match[2]
            card = (int(match[3]) - 16) // 4 if int(match[3]) in _ALSA_CARDS else None
        client, colon, port = name.partition(":")
        return Present(client, port, number, card) if colon else Present("", name)
