import pytest

from router.doctor import network
from router.doctor.finding import Grade

RADIO = {"sys/class/net/wlan0/phy80211/name": "phy0", "sys/class/net/wlan0/operstate": "up\n"}
MANAGED = {"run/NetworkManager/devices/2": ""}


def printing(name, text):
    return {f"usr/sbin/{name}": f"#!/bin/sh\necho '{text}'\n"}


@pytest.mark.parametrize(
    ("files", "grade", "mend"),
    [
        (printing("iw", "Power save: off"), Grade.OK, ""),
        (printing("iw", "Power save: on"), Grade.ADVICE, "set power_save off"),
        (printing("iw", "Power save: on") | MANAGED, Grade.ADVICE, "wifi.powersave=2"),
        ({}, Grade.ADVICE, "Install iw"),
    ],
)
def test_power_saving(root, files, grade, mend):
    (finding,) = network.power_saving(root(RADIO | files))
    assert (finding.grade, mend in finding.mend) == (grade, True)


def test_a_radio_that_is_not_in_use_is_not_mentioned(root):
    assert not [*network.power_saving(root(RADIO | {"sys/class/net/wlan0/operstate": "down"}))]


@pytest.mark.parametrize(
    ("files", "addresses", "grades"),
    [
        (MANAGED | printing("NetworkManager", "ipv4.link-local=3"), [], [Grade.OK]),
        (MANAGED | printing("NetworkManager", "# ipv4.link-local=3"), ["10.0.0.2"], [Grade.ADVICE]),
        ({}, ["169.254.1.2"], [Grade.OK]),
        ({}, [], [Grade.ADVICE]),
        ({}, ["10.0.0.2"], []),
    ],
)
def test_a_cable_with_no_router(root, files, addresses, grades):
    found = network.cables(root(files | {"sys/class/net/eth0/carrier": "1"}), {"eth0": addresses})
    assert [finding.grade for finding in found] == grades
