"""What python-rtmidi cannot tell about JACK: that the server died, or that a cable was removed."""

import ctypes

from router.ports.naming import OWN_NAME
from router.ports.port import PortError

_NO_START_SERVER = 1


class JackWatch:
    """A client with no ports. `library` is python-rtmidi's, so that both use the same libjack."""

    def __init__(self, library: str) -> None:
        jack = self._jack = ctypes.CDLL(library)
        jack.jack_client_open.restype = jack.jack_port_by_name.restype = ctypes.c_void_p
        client = jack.jack_client_open(f"{OWN_NAME}-watch".encode(), _NO_START_SERVER, None)
        if not client:
            raise PortError("no JACK server is running")
        self._client = ctypes.c_void_p(client)
        self.server_is_gone = False
        self._callback = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(self._shut_down)
        jack.jack_on_shutdown(self._client, self._callback, None)

    def is_connected(self, port_name: str) -> bool:
        port = self._jack.jack_port_by_name(self._client, port_name.encode())
        return bool(port and self._jack.jack_port_connected(ctypes.c_void_p(port)))

    def close(self) -> None:
        self._jack.jack_client_close(self._client)

    def _shut_down(self, _: int | None) -> None:
        self.server_is_gone = True
