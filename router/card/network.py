"""Tells NetworkManager what the file asks for. It all lies in /run: the root is not written."""

import uuid
from collections.abc import Iterator
from pathlib import Path

from router.card import system

_PROFILES = "run/NetworkManager/system-connections"
_STATE = "var/lib/NetworkManager"
_DEFAULTS = "run/NetworkManager/conf.d/mergebox.conf"

# A radio that saves power holds packets back for up to seconds.
NO_POWER_SAVING = """\
[connection-mergebox-wifi]
match-device=type:wifi
wifi.powersave=2
"""
# A cable straight to a computer has no DHCP, but a router that starts late must still be heard.
ADDRESS_FOR_A_CABLE = """\
[connection-mergebox-cable]
match-device=type:ethernet
ipv4.link-local=3
ipv4.dhcp-timeout=2147483647
"""
# Or NetworkManager would bring back the name in /etc/hostname.
_KEEP_NAME = "[main]\nhostname-mode=none\n"

_PROFILE = """\
[connection]
id=mergebox-{key}
uuid={uuid}
type=wifi
autoconnect-priority={priority}
autoconnect-retries={tries}

[wifi]
ssid={ssid}
{wifi}

[wifi-security]
key-mgmt=wpa-psk
psk={psk}
{security}

[ipv4]
{ipv4}
"""
_OLDER_BAND = "band=bg"  # 2.4 GHz, which every Pi has and every country allows
_HOTSPOT = {
    "priority": 100,
    "tries": 0,  # for ever
    "wifi": f"mode=ap\n{_OLDER_BAND}",
    # Some Pi radios fail with protected management frames, and others if the cipher is set.
    "security": "pmf=1",
    "ipv4": "method=shared\naddress1=10.42.0.1/24",
}
_UUIDS = uuid.UUID("6d657267-6562-4f78-8000-000000000000")


def set_name(root: Path, values: dict[str, str]) -> Iterator[str]:
    if "name" in values:
        (root / "proc/sys/kernel/hostname").write_text(values["name"])
        if not system.program(root, "avahi-daemon"):
            yield f"No phone finds {values['name']}.local, because avahi-daemon is not installed."


def set_country(root: Path, values: dict[str, str]) -> Iterator[str]:
    if country := values.get("country"):
        known = system.read(root / "usr/share/zoneinfo/iso3166.tab")
        if known and f"\n{country}\t" not in known:
            del values["country"]
            yield "No country has those two letters. Write yours, such as US, GB or DE."
        else:
            system.run(root, "iw", "reg", "set", country)
    elif "wifi" in values and not _has_country(root, values):
        yield "With no country, the box joins only a 2.4 GHz network. Write yours, such as US."


def set_up(root: Path, values: dict[str, str]) -> Iterator[str]:
    wanted = [key for key in ("hotspot", "wifi") if key in values and "wifi_password" in values]
    if not system.program(root, "NetworkManager"):
        if wanted:
            yield "Wi-Fi is not set up, because network-manager is not installed."
        return
    defaults = (_KEEP_NAME if "name" in values else "") + NO_POWER_SAVING + ADDRESS_FOR_A_CABLE
    system.write(root / _DEFAULTS, defaults.encode(), 0o644)
    for key in ("hotspot", "wifi"):
        path = root / _PROFILES / f"mergebox-{key}.nmconnection"
        if key in wanted:
            system.write(path, _profile(root, key, values).encode(), 0o600)
        else:
            path.unlink(missing_ok=True)
    if wanted and not system.program(root, "wpa_supplicant"):
        yield "Wi-Fi cannot work, because wpasupplicant is not installed."
    if "hotspot" in wanted and not system.program(root, "dnsmasq"):
        yield "The hotspot cannot work, because dnsmasq-base is not installed."
    if wanted:
        # Raspberry Pi OS comes with the radio off, and only a NetworkManager that runs can be told.
        later = "--no-block", "--collect", "--property=After=NetworkManager.service"
        system.run(root, "systemd-run", *later, "nmcli", "radio", "wifi", "on")
    if "hotspot" in wanted and system.is_read_only(root / _STATE):  # dnsmasq must write its leases
        system.run(
            root, "systemd-mount", "--type=tmpfs", "--options=mode=700", "tmpfs", f"/{_STATE}"
        )


def _has_country(root: Path, values: dict[str, str]) -> bool:
    return "country" in values or "ieee80211_regdom=" in system.read(root / "proc/cmdline")


def _profile(root: Path, key: str, values: dict[str, str]) -> str:
    joining = {
        "priority": 101,
        "tries": 2 if "hotspot" in values else 0,  # then the hotspot has its turn
        "wifi": "" if _has_country(root, values) else _OLDER_BAND,
        "security": "",
        "ipv4": "method=auto" + (f"\ndhcp-hostname={values['name']}" if "name" in values else ""),
    }
    return _PROFILE.format(
        key=key,
        uuid=uuid.uuid5(_UUIDS, key),
        ssid="".join(f"{byte};" for byte in values[key].encode()),
        psk=values["wifi_password"].replace("\\", "\\\\").replace(" ", "\\s"),
        **(_HOTSPOT if key == "hotspot" else joining),
    )
