"""A client of the sequencer, through alsa-midi: its ports, and who else is there."""

import errno
import fcntl
import os
import struct
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

from router.ports.alsa.destination import Destination
from router.ports.alsa.events import Peer
from router.ports.naming import OWN_NAME, Present
from router.ports.port import NO_SEQUENCER, PortError

ANNOUNCER = (0, 1)

_DEVICE = "/dev/snd/seq"
_INPUT_POOL = 2000  # events; the most that the kernel gives

_PLAYS = 1 << 0 | 1 << 5  # READ and SUBS_READ
_LISTENS = 1 << 1 | 1 << 6
_WRITE = 1 << 1  # without it, a port is not told of its connections
_NO_EXPORT = 1 << 7
_INACTIVE, _CATCH_ALL = 1 << 8, 1 << 9  # MIDI 2.0's catch-all port doubles each group's events
_HARDWARE, _SYNTHESIZER, _SOCKET = 1 << 16, 1 << 18, 1 << 19  # in a port's type
_GENERIC_APPLICATION = 1 << 1 | 1 << 17 | 1 << 20

# libasound asks only for a client's own pool, but the kernel tells anyone's.
_POOL = struct.Struct("=6i64x")
_GET_CLIENT_POOL = 0xC000_534B | _POOL.size << 16

# An older libasound has no call for a client's MIDI version. An older kernel leaves it 0.
_INFO = struct.Struct("=i120xi4xI52x")  # the client's number, its card and that version
_GET_CLIENT_INFO = 0xC000_5310 | _INFO.size << 16


class Client:
    def __init__(self, name: str) -> None:
        if not os.access(_DEVICE, os.R_OK | os.W_OK):  # else libasound complains on stderr
            raise PortError(NO_SEQUENCER)
        try:
            import alsa_midi
        except (ImportError, OSError) as error:
            raise PortError(f"ALSA cannot be loaded ({error}); install alsa-utils") from None
        self._library: Any = alsa_midi
        with self._explained("the sequencer cannot be opened"):
            self._client = alsa_midi.client.SequencerClientBase(name)
            self._client.set_client_pool_input(_INPUT_POOL)
        self.number: int = self._client.client_id
        self.fd: int = self._client._fd
        os.set_inheritable(self.fd, False)
        self._ports: dict[int, Any] = {}

    def close(self) -> None:
        self._client.close()

    def create_port(self, name: str, *, listens: bool, hidden: bool) -> int:
        caps = (_LISTENS if listens else _PLAYS | _WRITE) | (_NO_EXPORT if hidden else 0)
        name = name.encode()[:63].decode(errors="ignore")
        with self._explained("no port can be made for it"):
            port = self._client.create_port(name, caps, _GENERIC_APPLICATION)
        self._ports[port.port_id] = port
        return int(port.port_id)

    def delete_port(self, port: int) -> None:
        with suppress(self._library.Error):
            self._ports.pop(port).close()

    def connect(self, sender: Peer, receiver: Peer) -> None:
        with self._explained("it refuses the connection"):
            self._client.subscribe_port(sender, receiver)

    def disconnect(self, sender: Peer, receiver: Peer) -> None:
        with self._explained("it cannot be disconnected"):
            self._client.unsubscribe_port(sender, receiver)

    def peers(self, port: int) -> list[Peer]:
        found = self._client.list_port_subscribers((self.number, port))
        return [(peer.addr.client_id, peer.addr.port_id) for peer in found]

    def destinations(self, peer: Peer) -> list[Destination]:
        """The peer itself. But Midi Through, which has no card and no queue, only passes on."""
        found, has_card = self._destination(peer, peer)
        if found.pool or has_card:
            return [found]
        behind = self._client.list_port_subscribers(peer, self._library.SubscriptionQueryType.READ)
        return [self._destination((b.addr.client_id, b.addr.port_id), peer)[0] for b in behind]

    def export(self, port: int) -> None:
        """Let another client undo this port's connections."""
        info = self._client.get_port_info(port)
        info.capability &= ~_NO_EXPORT
        self._client.set_port_info(port, info)

    def pool(self, client: int) -> tuple[int, int]:
        """The size of a program's input queue, and how much is free. The kernel's own have none."""
        try:
            answer = fcntl.ioctl(self.fd, _GET_CLIENT_POOL, _POOL.pack(client, 0, 0, 0, 0, 0))
        except OSError:
            return 0, 0
        _, _, size, _, _, free = _POOL.unpack(answer)
        return size, free

    def others(self) -> Iterator[Present]:
        """alsa-midi's own list fails on a name that is not UTF-8, as a cut one may be."""
        alsa, ffi, handle = self._library.alsa, self._library.ffi, self._client.handle

        def text(name: Any) -> str:
            return str(ffi.string(name).decode(errors="replace").strip())

        room = (alsa.snd_seq_client_info_sizeof(), alsa.snd_seq_port_info_sizeof())
        memory = [ffi.new("char[]", size) for size in room]
        client = ffi.cast("snd_seq_client_info_t *", memory[0])
        port = ffi.cast("snd_seq_port_info_t *", memory[1])
        while alsa.snd_seq_query_next_client(handle, client) >= 0:  # from 1, past the system's
            number = alsa.snd_seq_client_info_get_client(client)
            card = alsa.snd_seq_client_info_get_card(client)
            alsa.snd_seq_port_info_set_client(port, number)
            alsa.snd_seq_port_info_set_port(port, -1)
            while number != self.number and alsa.snd_seq_query_next_port(handle, port) >= 0:
                caps = alsa.snd_seq_port_info_get_capability(port)
                kind = alsa.snd_seq_port_info_get_type(port)
                if not caps & (_NO_EXPORT | _INACTIVE | _CATCH_ALL):
                    yield Present(
                        text(alsa.snd_seq_client_info_get_name(client)),
                        text(alsa.snd_seq_port_info_get_name(port)),
                        f"{number}:{alsa.snd_seq_port_info_get_port(port)}",
                        card if card >= 0 else None,
                        plays=caps & _PLAYS == _PLAYS,
                        listens=caps & _LISTENS == _LISTENS,
                        says_hardware=bool(kind & _HARDWARE),
                        says_control=card >= 0 and not kind & (_SYNTHESIZER | _SOCKET),
                    )

    def _destination(self, peer: Peer, via: Peer) -> tuple[Destination, bool]:
        """And whether it is on a card."""
        card, midi_version = -1, 0
        with suppress(OSError):  # it has gone, and that will be announced
            answer = fcntl.ioctl(self.fd, _GET_CLIENT_INFO, _INFO.pack(peer[0], 0, 0))
            _, card, midi_version = _INFO.unpack(answer)
        return Destination(peer, via, self.pool(peer[0])[0], midi_version), card >= 0

    @contextmanager
    def _explained(self, what: str) -> Iterator[None]:
        try:
            yield
        except self._library.ALSAError as error:
            if -error.errnum in (errno.EBUSY, errno.EAGAIN):
                raise PortError("another program has it open") from None
            raise PortError(f"{what} ({error})") from None


def disconnect_apart(sender: Peer, receiver: Peer) -> None:
    """This waits for hardware to drain, for up to 10 s, and all that time its client cannot write.

    So it is for a worker thread, and has a client of its own.
    """
    with suppress(PortError), closing(Client(f"{OWN_NAME}-disconnect")) as client:
        client.disconnect(sender, receiver)
