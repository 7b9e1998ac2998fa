"""What a driver gives the daemon, to write to its port with."""

from mypy_extensions import mypyc_attr


@mypyc_attr(allow_interpreted_subclasses=True)
class Writer:
    def __init__(self, *, takes_messages: bool) -> None:
        self.takes_messages = takes_messages  # if not, running status may leave a byte out

    def write(self, messages: list[bytes]) -> int:
        """Write short messages and pieces of SysEx, and return how many bytes the port took.

        If that is not all, the rest is offered again when the driver calls `Outlet.writable`.
        Anything but a real-time byte, or its own next piece, cuts a SysEx that has no F7 yet.
        """
        raise NotImplementedError
