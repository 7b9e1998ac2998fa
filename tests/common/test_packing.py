import pickle

from router.common.packing import Unpacker, pack
from tests.support.boxed import ports


def text(routes):
    lines = (f"- {{from: a, to: x, transpose: {n % 100}}}" for n in range(routes))
    scenes = "scenes: {one: [{from: b, to: y, notes: 1-9}], two: {parts: {a: {from: a, to: y}}}}\n"
    return ports() + scenes + "\n".join(["routes:", *lines] if routes else [])


def carry(unpacker, config):
    packed, slices = pickle.loads(pickle.dumps(pack(config)))
    for part in slices:
        unpacker.take(part)
    return unpacker.complete(packed)


def test_each_config_arrives_whole_whatever_came_before(config):
    unpacker = Unpacker()
    for routes in (300, 0, 128, 1):
        written = config(text(routes))
        assert carry(unpacker, written) == written.setup


def test_the_slices_of_a_reload_that_broke_off_are_forgotten(config):
    unpacker = Unpacker()
    for part in pack(config(text(5)))[1]:
        unpacker.take(part)
    assert carry(unpacker, config(text(2))).rig.routes == config(text(2)).rig.routes
