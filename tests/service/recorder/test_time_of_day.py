import time
from datetime import datetime

import pytest

from router.box.refusal import RefusalError
from router.service.recorder import history, time_of_day, wording
from router.service.recorder.history import Query
from router.service.recorder.lines import Wish
from router.service.recorder.time_of_day import read_span
from tests.support.recorded_box import Recorder


def at(day, hour, minute, second=0):
    return datetime(2030, 5, day, hour, minute, second).timestamp()


@pytest.mark.parametrize(
    ("since", "until", "span"),
    [
        ("5min", None, (at(2, 0, 25), None)),
        ("1.5h", "30 s", (at(1, 23, 0), at(2, 0, 29, 30))),
        ("21:40", None, (at(1, 21, 40), None)),
        ("23:50", "0:10:05", (at(1, 23, 50), at(2, 0, 10, 5))),
        ("00:20", "00:40", (at(2, 0, 20), at(2, 0, 40))),
        (None, str(at(1, 1, 1)), (None, at(1, 1, 1))),
    ],
)
def test_times_are_read_as_a_player_means_them_after_midnight(since, until, span):
    assert read_span(since, until, at(2, 0, 30)) == span


@pytest.mark.parametrize("span", [("24:00", None), ("5", None), ("", None), ("1min", "2min")])
def test_what_is_no_span_is_refused(span):
    with pytest.raises(RefusalError):
        read_span(*span, at(2, 0, 30))


@pytest.fixture
def set_clock(monkeypatch):
    """Only the time of day moves. A test cannot set the machine's."""
    real = time.time_ns

    def set_to(hours, *, is_trusted):
        monkeypatch.setattr(time, "time_ns", lambda: real() + hours * 3600 * 10**9)
        monkeypatch.setattr(time_of_day, "is_trusted", lambda: is_trusted)

    return set_to


def test_an_incident_gets_its_right_time_once_the_clock_is_set(merge, set_clock, monkeypatch):
    set_clock(-48, is_trusted=False)
    before = (recorder := Recorder(merge)).why()
    set_clock(0, is_trusted=True)
    after = wording.as_json(recorder.incidents[0], 1)
    assert (before["time_is_trusted"], after["time_is_trusted"]) == (False, True)
    assert after["time"] - before["time"] == pytest.approx(48 * 3600, abs=0.01)
    monkeypatch.setattr(time_of_day, "boot", lambda: "another")
    assert wording.as_json(recorder.incidents[0], 1) == before


def test_a_jump_between_two_pieces_changes_no_distance(merge, set_clock):
    recorder, times, query = Recorder(merge), [], Query(Wish(ports=frozenset("a")))
    for _ in range(3000):
        merge.a("C0 01")
        merge.wait(10)
    for hours in (0, -5, 7):
        set_clock(hours, is_trusted=False)
        start, epoch = history.read_bookmark(query, time_of_day.epoch())
        piece = history.piece(
            history.in_the_record(recorder.finder.archive, start, 0, lambda: recorder.box.now),
            query,
            epoch,
        )
        times += [line["time"] for line in piece["events"]]
        query = Query(query.wish, bookmark=piece["next"])
    assert [round(later - times[0], 4) for later in times] == [n / 100 for n in range(3000)]
