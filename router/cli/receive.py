"""Save a SysEx dump to a .syx file.

It waits for the dump, and ends after a silence, or on Ctrl-C.
"""

import argparse
import math
import sys

from router.cli import talking
from router.cli.failure import CommandError
from router.cli.flags import number, seconds, whole_messages
from router.devices.dialogue import DeviceError
from router.librarian import files
from router.midi.names import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    talking.add_new_file(parser)
    told = "send this first, to ask for the dump"
    parser.add_argument("--request", type=whole_messages, metavar="HEX", help=told)
    told = "how long to wait for the first byte (default: for ever, or 5 after --request)"
    parser.add_argument("--timeout", type=seconds, metavar="SECONDS", help=told)
    told = "the silence that ends the dump (default: %(default)s)"
    parser.add_argument("--quiet", type=seconds, default=2, metavar="SECONDS", help=told)
    told = "end after this many messages"
    parser.add_argument("--count", type=number(1, 1_000_000), default=sys.maxsize, help=told)
    talking.add_port_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from router.librarian.transfer import Reception

    files.check_new(arguments.file, overwrite=arguments.force)
    request, reception = arguments.request, Reception()
    heads = (b"\xf0",) if request else ()  # a dump that we ask for lands in no other instrument
    wait = arguments.timeout or (5 if request else math.inf)
    doubts = []
    try:
        with talking.line_to(arguments, heads, sends=bool(request)) as line:
            print("Waiting for the dump. Ctrl-C ends it.", file=sys.stderr, flush=True)
            if request:
                line.send(request)
            for size in reception.listen(line, wait, arguments.quiet, arguments.count):
                if sys.stderr.isatty():
                    print(counted(size, "byte"), end="\r", file=sys.stderr)
    except KeyboardInterrupt:
        pass
    except (CommandError, DeviceError) as error:
        if not reception.messages:
            raise
        doubts.append(str(error))
    data = reception.finish()
    files.write_new(arguments.file, data, overwrite=arguments.force)
    saved = f"{counted(len(reception.messages), 'message')}, {counted(len(data), 'byte')}"
    print(f"Saved {saved}, to {arguments.file}.")
    if len(reception.messages) < arguments.count < sys.maxsize:
        doubts.append(f"That is fewer than {arguments.count}.")
    if reception.stray_bytes:
        doubts.append(f"{counted(reception.stray_bytes, 'byte')} belonged to no message.")
    if doubts:
        raise CommandError(" ".join([*doubts, "The dump may not be whole, so make it again."]))
    return 0
