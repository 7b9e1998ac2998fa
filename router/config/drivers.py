"""The table of drivers. The config, the commands, the doctor and the daemon all read it."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field

from router.engine.rig import Address


@dataclass(frozen=True)
class Driver:
    name: str  # as `driver:` gives it; the first row for each key is called `auto`
    module: str  # in router.ports
    keys: tuple[str, ...]  # that give the addresses which it serves
    system: str  # where its ports live; `files` takes each address for a path
    options: Mapping[str, str] = field(default_factory=dict)  # each with the key that it goes with
    lists_ports: bool = False  # its module has `present`, for `mergebox ports`


_NAMED = ("port", "virtual")
_USB = {"usb_serial": "port", "usb_socket": "port"}
_SESSION = dict.fromkeys(
    ("listen", "connect", "allow", "peer_timeout", "journal", "gaps"), "network"
)
_NATIVE = "alsa.driver" if sys.platform == "linux" else "rtmidi"

DRIVERS = (
    Driver("auto", _NATIVE, _NAMED, "alsa", _USB, lists_ports=True),
    Driver("alsa", "alsa.driver", _NAMED, "alsa", _USB),
    Driver("rtmidi", "rtmidi", _NAMED, "alsa"),
    Driver("jack", "jack.driver", _NAMED, "jack", lists_ports=True),
    Driver("auto", "device", ("serial", "device"), "files", {"baud": "serial"}),
    Driver("auto", "network.driver", ("network",), "network", _SESSION),
    Driver("auto", "own_clock", ("tempo",), "engine"),
)

KEYS = tuple(dict.fromkeys(key for driver in DRIVERS for key in driver.keys))
NAMES = tuple(dict.fromkeys(driver.name for driver in DRIVERS))


OPTIONS = {
    option: tuple(dict.fromkeys(d.options[option] for d in DRIVERS if option in d.options))
    for driver in DRIVERS
    for option in driver.options
}
"""The keys that each goes with."""


def drivers_for(key: str) -> list[Driver]:
    return [driver for driver in DRIVERS if key in driver.keys]


def driver_of(address: Address) -> Driver:
    drivers = drivers_for(address.key)
    return next((driver for driver in drivers if driver.name == address.driver), drivers[0])
