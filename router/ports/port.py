"""What a driver says when it cannot serve its port."""

NO_SEQUENCER = (
    "this machine has no ALSA sequencer, or this user may not open it; "
    "run `sudo modprobe snd-seq` and join the group audio"
)


class PortError(Exception):
    """Why a port cannot be used, and what to do about it where that is known."""
