"""How a peer comes to join. It is invited on the control port, and then on the data port."""

from collections.abc import Callable
from typing import Final

from router.midi.rtp.exchange import ACCEPT, GOODBYE, INVITE, REFUSE, VERSION, Handshake
from router.midi.rtp.peer import Joined, Place, Post, data_port
from router.midi.units import MILLISECOND, NEVER, SECOND

_MOST_HALF_JOINED: Final = 32
_REFUSE_EVERY: Final = 200 * MILLISECOND  # whoever asks: the sender's address may be forged
_FIRST_PAUSE: Final = 250 * MILLISECOND
_LONGEST_PAUSE: Final = 2 * SECOND
_DATA_TRIES: Final = 4


class Door:
    """Answers invitations."""

    def __init__(self, name: str, ssrc: int, post: Post, allows: Callable[[str], bool]) -> None:
        self.last_refused = ""  # a host that is not allowed
        self._name, self._ssrc, self._post, self._allows = name, ssrc, post, allows
        self._half_joined: dict[tuple[str, int], Place] = {}  # control ports, by host and SSRC
        self._refuses_from = 0

    def on_control(self, invite: Handshake, place: Place, has_room: bool, now: int) -> bool:
        """Return whether it was accepted."""
        is_allowed = self._allows(place[0])
        if not is_allowed:
            self.last_refused = place[0]
        if not (is_allowed and has_room and invite.version == VERSION):
            self._refuse(invite, place, self._post.control, now)
            return False
        self._half_joined[place[0], invite.ssrc] = place
        if len(self._half_joined) > _MOST_HALF_JOINED:
            del self._half_joined[next(iter(self._half_joined))]
        self._post.control.append((self._acceptance(invite), place))
        return True

    def on_data(self, invite: Handshake, place: Place, has_room: bool, now: int) -> Joined | None:
        control = self._half_joined.get((place[0], invite.ssrc))
        if control is None or not has_room:
            self._refuse(invite, place, self._post.data, now)
            return None
        self._post.data.append((self._acceptance(invite), place))
        return Joined(invite, control, place)

    def _acceptance(self, invite: Handshake) -> bytes:
        return Handshake(ACCEPT, invite.token, self._ssrc, self._name).write()

    def _refuse(
        self, invite: Handshake, place: Place, post: list[tuple[bytes, Place]], now: int
    ) -> None:
        if now >= self._refuses_from:
            self._refuses_from = now + _REFUSE_EVERY
            post.append((Handshake(REFUSE, invite.token, self._ssrc).write(), place))


class Inviter:
    """Invites one peer until it answers. If it may be at several places, they take turns."""

    def __init__(self, name: str, ssrc: int, post: Post, random: Callable[[], int]) -> None:
        self.places: list[Place] = []  # of its control port
        self.deadline = 0
        self.was_refused = False
        self._name, self._ssrc, self._post, self._random = name, ssrc, post, random
        self._token = random()
        self._tries = self._data_tries = 0
        self._known_at: Place | None = None  # where we were last accepted
        self._accepted: tuple[Handshake, Place] | None = None  # on the control port

    def begin(self, now: int) -> None:
        """Anew, since the peer has gone."""
        self._token, self._tries, self.deadline = self._random(), 0, now + _FIRST_PAUSE

    def advance(self, now: int) -> None:
        if now < self.deadline:
            return
        invite = Handshake(INVITE, self._token, self._ssrc, self._name).write()
        self.deadline = now + _FIRST_PAUSE
        if self._accepted is not None and self._data_tries < _DATA_TRIES:
            self._post.data.append((invite, data_port(self._accepted[1])))
            self._data_tries += 1
        elif self.places:
            rounds, turn = divmod(self._tries, len(self.places))
            if rounds and self._known_at == self.places[turn][:2]:
                # It may have missed our goodbye, and some ignore an invitation from one they know.
                goodbye = Handshake(GOODBYE, self._token, self._ssrc).write()
                self._post.control.append((goodbye, self.places[turn]))
            self._post.control.append((invite, self.places[turn]))
            self._accepted, self._tries = None, self._tries + 1
            pause = min(_FIRST_PAUSE << min(rounds, 8), _LONGEST_PAUSE)
            self.deadline = now + pause // len(self.places)

    def ask_again(self, who: Joined) -> None:
        """On the control port alone, so that a peer that still knows us changes nothing."""
        invite = Handshake(INVITE, self._token, self._ssrc, self._name)
        self._post.control.append((invite.write(), who.control))

    def shows_a_restart(self, answer: Handshake, place: Place, who: Joined) -> bool:
        is_asked = answer.token == self._token and place == who.control
        return is_asked and answer.kind == ACCEPT and answer.ssrc != who.ssrc

    def take(self, answer: Handshake, place: Place, is_data: bool, now: int) -> Joined | None:
        accepted = self._accepted
        if is_data:
            asked = [data_port(accepted[1])] if accepted is not None else []
        else:
            asked = self.places if accepted is None else []
        is_asked = any(place[:2] == other[:2] for other in asked)
        if self.deadline == NEVER or answer.token != self._token or not is_asked:
            return None
        self.was_refused = answer.kind == REFUSE
        if self.was_refused:
            self._accepted = None
        elif accepted is not None:
            self._accepted, self.deadline = None, NEVER
            return Joined(answer if answer.name else accepted[0], accepted[1], place)
        else:
            self._accepted, self._data_tries, self.deadline = (answer, place), 0, now
            self._known_at = place[:2]
            self.advance(now)
        return None
