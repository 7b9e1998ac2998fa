"""Why an edit was not made. Each text is whole sentences, for the player."""

from router.box.refusal import RefusalError


class OutOfReachError(RefusalError):
    """It would change more than the music."""


class StaleError(RefusalError):
    """The file is no longer the one that the edit was meant for."""


class TooLargeError(RefusalError):
    pass


class NotSavedError(RefusalError):
    """The disk did not take it."""
