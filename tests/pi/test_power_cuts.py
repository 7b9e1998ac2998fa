"""After a power cut during an edit, the box plays again, with the old config or the new."""

import time
from contextlib import suppress
from http.client import HTTPException

import pytest

from tests.pi.phone import signed_in
from tests.pi.rig import heard_transposition, load_as_root, rig
from tests.support.live import in_background

CUTS = 10


def writes(card, job):
    """The time of each write to the card, until the job is done."""
    seen = card.path.stat().st_mtime_ns
    while not job.done():
        if seen != (seen := card.path.stat().st_mtime_ns):
            yield time.monotonic()
        time.sleep(0.0005)


def edit_unless_cut(phone, text, revision):
    with suppress(OSError, HTTPException):
        return phone.edit(text, revision)


@pytest.mark.parametrize("cut", range(CUTS))
def test_the_box_plays_again(pi, cut):
    """One edit shows for how long the card is written. The cuts are spread over that time."""
    old, new = 2 * cut + 1, 2 * cut + 2
    phone = signed_in(pi)
    if "gpio" not in phone.api("GET", "config")["text"]:
        load_as_root(pi, rig(0))
    revision = phone.api("GET", "config")["revision"]
    pi.shell("sync")  # so that the next write is the edit's
    with in_background(phone.edit, rig(old), revision) as edit:
        first, *_, last = writes(pi.card, edit)
    with in_background(edit_unless_cut, phone, rig(new), edit.result()) as edit:
        next(writes(pi.card, edit))
        time.sleep((last - first) * cut / (CUTS - 1))
        pi.cut_power()

    pi.switch_on()
    heard = heard_transposition(pi)
    print(f"Cut {cut} of a {last - first:.2f} s write left the {'new' if heard == new else 'old'}.")
    assert heard in ([new] if edit.result() else [old, new])
    # The phone is still signed in, and the file itself is whole: this is no fallback.
    assert phone.api("GET", "config")["text"] == rig(heard)
    assert phone.api("GET", "status")["warnings"] == []
