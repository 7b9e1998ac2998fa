"""Starts the other routers that mergebox is measured beside."""

import importlib.util
import subprocess
import time

DINGS = """
from mididings import Pass, config, run
config(backend=%r, client_name="dings", silent=True)
run(Pass())
"""


def start(stack, *command):
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    stack.callback(process.wait)
    stack.callback(process.terminate)
    return process


def lacks(module):
    return None if importlib.util.find_spec(module) else f"{module} is not installed"


def wait_for(find):
    for _ in range(1200):
        if found := find():
            return found
        time.sleep(0.1)
    raise SystemExit("a contender's ports never appeared")
