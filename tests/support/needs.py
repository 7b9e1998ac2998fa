"""What some tests need from the machine."""

import os
import shutil
from pathlib import Path

import mido
import pytest


def missing(reason):
    """Skip, except under CI, where a silent skip would hide a broken set-up."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def need_programs(package, *programs):
    path = os.pathsep.join([os.environ["PATH"], "/usr/sbin", "/sbin"])
    for program in programs:
        if not shutil.which(program, path=path):
            missing(f"{program} is not installed (Debian: {package})")


def need_rtmidi():
    try:
        import rtmidi
    except ImportError:
        missing("python-rtmidi is not installed (the `rtmidi` extra)")
    return rtmidi


def compiled_install():
    """The folder in which `make test` has installed this checkout."""
    folder = Path(os.environ.get("MERGEBOX_COMPILED", "/nowhere"))
    if not list(folder.glob("router/*.so")):
        missing("there is no compiled install; `make test` needs gcc and python3-dev to make one")
    return folder


def corpus(pattern):
    """Real MIDI data from outside the project."""
    if not os.environ.get("MERGEBOX_CORPUS"):
        pytest.skip("MERGEBOX_CORPUS is not set")
    files = sorted(Path(os.environ["MERGEBOX_CORPUS"]).glob(pattern))
    assert files, f"the corpus has no {pattern}"
    return files


def performance(path):
    """Each channel message of a file of the corpus, with its time, all on channel 1."""
    at, events = 0, []
    for message in mido.MidiFile(path):
        at += message.time
        if hasattr(message, "channel") and not message.is_meta:
            events.append((at, bytes(message.copy(channel=0).bytes())))
    return events
