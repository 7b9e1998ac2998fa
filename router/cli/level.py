"""Show the levels of the sounds that are played now, or set or mute one."""

import argparse

from router.box.actions import Body
from router.cli.failure import CommandError
from router.cli.remote import add_socket_argument, ask
from router.cli.status import layer_words
from router.cli.terminal import printable_lines
from router.config.syntax.problems import quoted

_WORDS: dict[str, Body] = {
    "mute": {"muted": True},
    "unmute": {"muted": False},
    "reset": {"volume": None},
}
_VOLUMES: dict[str, Body] = {str(volume): {"volume": volume} for volume in range(128)}
_CHOICE = f"a volume from 0 to 127, or one of: {', '.join(_WORDS)}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sound", nargs="?", metavar="SOUND", help="its name, or its number")
    parser.add_argument("wish", nargs="?", metavar="N", help=_CHOICE)
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    wish = arguments.wish and {**_WORDS, **_VOLUMES}.get(arguments.wish.casefold())
    if arguments.wish is not None and not wish:
        raise CommandError(f"{quoted(arguments.wish)} is no level. Give {_CHOICE}.")
    status = ask(arguments, "status")
    names = [layer["sound"] for layer in status["layers"]]
    numbered = {str(number): name for number, name in enumerate(names, 1)}
    sound = (
        arguments.sound
        if arguments.sound in names
        else numbered.get(arguments.sound, arguments.sound)
    )
    if wish:
        status = ask(arguments, "level", {"sound": sound, **wish})
    elif sound not in (None, *names):
        raise CommandError(f"The sound {quoted(sound)} is not played now. See `mergebox level`.")
    lines = [
        f"{number:3}  {layer_words(layer)}"
        for number, layer in enumerate(status["layers"], 1)
        if wish or sound in (None, layer["sound"])
    ]
    print(printable_lines(lines) or "No route plays a sound now.")
    return 0
