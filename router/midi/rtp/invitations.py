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
_AFTER_GOODBYE: Final = 10 * MILLISECOND  # or the one on the data port may undo the invitation


class Door:
    """Answers invitations."""

    def __init__(self, name: str, ssrc: int, post: Post, allows: Callable[[str], bool]) -> None:
        self.last_refused = ""  # a host that is not allowed
        self.allows = allows
        self._name, self._ssrc, self._post = name, ssrc, post
        self._half_joined: dict[tuple[str, int], Place] = {}  # control ports, by host and SSRC
        self._refuses_from = 0

    def admit_only(self, allows: Callable[[str], bool]) -> None:
        self.allows = allows
        self._half_joined = {key: at for key, at in self._half_joined.items() if allows(at[0])}
        if self.last_refused and allows(self.last_refused):
            self.last_refused = ""

    def on_control(self, invite: Handshake, place: Place, has_room: bool, now: int) -> bool:
        """Return whether it was accepted."""
        is_allowed = self.allows(place[0])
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
    """Invites one peer until it answers. If it may be at several places, they take turns.

    A goodbye goes before each invitation. The peer may still keep a seat for our old self, or have
    missed our goodbye, and many ignore an invitation from one whom they know.
    """

    def __init__(self, name: str, ssrc: int, post: Post, random: Callable[[], int]) -> None:
        self.places: list[Place] = []  # of its control port
        self.deadline = 0
        self.was_refused = False
        self._name, self._ssrc, self._post, self._random = name, ssrc, post, random
        self._token = random()
        self._tries = self._data_tries = 0
        self._has_said_goodbye = False
        self._accepted: tuple[Handshake, Place] | None = None  # on the control port

    def begin(self, now: int) -> None:
        """Anew, since the peer has gone."""
        self._token, self._tries, self.deadline = self._random(), 0, now + _FIRST_PAUSE
        self._accepted, self._has_said_goodbye = None, False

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
            self._accepted, self._has_said_goodbye = None, not self._has_said_goodbye
            if self._has_said_goodbye:
                goodbye = Handshake(GOODBYE, self._token, self._ssrc)
                self._post.say_goodbye(goodbye, self.places[turn])
                self.deadline = now + _AFTER_GOODBYE
                return
            self._post.control.append((invite, self.places[turn]))
            self._tries += 1
            pause = min(_FIRST_PAUSE << min(rounds, 8), _LONGEST_PAUSE)
            self.deadline = now + pause // len(self.places) - _AFTER_GOODBYE

    def ask_again(self, who: Joined) -> None:
        """On the control port alone, so that a peer that still knows us changes nothing."""
        invite = Handshake(INVITE, self._token, self._ssrc, self._name)
        self._post.control.append((invite.write(), who.control))

    def is_asked_again(self, answer: Handshake, place: Place, who: Joined) -> bool:
        return answer.token == self._token and place == who.control

    def go_on(self, answer: Handshake, place: Place, now: int) -> None:
        """From an acceptance on the control port. mt32-pi would not give a second one."""
        self._token, self._accepted = answer.token, (answer, place)
        self._data_tries, self.deadline, self._has_said_goodbye = 0, now, False
        self.advance(now)

    def take(self, answer: Handshake, place: Place, is_data: bool, now: int) -> Joined | None:
        accepted = self._accepted
        if is_data:
            asked = [data_port(accepted[1])] if accepted is not None else []
        else:
            asked = self.places if accepted is None and not self._has_said_goodbye else []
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
            self.go_on(answer, place, now)
        return None
