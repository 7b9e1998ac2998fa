"""tests/vm/test_hotspot.py has the real NetworkManager read these files."""

import stat

import pytest

from tests.card.fake_pi import model

PROFILES = "run/NetworkManager/system-connections"
HOTSPOT = "hotspot = band\nwifi_password = 12345678\n"
HOLDOFF = "sys/module/dwc_otg/parameters/nak_holdoff"


def profiles(pi):
    return {path.stem: path.read_text().splitlines() for path in pi.root.glob(f"{PROFILES}/*")}


def test_a_hotspot_is_secured_escaped_and_for_root_alone(pi):
    pi.boot('hotspot = é;[\nwifi_password = " a\\n $(b)"\ncountry = de')
    wanted = {"ssid=195;169;59;91;", r"psk=\sa\\n\s$(b)", "mode=ap", "key-mgmt=wpa-psk", "pmf=1"}
    assert wanted <= set(profiles(pi)["mergebox-hotspot"])
    assert [stat.S_IMODE(path.stat().st_mode) for path in pi.root.glob(f"{PROFILES}/*")] == [0o600]
    assert "iw reg set DE\n" in pi.read("calls")
    assert "nmcli radio wifi on\n" in pi.read("calls")


@pytest.mark.parametrize("line", ["", "wifi_password = short", "wifi_password = très secret"])
def test_there_is_no_hotspot_without_a_password_that_will_do(pi, line):
    pi.boot(HOTSPOT)
    assert len(pi.boot(f"hotspot = band\n{line}").problems) == 1
    assert profiles(pi) == {}


def test_with_no_country_a_network_is_joined_on_the_band_that_is_free_everywhere(pi):
    (problem,) = pi.boot("wifi = home\nwifi_password = 12345678").problems
    assert "no country" in problem
    assert "band=bg" in profiles(pi)["mergebox-wifi"]


def test_a_country_that_does_not_exist_is_not_set(pi):
    pi.has({"usr/share/zoneinfo/iso3166.tab": "# codes\nDE\tGermany\n"})
    assert "No country has" in pi.boot("country = EN").problems[0]
    assert (pi.boot("country = DE").problems, pi.read("calls")) == ((), "iw reg set DE\n")


@pytest.mark.parametrize(
    ("program", "package"),
    [
        ("NetworkManager", "network-manager"),
        ("wpa_supplicant", "wpasupplicant"),
        ("dnsmasq", "dnsmasq-base"),
        ("avahi-daemon", "avahi-daemon"),
        ("iw", "iw"),
    ],
)
def test_a_missing_program_is_named_and_stops_nothing_else(pi, program, package):
    (pi.root / "usr/sbin" / program).unlink()
    (problem,) = pi.boot(f"{HOTSPOT}name = a\ncountry = US\npassword = open sesame").problems
    assert f"{package} is not installed" in problem
    assert "sesame" not in pi.file.read_text()


@pytest.mark.parametrize(("cmdline", "holdoff"), [("", "0"), ("dwc_otg.nak_holdoff=1", "1")])
def test_an_older_pis_usb_is_quickened_unless_its_owner_has_chosen(pi, cmdline, holdoff):
    pi.has(model("3") | {HOLDOFF: "1", "sys/bus/platform/drivers/dwc_otg/3f980000.usb": ""})
    pi.has({"proc/cmdline": cmdline})
    pi.boot("")
    assert pi.read(HOLDOFF) == holdoff
