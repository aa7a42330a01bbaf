"""How the monitor and the launching process find each other.

On one host the monitor connects to a socket in the run's private folder. Only where it
cannot see that socket does it open a TCP port. It then prints an invitation with a fresh secret,
which mpiexec carries to that process; each end proves that it knows the secret without sending it.
"""

from __future__ import annotations

import os
import socket
import sys
import time
from contextlib import suppress

from parls.errors import RunError

INVITATION = "parls-monitor-waits"
_SECRET_BYTES = 32
_HANDSHAKE_SECONDS = 2.0
_WAITING_SECONDS = 60.0
_SIOCGIFADDR = 0x8915


def reach_run(socket_path: str, *, may_cross_hosts: bool) -> socket.socket:
    local = socket.socket(socket.AF_UNIX)
    with suppress(OSError):
        local.connect(socket_path)
        return local
    local.close()
    if not may_cross_hosts:
        raise RunError("the launching process is gone")
    secret = os.urandom(_SECRET_BYTES)
    with socket.create_server(("", 0)) as server:
        print(INVITATION, secret.hex(), server.getsockname()[1], *_own_addresses(), flush=True)
        return admit(server, secret)


def admit(server: socket.socket, secret: bytes) -> socket.socket:
    """The first caller that knows the secret."""
    deadline = time.monotonic() + _WAITING_SECONDS
    server.settimeout(1.0)
    while time.monotonic() < deadline:
        with suppress(OSError):
            connection, _ = server.accept()
            if _shake_hands(connection, secret, b"monitor", b"run"):
                return connection
    raise RunError("the launching process did not connect to the monitor")


def accept_invitation(line: str) -> socket.socket:
    secret, port, *addresses = line.partition(INVITATION)[2].split()
    for address in addresses:
        with suppress(OSError):
            connection = socket.create_connection((address, int(port)), _HANDSHAKE_SECONDS)
            if _shake_hands(connection, bytes.fromhex(secret), b"run", b"monitor"):
                return connection
    raise RunError(
        f"the monitor cannot be reached at port {port} of {', '.join(addresses)}; put this host "
        "first in the host file, or start the job as `mpiexec -n N parls solve ...`"
    )


def _shake_hands(connection: socket.socket, secret: bytes, own: bytes, other: bytes) -> bool:
    """Closes the connection unless the other end knows the secret."""
    import hmac

    challenge = os.urandom(_SECRET_BYTES)
    with suppress(OSError):
        connection.settimeout(_HANDSHAKE_SECONDS)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.sendall(challenge)
        connection.sendall(hmac.digest(secret, own + _read_token(connection), "sha256"))
        expected = hmac.digest(secret, other + challenge, "sha256")
        if hmac.compare_digest(_read_token(connection), expected):
            return True
    connection.close()
    return False


def _read_token(connection: socket.socket) -> bytes:
    token = b""
    while len(token) < _SECRET_BYTES and (more := connection.recv(_SECRET_BYTES - len(token))):
        token += more
    return token


def _own_addresses() -> list[str]:
    """The interfaces' addresses, then the host's name, which other hosts may not resolve."""
    addresses = []
    if sys.platform == "linux":
        import fcntl

        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            for _, name in socket.if_nameindex():
                with suppress(OSError):
                    request = fcntl.ioctl(probe, _SIOCGIFADDR, name.encode().ljust(40, b"\0"))
                    addresses.append(socket.inet_ntoa(request[20:24]))
    addresses.sort(key=lambda address: address.startswith("127."))
    return [*addresses, socket.gethostname()]
