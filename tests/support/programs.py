"""Other programs' ports, through python-rtmidi, as a DAW or a soft synth would have them."""

import queue

from tests.support.live import Ear, eventually
from tests.support.merge import as_bytes
from tests.support.needs import need_rtmidi


class Programs:
    def __init__(self, api):
        rtmidi = need_rtmidi()
        self.rtmidi, self.api, self.clients = rtmidi, getattr(rtmidi, api), []

    def player(self, name, to=None):
        """Returns the client, with a method `play`."""
        client = self._open(self.rtmidi.MidiOut(self.api, name), to)
        return type("Player", (), {"client": client, "play": staticmethod(self._sender(client))})

    def synth(self, name, to=None):
        client, arrived = self.rtmidi.MidiIn(self.api, name), queue.SimpleQueue()
        client.ignore_types(sysex=False, timing=False, active_sense=False)
        client.set_callback(lambda event, _: arrived.put(bytes(event[0])))
        self._open(client, to)

        def read(timeout):
            try:
                return arrived.get(timeout=timeout)
            except queue.Empty:
                return b""

        return Ear(read)

    def quit(self, client):
        self.clients.remove(client)
        if isinstance(client, self.rtmidi.MidiIn):
            client.cancel_callback()
        client.delete()

    def close(self):
        while self.clients:
            self.quit(self.clients[-1])

    def _sender(self, client):
        return lambda data: client.send_message(as_bytes(data))

    def _open(self, client, to):
        self.clients.append(client)
        if to is None:
            client.open_virtual_port("midi")
        else:
            found = eventually(lambda: [n for n, p in enumerate(client.get_ports()) if to in p], to)
            client.open_port(found[0], "midi")
        return client
