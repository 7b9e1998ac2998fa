"""A JACK client that plays at the frames it is given, and notes at which frames it hears."""

import time
from collections import deque
from typing import NamedTuple


class Event(NamedTuple):
    cycle: int
    frame: int
    clock: int  # JACK's own count of frames, which also runs through an xrun
    data: bytes


class Probe:
    """In a loop through another client, a message comes back one cycle later at best."""

    def __init__(self, name="probe"):
        import jack  # it needs libjack

        self.client = jack.Client(name, no_start_server=True)
        self.out = self.client.midi_outports.register("out")
        self.into = self.client.midi_inports.register("in")
        self.cycle = 0
        self.played, self.heard = [], []
        self._to_play = deque()
        self.client.set_process_callback(self._process)
        self.client.activate()

    def connect(self, into=None, out=None):
        """To another client's input and output. Return once the cables carry messages."""
        if into and not self.out.is_connected_to(into):
            self.out.connect(into)
        if out:
            self.into.connect(out)
        self.pass_cycles(3)

    def pass_cycles(self, count):
        end, give_up = self.cycle + count, time.monotonic() + 60
        while self.cycle < end:
            assert time.monotonic() < give_up, "JACK's cycles have stopped"
            time.sleep(0.002)

    def play(self, *events):
        """Each is a frame and a message. They leave in one cycle."""
        self._to_play.append(events)

    def close(self):
        self.client.deactivate()
        self.client.close()

    def _process(self, _):
        cycle, began = self.cycle + 1, self.client.last_frame_time
        for frame, data in self.into.incoming_midi_events():
            self.heard.append(Event(cycle, frame, began + frame, data[:]))
        self.out.clear_buffer()
        for frame, data in self._to_play.popleft() if self._to_play else ():
            self.out.write_midi_event(frame, data)
            self.played.append(Event(cycle, frame, began + frame, data))
        self.cycle = cycle
