"""A network with nothing but loopback, for launchers that always listen on every interface."""

from __future__ import annotations

import os
import sys

_CLONE_NEWUSER, _CLONE_NEWNET = 0x10000000, 0x40000000
_SIOCSIFFLAGS, _IFF_UP = 0x8914, 1


def isolate_network() -> bool:
    """Moves this process, which must have one thread, if the system allows it."""
    if sys.platform != "linux":
        return False
    # A system may grant the namespace and then refuse its loopback, and there is no way back.
    if not (trial := os.fork()):
        try:
            _enter()
            os._exit(0)
        finally:
            os._exit(1)
    if os.waitpid(trial, 0)[1]:
        return False
    _enter()
    return True


def _enter() -> None:
    import ctypes
    import fcntl
    import socket
    import struct

    unshare, user, group = ctypes.CDLL(None).unshare, os.getuid(), os.getgid()
    if unshare(_CLONE_NEWNET):
        if unshare(_CLONE_NEWUSER | _CLONE_NEWNET):
            raise OSError("no network namespace")
        maps = {"setgroups": "deny", "uid_map": f"{user} {user} 1", "gid_map": f"{group} {group} 1"}
        for name, content in maps.items():
            with open(f"/proc/self/{name}", "w") as file:
                file.write(content)
    with socket.socket() as handle:
        fcntl.ioctl(handle, _SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", _IFF_UP))


if __name__ == "__main__":
    sys.exit(not isolate_network())
