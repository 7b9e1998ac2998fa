"""A real JACK server with no sound card."""

import subprocess
from contextlib import contextmanager

from tests.support.needs import need_programs


class Server:
    def __init__(self, name):
        self.name = name

    def start(self):
        command = f"jackd --sync --no-realtime --name {self.name} -d dummy --period 256"
        self.process = subprocess.Popen(command.split(), stdout=subprocess.DEVNULL)
        wait = ["jack_wait", "--wait", "--timeout", "20", "--server", self.name]
        subprocess.run(wait, check=True, capture_output=True)

    def stop(self):
        self.process.terminate()
        self.process.wait(20)


@contextmanager
def jack_server(monkeypatch, name):
    """Give a fixed name. JACK has room for eight, and a killed server keeps its own."""
    need_programs("jackd2", "jackd", "jack_wait")
    monkeypatch.setenv("JACK_DEFAULT_SERVER", name)
    monkeypatch.setenv("JACK_NO_AUDIO_RESERVATION", "1")
    server = Server(name)
    server.start()
    try:
        yield server
    finally:
        server.stop()
