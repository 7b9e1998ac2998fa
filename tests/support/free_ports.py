"""Port numbers that nothing listens on. The benchmarks use them too."""

import random
import socket


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def free_pair():
    """An even UDP port that is free, with the next."""
    while True:
        port = random.SystemRandom().randrange(20000, 32000, 2)
        with socket.socket(type=socket.SOCK_DGRAM) as a, socket.socket(type=socket.SOCK_DGRAM) as b:
            try:
                a.bind(("", port))
                b.bind(("", port + 1))
            except OSError:
                continue
        return port
