"""Watch the real daemon merge two built-in players.

It needs no MIDI hardware: a keyboard, a sequencer and a synth are played on pseudo-terminals. It
ends after some seconds, with the latency that it measured and what it verified.
"""

import argparse

from router.cli.failure import CommandError
from router.cli.terminal import end_like_ctrl_c


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--forever", action="store_true", help="go on until Ctrl-C, for a look at the panel"
    )


def run(arguments: argparse.Namespace) -> int:
    from router.demo.show import show
    from router.demo.stage import StageError

    end_like_ctrl_c()
    try:
        return 0 if show(forever=arguments.forever) else 1
    except StageError as error:
        raise CommandError(error) from None
