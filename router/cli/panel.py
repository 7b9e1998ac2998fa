"""Print the link to the front panel, with a QR code for a phone, or set its password."""

import argparse
import getpass
import ipaddress
import socket
import sys
from typing import Any

from router.cli.failure import CommandError
from router.cli.remote import add_socket_argument, ask
from router.common import password
from router.config.load import Listen

_FOR_A_PHONE = (
    'Only this machine can open it. For a phone, put `http: {listen: "0.0.0.0:%d"%s}` in the '
    "config, run `mergebox reload`, and ask again."
)
_OR_A_PASSWORD = "Or give the box a password, with `mergebox panel --password`."
_EDITING = (
    "Editing is on, so this link can change the config, and so can each link that you gave out "
    "before. To end those, run `mergebox panel --new-token`."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--new-token", action="store_true", help="end every earlier link")
    told = "ask for a new password, or read it from standard input; it ends every earlier sign-in"
    parser.add_argument("--password", action="store_true", help=told)
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.password:
        ask(arguments, "status")  # before anything is typed
        remarks = ask(arguments, "password", password.hashed(_new_password()))
        print("The password is set. Each phone must sign in again.", *remarks, sep="\n")
    site = ask(arguments, "panel", arguments.new_token)
    places = [Listen(host, site["port"]) for host in _addresses(site["host"])]
    query = f"?token={site['token']}" if site["token"] else ""
    links = [f"http://{place}/{query}" for place in places]
    print(*links, sep="\n")
    if editing := site.get("editing"):  # an older daemon does not say
        print(_EDITING)
    if site.get("passed_port") and site["has_password"]:
        _show_sign_in(site)
    elif Listen(site["host"]).is_loopback:
        print(_FOR_A_PHONE % (site["port"], ", edit: true" if editing else ""))
        if site.get("passed_port"):
            print(_OR_A_PASSWORD)
    else:
        print("Whoever has the link can work the box. The code is for the first.")
        _show_code(links[0])
    return 0


def _new_password() -> str:
    """Never from an argument, which other users could read."""
    try:
        typed = getpass.getpass("New password: ") if sys.stdin.isatty() else sys.stdin.readline()
        if objection := password.objection(typed):
            raise CommandError(f"{objection} Nothing was changed.")
        if sys.stdin.isatty() and getpass.getpass("The same again: ") != typed:
            raise CommandError("The two differ. Nothing was changed.")
    except (EOFError, UnicodeError):
        raise CommandError("No password could be read. Nothing was changed.") from None
    return typed


def _show_sign_in(site: dict[str, Any]) -> None:
    hosts = [f"{socket.gethostname().partition('.')[0]}.local", *_addresses("0.0.0.0")]
    links = [f"http://{Listen(host, site['passed_port'])}".removesuffix(":80") for host in hosts]
    print("On a phone, open one of these, and sign in. The code is for the last.")
    print(links[0], *reversed(links[1:]), sep="\n")
    _show_code(links[1])


def _show_code(link: str) -> None:
    import segno

    segno.make(link).terminal(compact=(sys.stdout.encoding or "").lower() == "utf-8", border=2)


def _addresses(host: str) -> list[str]:
    """Wireless ones first, since that is where a phone is."""
    import ifaddr

    if host not in ("0.0.0.0", "::"):
        return [host]
    adapters = sorted(ifaddr.get_adapters(), key=lambda adapter: not adapter.name.startswith("w"))
    ips = (
        ip.ip if isinstance(ip.ip, str) else ip.ip[0] for adapter in adapters for ip in adapter.ips
    )
    found = [ip for ip in map(ipaddress.ip_address, ips) if (ip.version == 6) == (host == "::")]
    usable = [ip for ip in found if not (ip.is_loopback or (ip.version == 6 and ip.is_link_local))]
    return [str(ip) for ip in usable or found[:1]] or ["localhost"]
