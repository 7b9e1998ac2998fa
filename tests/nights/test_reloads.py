"""The daemon runs for months, so no reload may leave anything behind."""

import gc

import pytest

from tests.nights.night import Night
from tests.nights.rigs import read
from tests.nights.simulated import SimulatedStage

RIGS, ROUNDS = 20, 10


def objects():
    gc.collect()
    return len(gc.get_objects())


@pytest.mark.parametrize("seed", range(4))
def test_the_number_of_objects_stays_flat(seed):
    stage = SimulatedStage()
    night, texts, counts = Night(seed, stage, everything=True), [], []
    for _ in range(RIGS):
        night.rigs.change()
        texts.append(night.rigs.text)
    stage.start(texts[0])
    for turn in range(ROUNDS):
        for number, text in enumerate(texts):
            stage.reload(text.replace('"device": "x"', f'"device": "x{turn}.{number}"'), [])
            night.all_press()
            night.desk.work_the_desk()
            night.change_song()
            for performer in night.everyone:
                performer.release_all()
        stage.reload(texts[0], [])  # new routes, for which no chance key has filled a table yet
        stage.do("panic")
        stage.wait(11_000)
        read.cache_clear()
        counts.append(objects())
    assert counts[-1] - counts[ROUNDS // 2] < 300
