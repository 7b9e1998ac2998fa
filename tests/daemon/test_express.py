import pytest

from router.daemon.express import Express
from router.engine.report import report_input
from router.engine.rig import SAME_CHANNELS, Filter
from tests.support.merge import Merge, as_bytes
from tests.support.random_play import perform


class ExpressMerge(Merge):
    """Takes its reads as the daemon does."""

    def __init__(self, **options):
        super().__init__(**options)
        self.short_cuts = 0
        writers = {self.output.wire: self._write_note}
        self.express = Express(self.engine, writers, self.flush, lambda: self.now)

    def play(self, name, data):
        self.express.receiver(self.engine.sources[name])(as_bytes(data))
        self.express.book()
        self.wait(0)

    def _write_note(self, note):
        self.short_cuts += 1
        return self.put(self.output.wire, note)


def outcome(merge):
    wire = merge.output.wire
    inputs = [report_input(source) for source in merge.engine.sources.values()]
    timed_bytes = [(at, byte) for at, data in merge.writes["out"] for byte in data]
    return timed_bytes, merge.drops, wire.messages, sum(wire.latency.counts), inputs


@pytest.mark.parametrize("seed", range(80))
def test_the_short_cut_changes_no_result(seed):
    plain, _ = perform(seed, accidents=seed % 2)
    fast, _ = perform(seed, accidents=seed % 2, stage=ExpressMerge)
    assert outcome(fast) == outcome(plain)


def test_random_playing_takes_the_short_cut():
    assert sum(perform(seed, stage=ExpressMerge)[0].short_cuts for seed in range(30)) > 100


def test_a_layered_note_takes_it_to_each_channel():
    merge = ExpressMerge(filter=Filter(channels=((2, 3), *SAME_CHANNELS[1:])))
    merge.a("90 30 00")  # the first of its kind shows the way
    merge.take()
    merge.a("90 3C 64")
    merge.a("90 3C 00")
    assert merge.sent == "92 3C 64 93 3C 64 92 3C 00 93 3C 00"
    assert merge.short_cuts == 4


def test_a_note_that_the_port_takes_in_part_is_finished():
    merge = ExpressMerge()
    merge.a("90 30 00")
    merge.take()
    merge.jam(1)
    merge.a("90 3C 64")
    merge.b("91 40 64")
    merge.unjam()
    assert merge.sent == "90 3C 64 91 40 64"
