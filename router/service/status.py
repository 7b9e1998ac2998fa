"""Renders a report as the JSON that `mergebox status --json` prints."""

from typing import Any

from router import __version__
from router.common.link import Report
from router.engine.report import OutputReport, PortReport
from router.ports.network.report import SessionReport
from router.service import figures


def status(report: Report) -> dict[str, Any]:
    gig = report.gig
    return {
        "version": __version__,
        "pid": report.pid,
        "uptime_seconds": round(report.uptime, 3),
        "routing": report.routing,
        "compiled": report.compiled,
        "realtime_priority": report.priority,
        "memory_locked": report.memory_locked,
        "editing": report.editing,
        "panics": report.panics,
        "scene": gig.scene,
        "scenes": gig.scenes,
        "text": gig.text,
        "next_scene": gig.next_scene,
        "setlist": gig.setlist,
        "setlists": gig.setlists,
        "songs": gig.songs,
        "position": gig.position or None,
        "part": gig.part,
        "parts": gig.parts,
        "part_position": gig.part_position or None,
        "transpose": gig.transpose,
        "live_transpose": gig.live_transpose,
        "layers": [
            {"sound": sound, "volume": volume, "muted": muted}
            for sound, volume, muted in gig.layers
        ],
        "tempo": gig.tempo,
        "playing": gig.is_playing,
        "m3mix": report.has_m3mix,
        "ezbus": [
            {"input": source, "output": output, "bank": bank + 1, "units": [*units.values()]}
            for source, output, bank, units in report.ezbus
        ],
        "network": {session.name: _session(session) for session in report.network},
        "keypads": {
            name: {"device": device, "up": problem is None, "problem": problem}
            for name, device, problem in report.keypads
        },
        "warnings": report.warnings,
        "inputs": {port.name: _port(port, problem) for port, problem in report.inputs},
        "outputs": {port.name: _output(port, problem) for port, problem in report.outputs},
    }


def _session(session: SessionReport) -> dict[str, Any]:
    return {
        "peers": [{"name": name, "host": host} for name, host, _ in session.peers],
        "round_trip_seconds": session.round_trip or None,
        "packets": session.packets,
    }


def _port(port: PortReport, problem: str | None) -> dict[str, Any]:
    return {
        "address": port.address,
        "up": problem is None,
        "problem": problem,
        "messages": sum(port.messages),
        "dropped": {reason: count for reason, count in port.drops.items() if count},
        "notes_sounding": port.notes_sounding,
        "buffer_bytes": port.buffer_bytes,
    }


def _output(port: OutputReport, problem: str | None) -> dict[str, Any]:
    return _port(port, problem) | {
        "routed_from": port.routed_from,
        "clock_master": port.clock_master,
        "clock_bpm": round(figures.tempo(port.clock_ticks), 1),
        "latency_p99_seconds": figures.upper_bound(port.latency, 0.99),
        "late": port.late,
    }
