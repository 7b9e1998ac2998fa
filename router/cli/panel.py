"""Print the link to the front panel, with a QR code for a phone."""

import argparse
import ipaddress
import sys

from router.cli.remote import add_socket_argument, ask
from router.config.load import Listen

_FOR_A_PHONE = (
    'Only this machine can open it. For a phone, put `http: {listen: "0.0.0.0:%d"%s}` in the '
    "config, run `mergebox reload`, and ask again."
)
_EDITING = (
    "Editing is on, so this link can change the config, and so can each link that you gave out "
    "before. To end those, run `mergebox panel --new-token`."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--new-token", action="store_true", help="end every earlier link")
    add_socket_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    import segno

    site = ask(arguments, "panel", arguments.new_token)
    places = [Listen(host, site["port"]) for host in _addresses(site["host"])]
    query = f"?token={site['token']}" if site["token"] else ""
    links = [f"http://{place}/{query}" for place in places]
    print(*links, sep="\n")
    if editing := site.get("editing"):  # an older daemon does not say
        print(_EDITING)
    if Listen(site["host"]).is_loopback:
        print(_FOR_A_PHONE % (site["port"], ", edit: true" if editing else ""))
        return 0
    print("Whoever has the link can work the box. The code is for the first.")
    segno.make(links[0]).terminal(compact=(sys.stdout.encoding or "").lower() == "utf-8", border=2)
    return 0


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
