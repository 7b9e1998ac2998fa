"""`steady` on an input."""

import pytest

from router.config.describe.ports import input_in_words
from router.config.syntax.problems import ConfigError

NETWORK = "network: Box, listen: 5004"


def rig(source):
    return f"inputs: {{a: {{{source}}}}}\noutputs: {{b: {{device: b}}}}\nroutes: {{from: a, to: b}}"


@pytest.mark.parametrize(
    ("text", "steady", "words"),
    [("20ms", 0.02, "20 ms after its stamp"), ("off", 0, "as it arrives")],
)
def test_it_is_no_part_of_the_address(config, text, steady, words):
    usual, spec = (config(rig(NETWORK + more)).rig.inputs[0] for more in ("", f", steady: {text}"))
    assert (usual.steady, spec.steady, spec.address) == (None, steady, usual.address)
    assert words in " ".join(input_in_words(spec))


@pytest.mark.parametrize(
    ("source", "mend"),
    [(f"{NETWORK}, steady: 101ms", "up to 100ms"), ("device: a, steady: 4ms", "to the output")],
)
def test_it_is_refused_with_a_mend(config, source, mend):
    with pytest.raises(ConfigError, match=mend):
        config(rig(source))
