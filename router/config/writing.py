"""Writes pieces of a config, quoted so that any name reads back as it is."""

import json

from router.engine.rig import Address


def text(value: str) -> str:
    return json.dumps(value, ensure_ascii=not value.isprintable())


def flow_map(address: Address) -> str:
    options = {"usb_serial": address.usb_serial, "usb_socket": address.usb_socket}
    pairs = [
        f"{key}: {text(v)}" for key, v in {address.key: address.target, **options}.items() if v
    ]
    if address.driver != "auto":
        pairs.append(f"driver: {address.driver}")
    return f"{{{', '.join(pairs)}}}"
