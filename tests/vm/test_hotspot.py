"""A box that has only mergebox.txt, with the shipped units and the real NetworkManager.

Its boot drive is FAT, and that, /etc and later /var are mounted read-only. The phone
is a network namespace with a radio and a cable of its own. The tests run in order.
"""

import json
import os
import re
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.hardware import run
from tests.support.live import eventually

ROOT = Path(__file__).parents[2]
COMMAND = Path("/opt/mergebox/current/bin/mergebox")
CONFIG = Path("/etc/mergebox/rig.yaml")
DRIVE, IMAGE = Path("/boot/firmware"), Path("/run/boot.img")
RADIO_STATE = Path("/var/lib/NetworkManager/NetworkManager.state")
PASSWORD, WIFI_PASSWORD, NETWORK = "on stage #1 tonight", r"a;b \n $(c) #d", "Zoë; [live]"
SETTINGS = {
    "name": "Stage-Left",
    "password": PASSWORD,
    "country": "de",
    "hotspot": NETWORK,
    "wifi_password": WIFI_PASSWORD,
    "din": "perhaps",
}
PHONE = "ip", "netns", "exec", "phone"


def write(path, text, mode=0o644):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(mode)


def read_only(folder):
    run("mount", "--bind", folder, folder)
    run("mount", "-o", "remount,bind,ro", folder)


def install():
    run(
        "tar", "-C", "/", "--keep-directory-symlink", "-xf", os.environ["MERGEBOX_NETWORK_PACKAGES"]
    )
    for group in ("input", "netdev"):
        run("groupadd", "--system", "--force", group)
    subprocess.run(["useradd", "--system", "avahi"], check=False)  # the host may have it
    run("useradd", "--system", "--gid", "audio", "mergebox")
    write(COMMAND, f'#!/bin/sh\nPYTHONPATH={ROOT} exec {sys.executable} -m router "$@"\n', 0o755)
    write(CONFIG, (ROOT / "config/auto.yaml").read_text() + "http: {edit: true}\n")
    run("chown", "-R", "mergebox", CONFIG.parent)
    run("cp", *ROOT.glob("systemd/mergebox*"), "/etc/systemd/system")
    # Emulation is slow, and Python or the checkout may lie in a home folder.
    run("chmod", "o+x", *ROOT.parents, *Path(sys.executable).resolve().parents)
    for unit in ("mergebox", "mergebox-card"):
        slow = "[Service]\nWatchdogSec=0\nTimeoutStartSec=300\nProtectHome=read-only\n"
        write(f"/etc/systemd/system/{unit}.service.d/vm.conf", slow)
    write("/etc/hostname", "raspberrypi\n")
    write(RADIO_STATE, "[main]\nWirelessEnabled=false\n")  # as Raspberry Pi OS comes
    run("ln", "-sf", "regulatory.db-debian", "/lib/firmware/regulatory.db")
    run("ln", "-sf", "regulatory.db.p7s-debian", "/lib/firmware/regulatory.db.p7s")
    run("systemctl", "daemon-reload")
    run("systemctl", "start", "systemd-udevd")


def plug_in():
    run("modprobe", "-a", "loop", "vfat", "nls_cp437", "nls_ascii", "veth")
    run("modprobe", "mac80211_hwsim", "radios=2")
    run("ip", "netns", "add", "phone")
    run("iw", "phy", "phy1", "set", "netns", "name", "phone")
    run("ip", "link", "add", "eth0", "type", "veth", "peer", "cable", "netns", "phone")
    run(*PHONE, "ip", "link", "set", "cable", "up")
    managed = "[device-cable]\nmatch-device=interface-name:eth0\nmanaged=1\n"  # a veth is not
    write("/etc/NetworkManager/conf.d/vm.conf", managed)
    wired = "[connection]\nid=wired\ntype=ethernet\ninterface-name=eth0\n"
    write("/etc/NetworkManager/system-connections/wired.nmconnection", wired, 0o600)


def save(settings):
    """As Notepad's "Unicode", and by an editor that leaves its earlier save behind."""
    text = (ROOT / "config/mergebox.txt").read_text()
    for key, value in settings.items():
        text = re.sub(rf"(?m)^{key} =.*", f"{key} = {value}".replace("\\", r"\\"), text)
    run("mount", "-o", "remount,rw", DRIVE)
    for name in ("earlier", "MergeBox.txt"):
        (DRIVE / name).write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    os.sync()
    (DRIVE / "earlier").unlink()
    run("mount", "-o", "remount,ro", DRIVE)


def start():
    units = "NetworkManager", "avahi-daemon", "mergebox"
    run("systemctl", "stop", "mergebox-card", "avahi-daemon.socket", *units)
    run("systemctl", "start", *units)


@pytest.fixture(scope="module", autouse=True)
def box():
    install()
    plug_in()
    DRIVE.mkdir(parents=True, exist_ok=True)
    run("mkfs.vfat", "-F", "32", "-C", IMAGE, "65536")
    run("mount", "-o", "loop", IMAGE, DRIVE)
    run("mount", "-o", "remount,ro", DRIVE)
    read_only("/etc")
    run("mount", "--bind", CONFIG.parent, CONFIG.parent)
    run("mount", "-o", "remount,bind,rw", CONFIG.parent)
    with subprocess.Popen(["journalctl", "--follow", "--lines=0"]) as log:  # shown on a failure
        yield
        log.terminate()


def curl(path, *options):
    """The status and the body."""
    jar = "--cookie", "/run/cookies", "--cookie-jar", "/run/cookies"
    address = f"http://10.42.0.1{path}"
    answer = run(*PHONE, "curl", "-s", "--noproxy", "*", *jar, "-w%{http_code}", *options, address)
    return int(answer[-3:]), answer[:-3]


def sign_in(password):
    return curl("/sign-in", "--data-urlencode", f"password={password}")[0]


def looked_up(name):
    """By mDNS."""
    asking = [*PHONE, "busybox", "nslookup", "-type=a", name, "10.42.0.1:5353"]
    return subprocess.run(asking, capture_output=True, text=True, check=False).stdout


def addresses(device):
    return run("ip", "-4", "-brief", "address", "show", device)


def supplicant(*settings):
    """The phone's radio. It runs until it is ended."""
    lines = "\n".join([f'psk="{WIFI_PASSWORD}"', *settings])
    write("/run/phone.conf", f"network={{\n{lines}\n}}\n")
    return subprocess.Popen([*PHONE, "wpa_supplicant", "-i", "wlan1", "-c", "/run/phone.conf"])


@pytest.fixture
def joined():
    eventually(lambda: "10.42.0.1/24" in addresses("wlan0"), "the hotspot")
    with supplicant(f"ssid={NETWORK.encode().hex()}") as radio:
        try:
            lease = '#!/bin/sh\n[ "$1" != bound ] || ip address replace "$ip/24" dev wlan1\n'
            write("/run/lease", lease, 0o755)
            run(*PHONE, "busybox", "udhcpc", "-qn", "-t", "40", "-i", "wlan1", "-s", "/run/lease")
            yield
        finally:
            radio.terminate()


def test_with_no_file_the_unit_starts_no_program():
    run("systemctl", "start", "mergebox-card")
    assert run("systemctl", "show", "--value", "-p", "ConditionResult", "mergebox-card") == "no\n"


def test_the_file_sets_the_name_and_the_country():
    save(SETTINGS)
    start()
    assert socket.gethostname() == "stage-left"
    assert "country DE" in run("iw", "reg", "get")


def test_the_password_is_nowhere_on_the_drive_which_is_sound_and_read_only_again():
    assert "password = scrypt-1:" in (DRIVE / "MergeBox.txt").read_text("utf-16")
    copies = IMAGE.read_bytes().count(PASSWORD.encode("utf-16-le"))
    assert copies == 0
    assert os.statvfs(DRIVE).f_flag & os.ST_RDONLY
    run("fsck.vfat", "-n", IMAGE)


def test_a_second_radio_joins_finds_the_box_signs_in_and_edits(joined):
    eventually(lambda: "Address: 10.42.0.1\n" in looked_up("stage-left.local"), "the box's name")
    assert (curl("/api/config")[0], sign_in("not the password")) == (401, 401)
    assert sign_in(PASSWORD) == 303
    edit = json.loads(curl("/api/config")[1])
    body = json.dumps(edit | {"text": edit["text"] + "scenes: {encore: []}\n"})
    assert curl("/api/config", "-X", "PUT", "--json", body)[0] == 200
    assert "encore" in CONFIG.read_text()
    assert "Write din = yes, or din = no." in "".join(
        json.loads(curl("/api/status")[1])["warnings"]
    )


def test_the_one_mistake_is_explained_beside_the_file():
    _, mistake = (DRIVE / "mergebox-problems.txt").read_text().split("\n\n")
    assert "Write din = yes, or din = no." in mistake


def test_a_bare_cable_gets_an_address_and_still_hears_a_late_router():
    eventually(lambda: "169.254." in addresses("eth0"), "a link-local address")
    run(*PHONE, "ip", "address", "add", "192.168.7.1/24", "dev", "cable")
    serving = "--interface=cable", "--dhcp-range=192.168.7.9,192.168.7.9", "--leasefile-ro"
    with subprocess.Popen([*PHONE, "dnsmasq", "--no-daemon", "--port=0", *serving]) as router:
        try:
            eventually(lambda: "192.168.7.9" in addresses("eth0"), "the router's address")
        finally:
            router.terminate()


def test_the_doctor_agrees():
    said = subprocess.run([COMMAND, "doctor"], capture_output=True, text=True, check=False).stdout
    assert "ok      Wi-Fi power saving is off on wlan0." in said
    assert "ok      A cable with no router gets an address on eth0." in said


def test_the_next_start_writes_nothing_and_needs_no_writable_root():
    before = IMAGE.read_bytes()
    run("systemctl", "stop", "NetworkManager")
    run("ip", "address", "flush", "wlan0")
    read_only("/var")
    start()
    is_untouched = IMAGE.read_bytes() == before  # pytest would take minutes to compare them
    assert is_untouched


def test_the_phone_is_still_signed_in(joined):
    assert curl("/api/config")[0] == 200


def test_it_joins_a_network_in_place_of_its_hotspot_and_the_mended_mistake_is_gone():
    with supplicant('ssid="home"', "mode=2", "frequency=2412", "key_mgmt=WPA-PSK") as home:
        try:
            eventually(lambda: "type AP" in run(*PHONE, "iw", "dev"), "the other network")
            save(SETTINGS | {"wifi": "home", "din": "no"})
            run("nmcli", "connection", "down", "mergebox-hotspot")
            start()
            eventually(lambda: "SSID: home" in run("iw", "dev", "wlan0", "link"), "joining")
            assert "off" in run("iw", "dev", "wlan0", "get", "power_save")
            assert not (DRIVE / "mergebox-problems.txt").exists()
        finally:
            home.terminate()
    eventually(lambda: "10.42.0.1/24" in addresses("wlan0"), "the hotspot, with that network gone")
