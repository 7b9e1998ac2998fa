"""How to tell the peers that misread a journal. No right one suits them once two channels play.

rtpmidid passes over the last channel's part, and plays the others as wrong notes. Arduino's
AppleMIDI loses its place at a second channel, or in 3.2.0 at a part of over 64 bytes.
"""

from typing import Final

from router.midi.rtp.exchange import Feedback

# The library's own names. Under any other, nothing that it sends sets it apart.
_ARDUINOS: Final = ("AppleMIDI-Arduino", "AppleMIDI-ESP32", "AppleMIDI-ESP8266")


def is_arduino(name: str) -> bool:
    return name in _ARDUINOS


def may_be_rtpmidid(ssrc: int) -> bool:
    """It draws only 16 of the 32 bits."""
    return ssrc <= 0xFFFF


def is_rtpmidid(feedback: Feedback, checkpoint: int) -> bool:
    """It answers each journal with that journal's checkpoint, and in the wrong two bytes."""
    is_misplaced = feedback.sequence == 0 and feedback.padding != 0
    return (
        is_misplaced and feedback.padding == checkpoint & 0xFFFF and may_be_rtpmidid(feedback.ssrc)
    )
