"""Renders a report for Prometheus. docs/reference/metrics.md describes each metric."""

import platform
from collections.abc import Iterator
from itertools import accumulate

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.registry import Collector

from router import __version__
from router.common.link import Gig, Report
from router.common.troubles import Kind
from router.engine.counters import BUCKETS, Histogram
from router.engine.units import SECOND
from router.service import figures, log

_BOUNDS = [*(str(bound / SECOND) for bound in BUCKETS), "+Inf"]


def render(report: Report, incidents: dict[str, int]) -> bytes:
    registry = CollectorRegistry()
    registry.register(_ReportCollector(report, incidents))
    ProcessCollector(pid=lambda: report.pid, registry=registry)
    return generate_latest(registry)


class _ReportCollector(Collector):
    def __init__(self, report: Report, incidents: dict[str, int]) -> None:
        self._report, self._incidents = report, incidents

    def collect(self) -> Iterator[Metric]:
        yield from _ports(self._report)
        yield from _outputs(self._report)
        yield from _network(self._report)
        yield from _gig(self._report.gig)
        yield from _daemon(self._report)
        incidents = _counter("incidents", "Incidents that the recorder has found.", "cause")
        for cause, count in self._incidents.items():
            incidents.add_metric([cause], count)
        yield incidents


def _ports(report: Report) -> Iterator[Metric]:
    port = ("port", "direction")
    messages = _counter("messages", "Messages read from or written to a port.", *port, "kind")
    dropped = _counter("dropped", "Messages not delivered; for stray, bytes.", *port, "reason")
    up = _gauge("port_up", "1 while the port is open.", *port)
    notes = _gauge("notes_sounding", "Keys that are down.", *port)
    waiting = _gauge("buffer_bytes", "Bytes that wait to be sent.", *port)
    for direction, ports in (("input", report.inputs), ("output", report.outputs)):
        for state, problem in ports:
            labels = [state.name, direction]
            for kind, count in figures.by_kind(state.messages).items():
                messages.add_metric([*labels, kind], count)
            for reason, count in state.drops.items():
                dropped.add_metric([*labels, reason], count)
            up.add_metric(labels, problem is None)
            notes.add_metric(labels, state.notes_sounding)
            waiting.add_metric(labels, state.buffer_bytes)
    loop = _gauge("feedback_loop", "1 while this input echoes an output.", "port")
    for state, _ in report.inputs:
        loop.add_metric([state.name], state.name in report.looped)
    yield from (messages, dropped, up, notes, waiting, loop)


def _outputs(report: Report) -> Iterator[Metric]:
    latency = _histogram("latency_seconds", "From reading a message to writing it.", "port")
    master = _gauge("clock_master", "1 for the input whose timing passes.", "port", "input")
    bpm = _gauge("clock_bpm", "The tempo of the clock that passes; 0 with none.", "port")
    jitter = _gauge("clock_jitter_seconds", "Standard deviation of clock intervals.", "port")
    losses = _counter("clock_losses", "Times that the clock ended with no Stop.", "port")
    late = _counter("late", "Messages that missed their JACK cycle.", "port")
    for output, _ in report.outputs:
        late.add_metric([output.name], output.late)
        losses.add_metric([output.name], output.clock_losses)
        _observe(latency, [output.name], output.latency)
        for player in output.players:
            master.add_metric([output.name, player], player == output.clock_master)
        bpm.add_metric([output.name], figures.tempo(output.clock_ticks))
        jitter.add_metric([output.name], figures.jitter(output.clock_ticks))
    yield from (latency, master, bpm, jitter, losses, late)


def _network(report: Report) -> Iterator[Metric]:
    peers = _gauge("network_peers", "Peers that are in a session.", "session")
    trip = _gauge("network_round_trip_seconds", "To the slowest peer and back.", "session")
    packets = _counter("network_packets", "Packets, by what became of them.", "session", "fate")
    for session in report.network:
        peers.add_metric([session.name], len(session.peers))
        trip.add_metric([session.name], session.round_trip)
        for fate, count in session.packets.items():
            packets.add_metric([session.name, fate], count)
    yield from (peers, trip, packets)


def _gig(gig: Gig) -> Iterator[Metric]:
    scene = _gauge("scene", "1 for the current scene.", "scene")
    for name in gig.scenes:
        scene.add_metric([name], name == gig.scene)
    setlist = _gauge("setlist", "1 for the current set list.", "setlist")
    for name in gig.setlists:
        setlist.add_metric([name], name == gig.setlist)
    position = _gauge("setlist_position", "The place in the set list, from 1; 0 for none.")
    position.add_metric([], gig.position)
    yield from (scene, setlist, position)


def _daemon(report: Report) -> Iterator[Metric]:
    lag = _histogram("loop_lag_seconds", "How late the MIDI process wakes for a timer.")
    _observe(lag, [], report.lag)
    panics = _counter("panics", "Panics begun.", "kind")
    for kind, count in report.panics.items():
        panics.add_metric([kind], count)
    priority = _gauge("realtime_priority", "The MIDI process's real-time priority; 0 for none.")
    priority.add_metric([], report.priority)
    compiled = _gauge("compiled", "1 if the path of a message is compiled; 0 for plain Python.")
    compiled.add_metric([], report.compiled)
    restarts = _counter("service_restarts", "Times that the service process was started again.")
    restarts.add_metric([], report.service_restarts)
    unlogged = _counter("log_lines_dropped", "Log lines lost because nothing read them.")
    unlogged.add_metric([], report.log_lines_dropped + log.writer.dropped)
    build = _gauge("build_info", "Always 1.", "version", "python")
    build.add_metric([__version__, platform.python_version()], 1)
    reloads = _counter("reloads", "Times that the config was read again.", "result")
    for result, count in report.reloads.items():
        reloads.add_metric([result], count)
    trouble = _gauge("trouble", "1 while this is wrong with the config or the state.", "kind")
    for kind in Kind:
        trouble.add_metric([kind], kind in report.troubles)
    yield from (trouble, reloads, lag, panics, priority, compiled, restarts, unlogged, build)


def _counter(name: str, text: str, *labels: str) -> CounterMetricFamily:
    return CounterMetricFamily(f"mergebox_{name}", text, labels=labels)


def _gauge(name: str, text: str, *labels: str) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"mergebox_{name}", text, labels=labels)


def _histogram(name: str, text: str, *labels: str) -> HistogramMetricFamily:
    return HistogramMetricFamily(f"mergebox_{name}", text, labels=labels)


def _observe(family: HistogramMetricFamily, labels: list[str], histogram: Histogram) -> None:
    buckets = list(zip(_BOUNDS, accumulate(histogram.counts), strict=True))
    family.add_metric(labels, buckets, histogram.total / SECOND)
