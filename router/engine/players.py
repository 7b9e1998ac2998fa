"""Who can hold a note on an output: one channel of an input, or the box itself.

Each of its keys, pedals and buttons is a finger, and holds for itself. So two keys that arrive on
one key share it, as two players do. What the whole player lets go, each of its fingers lets go.
And what it holds with no finger, any of them may end.
"""


class Player:
    def __init__(self, name: str, whole: "Player | None" = None) -> None:
        self.name = name  # of its input
        self.made_from: Player | None = None  # the channel, if this is a processor's player
        self._whole = whole
        self._fingers: list[Player | None] = []

    @property
    def whole(self) -> "Player":
        return self if self._whole is None else self._whole

    def finger(self, number: int) -> "Player":
        """The same one for the same number, which is a small one."""
        if number >= len(self._fingers):
            self._fingers += [None] * (number + 1 - len(self._fingers))
        finger = self._fingers[number]
        if finger is None:
            finger = self._fingers[number] = Player(self.name, self)
        return finger

    def speaks_for(self, other: "Player | None") -> bool:
        return other is not None and (other is self or other._whole is self or other is self._whole)


def players_of(name: str) -> list[Player]:
    """One for each of an input's channels."""
    return [Player(name) for _ in range(16)]


def player_made_from(channel: Player) -> Player:
    """What a processor makes of a channel has a player of its own, and leaves that one alone."""
    player = Player(channel.name)
    player.made_from = channel
    return player


def in_words(name: str) -> str:
    """The box's own players have a name that begins with a zero byte, which no input's can."""
    return f"the box ({name[1:]})" if name.startswith("\0") else name or "the box"


def is_the_box(words: str) -> bool:
    """Of what `in_words` has given."""
    return words == "the box" or words.startswith("the box (")
