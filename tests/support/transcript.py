"""All that seeded random traffic makes the engine do. Run it to print that as JSON."""

import json
import random

from router.engine.build import IS_COMPILED
from tests.nights.night import Night
from tests.nights.simulated import SimulatedStage
from tests.support.merge import Merge
from tests.support.random_play import perform


def noise(seed):
    rng = random.Random(seed)
    merge = Merge(rate=rng.choice([None, 3125]), running_status=seed % 2 == 1)
    for _ in range(300):
        merge.play(rng.choice("abc"), rng.randbytes(rng.randrange(40)))
        merge.wait(rng.randrange(5))
    merge.stop()
    merge.settle()
    return merge


def outcome(merge):
    """Each write with its time, and the counters."""
    ports = {**merge.engine.sources, **merge.engine.outputs}
    return {
        "writes": {n: [f"{at} {data.hex()}" for at, data in w] for n, w in merge.writes.items()},
        "drops": {name: list(port.drops.values()) for name, port in ports.items()},
        "read": [source.messages for source in merge.engine.sources.values()],
        "written": [output.wire.messages for output in merge.engine.outputs.values()],
        "latency": [output.wire.latency.counts for output in merge.engine.outputs.values()],
    }


def night(seed):
    return {"writes": {"all": Night(seed, SimulatedStage()).play().stage.story}}


def transcript(seeds=40):
    plays = {
        "playing": lambda seed: perform(seed, accidents=seed % 2)[0],
        "noise": noise,
    }
    found = {f"{kind} {n}": outcome(play(n)) for kind, play in plays.items() for n in range(seeds)}
    return found | {f"night {n}": night(n) for n in range(seeds)}


if __name__ == "__main__":
    print(json.dumps({"compiled": IS_COMPILED, "transcript": transcript()}))
