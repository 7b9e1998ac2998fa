import asyncio
import json
from dataclasses import replace

import pytest

from router.common.stored import UnreadableError
from router.service.recorder import shelf
from router.service.recorder.incident import incident_file
from router.service.recorder.shelf import Shelf, stored_incidents
from tests.support.recorded_box import Recorder


@pytest.fixture
def incident(merge):
    recorder = Recorder(merge)
    merge.a("90 3C 64")
    recorder.why()
    return recorder.incidents[0]


def test_it_writes_one_at_a_time_and_keeps_the_newest_twenty(tmp_path, incident, monkeypatch):
    async def night(numbers):
        saved, first = [], asyncio.Event()
        kept = Shelf(tmp_path, lambda _: first.set(), saved.append)
        await kept.load()
        saving = asyncio.create_task(kept.run())
        for number in numbers:
            kept.add(replace(incident, at=number))
        await first.wait()
        await asyncio.sleep(0.05)
        assert len(saved) == 1
        kept.finish()
        await saving
        return [each.at for each in kept.incidents]

    monkeypatch.setattr(shelf, "_PAUSE", 1000)
    asyncio.run(night(range(15)))
    assert asyncio.run(night(range(14, 30))) == list(range(10, 30))
    on_disk = [incident_file(path).read().at for path in stored_incidents(tmp_path).values()]
    assert on_disk == list(range(10, 30))


@pytest.mark.parametrize(
    "damage",
    [
        {"cause": "rain"},
        {"time": "late"},
        {"time": 1e300},
        {"sounding": [{}]},
        {"sounding": [5]},
        {"released": None},
        {"format": 2},
    ],
)
def test_one_that_could_not_be_told_is_set_aside(tmp_path, incident, damage):
    file = incident_file(tmp_path / "incident-000001.json")
    file.path.write_text(json.dumps(file.content(incident) | damage))
    with pytest.raises(UnreadableError, match=r"kept as incident-000001\.unreadable"):
        file.read()


def test_so_is_one_with_an_impossible_time(tmp_path, incident):
    file = incident_file(tmp_path / "incident-000001.json")
    ageless = replace(incident.sounding[0], seconds=float("inf"))
    for damaged in (replace(incident, at=10**30), replace(incident, sounding=[ageless])):
        file.path.write_text(json.dumps(file.content(damaged)))
        assert file.peek() is None
