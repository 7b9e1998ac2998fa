"""What a driver says when it cannot serve its port."""

from collections.abc import Iterable

NO_SEQUENCER = (
    "this machine has no ALSA sequencer, or this user may not open it; "
    "run `sudo modprobe snd-seq` and join the group audio"
)


class PortError(Exception):
    """Why a port cannot be used, and what to do about it where that is known."""


def no_such_port(what: str, name: str, names: Iterable[str]) -> str:
    return f"The daemon has no {what} called {name!r}. Use: {', '.join(names) or 'there are none'}."
