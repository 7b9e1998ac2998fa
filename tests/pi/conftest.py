"""These take half an hour and need root, so only `make test-pi` runs them. It names their files."""

import os
import re
from pathlib import Path

import pytest

from tests.pi.disk import Disk
from tests.pi.emulator import Pi
from tests.pi.phone import NAME, PASSWORD
from tests.support.needs import need_programs

collect_ignore_glob = [] if os.environ.get("MERGEBOX_PI_IMAGE") else ["test_*.py"]


@pytest.fixture(scope="session")
def base():
    return Disk(Path(os.environ["MERGEBOX_PI_BASE"]).resolve())


@pytest.fixture(scope="session")
def package():
    return Path(os.environ["MERGEBOX_PI_PACKAGE"]).resolve()


@pytest.fixture(scope="session")
def image():
    return Disk(Path(os.environ["MERGEBOX_PI_IMAGE"]).resolve())


@pytest.fixture(scope="session")
def new_pi(image, tmp_path_factory):
    """Its card is fresh from the image, but for three lines that Notepad has filled in."""
    need_programs("qemu-system-arm", "qemu-system-aarch64")
    need_programs("device-tree-compiler", "fdtoverlay")
    folder = tmp_path_factory.mktemp("pi")
    card = image.copy(folder / "card.img")
    text = card.read("mergebox.txt").decode()
    for key, value in {"name": NAME, "password": PASSWORD, "din": "yes"}.items():
        text, count = re.subn(rf"(?m)^{key} =[^\r\n]*", f"{key} = {value}", text)
        assert count == 1
    card.write("mergebox.txt", "\r\n".join([*text.splitlines(), ""]).encode("utf-8-sig"))
    pi = Pi(card, folder)
    yield pi
    pi.cut_power()


@pytest.fixture(scope="session")
def first_boot(new_pi):
    """What `doctor` said then. Nobody shuts a box down: its plug is pulled."""
    new_pi.switch_on()
    said = new_pi.attempt("mergebox doctor")
    new_pi.cut_power()
    return said


@pytest.fixture
def pi(new_pi, first_boot):
    """One boot serves as many tests as it can."""
    if not new_pi.is_on():
        new_pi.switch_on()
    return new_pi
