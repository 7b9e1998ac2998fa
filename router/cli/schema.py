"""Print a JSON Schema of the config, with which an editor completes and checks it.

Save it beside the config: `mergebox schema > rig.schema.json`. Then make this the config's first
line: `# yaml-language-server: $schema=rig.schema.json`.
"""

import argparse
import json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> int:
    from router.config.schema import schema

    print(json.dumps(schema(), indent=1))
    return 0
