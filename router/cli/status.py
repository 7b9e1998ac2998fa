"""Show the running daemon's ports, clocks and drops."""

import argparse
import json
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from router.cli.remote import add_socket_argument, ask
from router.cli.terminal import printable_lines
from router.midi.names import step_in_words


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print it as JSON, for programs")
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    status = ask(arguments, "status")
    print(json.dumps(status, indent=2) if arguments.json else printable_lines(_lines(status)))
    return 0


def tempo_line(status: dict[str, Any]) -> str:
    return f"Tempo: {status['tempo']:g} BPM, {'playing' if status['playing'] else 'stopped'}"


def key_line(status: dict[str, Any]) -> str:
    total, live = status["transpose"], status["live_transpose"]
    line = f"Key: {step_in_words(total)}"
    return f"{line} ({live:+} live, {total - live:+} in the config)" if live else line


def layer_words(layer: dict[str, Any]) -> str:
    volume = "" if layer["volume"] is None else f" at {layer['volume']}"
    return f"{layer['sound']}{volume}{' (muted)' * layer['muted']}"


def gig_lines(status: dict[str, Any]) -> Iterator[str]:
    if status.get("part"):
        place = f", {status['part_position']} of {len(status['parts'])}"
        yield f"Part: {status['part']}{place * (status['part'] in status['parts'])}"
    if status.get("transpose") or status.get("live_transpose"):
        yield key_line(status)
    if status.get("layers"):
        yield f"Sounds: {', '.join(map(layer_words, status['layers']))}"
    if status.get("text"):
        yield f"Text: {status['text']}"
    if status.get("tempo"):
        yield tempo_line(status)
    if status.get("setlist"):
        place = f"song {status['position']} of" if status["position"] else "before the first of"
        if status["position"] and status["scene"] != status["songs"][status["position"] - 1]:
            place = f"left at {place}"
        following = f"Next: {status['next_scene']}" if status["next_scene"] else "That is the last"
        yield f"Set list: {status['setlist']}, {place} {len(status['songs'])}. {following}."


def _lines(status: dict[str, Any]) -> Iterator[str]:
    uptime = timedelta(seconds=round(status["uptime_seconds"]))
    priority = "real-time" if status["realtime_priority"] else "ordinary"
    build = "compiled" if status.get("compiled") else "plain Python"
    yield f"mergebox {status['version']} ({build}), up for {uptime}, at {priority} priority"
    if status["scene"]:
        yield f"Scene: {status['scene']}"
    yield from gig_lines(status)
    width = max(map(len, [*status["inputs"], *status["outputs"]]), default=0)
    for direction in ("inputs", "outputs"):
        yield direction.capitalize()
        for name, port in status[direction].items():
            yield f"  {name:{width}}  {'up  ' if port['up'] else 'DOWN'}  {port['address']}"
            yield from (f"  {'':{width}}        {detail}" for detail in _details(port))
    for name, keypad in status.get("keypads", {}).items():
        state = f"up, {keypad['device']}" if keypad["up"] else f"DOWN, {keypad['problem']}"
        yield f"Keypad {name}: {state}"
    for unit in status["ezbus"]:
        units = ", ".join(unit["units"]) or "no unit has answered"
        yield f"EZbus on {unit['input']}: bank {unit['bank']}; {units}"
    for name, session in status.get("network", {}).items():
        yield f"Network session {name}: {'; '.join(_session(session))}"
    yield from (f"Warning: {warning}" for warning in status["warnings"])


def _session(session: dict[str, Any]) -> Iterator[str]:
    peers = [f"{peer['name']!r} at {peer['host']}" for peer in session["peers"]]
    yield f"{len(peers)} joined ({', '.join(peers)})" if peers else "nobody has joined"
    if round_trip := session["round_trip_seconds"]:
        yield f"round trip {round_trip * 1000:.1f} ms"
    yield "{received:,} packets received, {lost:,} lost, {mended:,} mended".format(
        **session["packets"]
    )


def _details(port: dict[str, Any]) -> Iterator[str]:
    if port["problem"]:
        yield port["problem"]
    traffic = f"messages: {port['messages']:,}, notes sounding: {port['notes_sounding']}"
    if port["buffer_bytes"]:
        traffic += f", bytes waiting: {port['buffer_bytes']:,}"
    if latency := port.get("latency_p99_seconds"):
        traffic += f", 99% within {latency * 1000:g} ms"
    if late := port.get("late"):
        traffic += f", late for their JACK cycle: {late:,}"
    yield traffic
    if master := port.get("clock_master"):
        yield f"clock from {master}" + (f" at {port['clock_bpm']} BPM" if port["clock_bpm"] else "")
    if dropped := port["dropped"]:
        yield "dropped: " + ", ".join(f"{count:,} {reason}" for reason, count in dropped.items())
