"""Runs the demo from start to end."""

import socket
from collections.abc import Callable
from contextlib import suppress

from router.config.load import Listen
from router.demo import acts
from router.demo.band import Band
from router.demo.stage import Stage

_RIG = """\
inputs:
  keyboard: {device: keyboard}
  sequencer: {device: sequencer}
  pads: {device: pads}
outputs:
  synth: {device: synth, steady: 6ms}
routes:
  - {from: [keyboard, sequencer], to: synth}
sounds:
  organ: {to: synth, channel: 3, program: 16, volume: 100}
scenes:
  soundcheck: []
  africa:
    parts:
      verse: [{from: pads, sound: organ}]
      chorus: [{from: pads, sound: organ, volume: 80, chord: [0, 4, 7], latch: true}]
"""

_ACTS = (
    acts.two_players,
    acts.dump,
    acts.second_clock,
    acts.shaky_clock,
    acts.song,
    acts.panic,
    acts.latency,
)


def show(*, forever: bool) -> bool:
    """Return whether every check held."""
    with Stage() as stage:
        band = Band(stage)
        listen = _free_address()
        print(f"The real daemon runs this rig, with pseudo-terminals for cables:\n\n{_RIG}")
        stage.start(f'{_RIG}http: {{listen: "{listen}"}}\n')
        where = (
            f"Panel:   http://{listen}/  (`mergebox demo --forever` leaves time to look)\n"
            f"Metrics: http://{listen}/metrics\nStatus:  mergebox status --socket {stage.socket}"
        )
        print(f"{where}\n\nBelow is what the synth receives, clock ticks aside.")
        if not forever:
            return _perform(band, *_ACTS, acts.stopping)
        held = True
        with suppress(KeyboardInterrupt):
            while True:
                held &= _perform(band, *_ACTS)
                print(f"\n{where}\nOnce more; Ctrl-C ends it.")
                band.listen(2.0)
        return held


def _perform(band: Band, *program: Callable[[Band], acts.Checks]) -> bool:
    checks: list[tuple[bool, str]] = []
    for act in program:
        band.heard.clear()
        checks += act(band)
    print("\nVerified at the synth:")
    for held, claim in checks:
        print(f"  {'ok' if held else 'FAILED':6} {claim}")
    return all(held for held, _ in checks)


def _free_address() -> Listen:
    """The usual one, unless a real daemon has it."""
    usual = Listen()
    try:
        server = socket.create_server((usual.host, usual.port))
    except OSError:
        server = socket.create_server((usual.host, 0))
    with server:
        return Listen(*server.getsockname())
