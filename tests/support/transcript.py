"""All that seeded random traffic makes the engine do. Run it to print that as JSON."""

import json
import random
import tempfile
from functools import partial
from pathlib import Path

from router.config.load import load
from router.engine.build import IS_COMPILED
from tests.support.boxed import Boxed
from tests.support.merge import Merge
from tests.support.random_changes import perform_with_changes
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


def config(text):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "rig.yaml").write_text(text)
        return load(Path(folder, "rig.yaml"))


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


def transcript(seeds=40):
    plays = {
        "playing": lambda seed: perform(seed, accidents=seed % 2)[0],
        "changes": partial(perform_with_changes, partial(Boxed, config)),
        "noise": noise,
    }
    return {f"{kind} {n}": outcome(play(n)) for kind, play in plays.items() for n in range(seeds)}


if __name__ == "__main__":
    print(json.dumps({"compiled": IS_COMPILED, "transcript": transcript()}))
