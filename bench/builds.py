"""The two builds of mergebox. `make bench` puts a compiled one first on the path."""

from pathlib import Path

from router.engine.build import IS_COMPILED


def both():
    """By name, what to add to a daemon's environment, or else why that build is missing."""
    return {
        "compiled": {} if IS_COMPILED else "`make bench` builds it",
        "plain": {"PYTHONPATH": str(Path(__file__).parents[1])},
    }
