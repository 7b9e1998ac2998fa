from functools import partial

import pytest

from tests.card.fake_pi import lay_out


@pytest.fixture
def root(tmp_path):
    return partial(lay_out, tmp_path)
