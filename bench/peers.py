"""Finds the other routers that mergebox is measured beside."""

import importlib.util
import time

DINGS = """
from mididings import Pass, config, run
config(backend=%r, client_name="dings", silent=True)
run(Pass())
"""


def lacks(module):
    return None if importlib.util.find_spec(module) else f"{module} is not installed"


def wait_for(find):
    for _ in range(1200):
        if found := find():
            return found
        time.sleep(0.1)
    raise SystemExit("a contender's ports never appeared")
