import pytest

from tests.nights.night import Night
from tests.nights.real import RealStage

pytestmark = pytest.mark.only_compiled


@pytest.mark.timeout(400)
def test_a_random_night_of_every_feature_at_once(live):
    stage = RealStage(live)
    Night(1, stage, everything=True).play()
    assert all(synth.messages for synth in stage.synths.values())
