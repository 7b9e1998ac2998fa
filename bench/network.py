"""A note from box to box, beside two copiers that are joined by UDP."""

import shutil
from contextlib import ExitStack
from dataclasses import replace

from bench import builds, peers
from bench.figures import compare
from bench.probe import in_turn, melody
from bench.processes import Contender, apart, make_real_time, start, start_daemon
from router.demo.stage import Stage
from tests.support.free_ports import free_pair

_RIG = "inputs: {{in1: {{device: in1}}, net: {{network: box, {}}}}}\n"
_RIG += "outputs: {{out1: {{device: out1}}, net: {{network: box}}}}\n"
_RIG += "routes: [{{from: in1, to: net}}, {{from: net, to: out1}}]\n"


def box_to_box(size):
    with ExitStack() as stack:
        pairs = {"two socats": _socats(stack)}
        for name, environment in builds.both().items():
            is_missing = isinstance(environment, str)
            pairs[f"two boxes, {name}"] = environment if is_missing else _boxes(stack, environment)
        present = [pair for pair in pairs.values() if not isinstance(pair, str)]
        contenders = {
            name: pair if isinstance(pair, str) else replace(pair[0], out=pair[1].out)
            for name, pair in pairs.items()
        }
        with apart({end.pid: end for pair in present for end in pair}):
            times = in_turn(contenders, size.repeats, lambda: melody(size.of(600)))
    yield replace(compare("A note over the network", times, "two socats"), samples={})


def _boxes(stack, environment):
    port = free_pair()
    far = start_daemon(stack, _RIG.format(f"listen: {port}"), environment)
    near = start_daemon(stack, _RIG.format(f"connect: 127.0.0.1:{port}"), environment)
    peers.wait_for(lambda: near.stage.ask("status")["outputs"]["net"]["up"])
    return near, far


def _socats(stack):
    if not shutil.which("socat"):
        return "socat is not installed"
    stage, port = stack.enter_context(Stage()), free_pair()
    into, out = stage.cable("in"), stage.cable("out")
    far = start(stack, "socat", "-u", f"UDP4-RECV:{port},bind=127.0.0.1", f"OPEN:{out.path}")
    near = start(stack, "socat", "-u", f"OPEN:{into.path}", f"UDP4-SENDTO:127.0.0.1:{port}")
    peers.wait_for(lambda: into.send(b"\xfe") or out.read(1))
    while out.read(0.1):
        pass
    for process in (near, far):
        make_real_time(process.pid)
    return Contender(into, out, near.pid), Contender(into, out, far.pid)
