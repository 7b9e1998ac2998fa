"""Checks of the links that network MIDI and the panel take. Each takes the root to look under."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from router.card import network
from router.card.system import program, read, run
from router.doctor.finding import Finding, Grade

_OWN_FILE = "/etc/NetworkManager/conf.d/midi.conf"


def power_saving(root: Path) -> Iterator[Finding]:
    for radio in sorted((root / "sys/class/net").glob("*/phy80211")):
        name = radio.parent.name
        if read(radio.parent / "operstate") != "up":
            continue
        try:
            is_on = run(root, "iw", "dev", name, "get", "power_save").split()[-1:] == ["on"]
        except OSError as error:
            text = f"Whether {name} saves power is not known: {error.strerror}."
            yield Finding(Grade.ADVICE, text, "" if program(root, "iw") else "Install iw.")
            continue
        if not is_on:
            yield Finding(Grade.OK, f"Wi-Fi power saving is off on {name}.")
            continue
        mend = f"Have `iw dev {name} set power_save off` run at each start."
        if _is_managed(root):
            mend = _to_set(network.NO_POWER_SAVING)
        text = f"Wi-Fi power saving is on on {name}, which can hold notes back for seconds."
        yield Finding(Grade.ADVICE, text, mend)


def cables(root: Path, addresses: Mapping[str, list[str]]) -> Iterator[Finding]:
    """`addresses` are those of IPv4, by interface."""
    for link in sorted((root / "sys/class/net").glob("e[nt]*")):
        name, own = link.name, addresses.get(link.name, [])
        is_bare = read(link / "carrier") == "1" and not own
        if any(address.startswith("169.254.") for address in own) or _gives_address(root):
            yield Finding(Grade.OK, f"A cable with no router gets an address on {name}.")
        elif _is_managed(root):
            text = f"A cable straight to a computer gets no IPv4 address on {name}."
            yield Finding(Grade.ADVICE, text, _to_set(network.ADDRESS_FOR_A_CABLE))
        elif is_bare:  # other managers keep their settings in too many ways to foretell it
            mend = "Turn on link-local IPv4 in what manages the network, or install avahi-autoipd."
            yield Finding(Grade.ADVICE, f"The cable in {name} has no IPv4 address.", mend)


def own_addresses() -> dict[str, list[str]]:
    import ifaddr

    return {a.name: [i.ip for i in a.ips if isinstance(i.ip, str)] for a in ifaddr.get_adapters()}


def _is_managed(root: Path) -> bool:
    return (root / "run/NetworkManager/devices").exists()


def _gives_address(root: Path) -> bool:
    """3 is always, and 4 when there is no other."""
    with suppress(OSError):
        config = run(root, "NetworkManager", "--print-config") if _is_managed(root) else ""
        return bool(re.search(r"(?m)^ipv4\.link-local=[34]$", config))
    return False


def _to_set(section: str) -> str:
    return f"Add these lines to {_OWN_FILE}, and reboot:\n{section}"
