"""A player's name is one character for its channel, and then the name of its input."""


def players_of(name: str) -> list[str]:
    """One for each of an input's channels."""
    return [f"{channel:x}{name}" for channel in range(16)]


def converting_players_of(name: str) -> list[str]:
    """What is converted from a channel has a player of its own, and leaves that channel's alone."""
    return [chr(ord("A") + channel) + name for channel in range(16)]


def is_converting(player: str) -> bool:
    return player[0].isupper()


def channel_of(player: str) -> int:
    """Of one of `players_of`."""
    return "0123456789abcdef".find(player[0])


def name_of(player: str) -> str:
    return player[1:]
