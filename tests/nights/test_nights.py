"""A quick set of random nights. `make nights` plays thousands."""

import random
from functools import partial

import pytest

from router.config import keys
from router.config.keys.forms import Key
from tests.nights.night import Night
from tests.nights.options import NOT_PLAYED, VALUES
from tests.nights.rigs import Rigs, keys_in
from tests.nights.simulated import SimulatedStage

SEEDS = range(60)
TABLES = {
    name: table
    for name, table in vars(keys).items()
    if isinstance(table, dict) and name[0] != "_" and isinstance(next(iter(table.values())), Key)
}


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_goes_wrong(seed):
    stage = SimulatedStage()
    Night(seed, stage).play()
    assert sum(len(synth.messages) for synth in stage.synths.values()) > 100


@pytest.mark.parametrize("table", TABLES)
def test_each_key_has_values_to_draw_unless_it_says_where_something_is(table):
    assert sorted(TABLES[table]) == sorted([*VALUES.get(table, ()), *NOT_PLAYED.get(table, ())])


@pytest.mark.only_compiled
def test_each_of_those_keys_comes_up():
    session = SimulatedStage().session
    drawn = set().union(*(Rigs(random.Random(seed), session).drawn for seed in SEEDS))
    rigs = Rigs(random.Random(0), session, everything=True)
    draws = {
        rigs.profile: ("PROFILE", "PROFILE_CONTROL"),
        rigs.some_inputs: ("INPUT",),
        rigs.some_outputs: ("OUTPUT", "BUSY_AFTER"),
        partial(rigs.draw, "M3MIX"): ("M3MIX", "FILTER"),
        partial(rigs.draw, "GPIO"): ("GPIO",),
        partial(rigs.accepted, "ROUTE"): ("ROUTE", "VELOCITY", "CONVERSION", "WHEN"),
        **{partial(rigs.accepted, table): (table,) for table in ("SOUND", "CONTROL", "EZBUS")},
    }
    wanted = {(table, key) for table in VALUES for key in VALUES[table]}
    for draw, tables in list(draws.items()) * 2000:
        if any(table in tables for table, _ in wanted - drawn):
            drawn |= set(keys_in(draw()))
    assert wanted - drawn == set()
