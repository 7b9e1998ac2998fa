"""Writes pieces of a config, quoted so that any name reads back as it is."""

import json

from router.engine.rig import Address


def flow_map(address: Address) -> str:
    text = json.dumps(address.target, ensure_ascii=not address.target.isprintable())
    driver = "" if address.driver == "auto" else f", driver: {address.driver}"
    return f"{{{address.key}: {text}{driver}}}"
