import pickle
import socket
import threading

import pytest

from parls.errors import RunError
from parls.mpi.handshake import MESSAGE_BYTES, Chunk
from parls.mpi.link import Link, LinkError
from parls.mpi.rendezvous import INVITATION, accept_invitation, admit, reach_run


def test_sending_never_waits_for_the_reader():
    near, far = socket.socketpair()
    sender, reader = Link(near, Chunk), Link(far, Chunk)
    messages, received = [Chunk(bytes([n]) * 1_000_000) for n in range(3)], []
    for message in messages:
        sender.send(message)
    assert sender.is_sending
    while len(received) < len(messages):
        sender.receive(0)
        received += reader.receive(0)
    assert received == messages


@pytest.mark.parametrize(
    ("length", "content", "cause"),
    [(MESSAGE_BYTES + 1, b"", "beyond the limit"), (None, pickle.dumps([1]), "malformed")],
)
def test_a_message_that_is_too_long_or_not_ours_is_refused(length, content, cause):
    near, far = socket.socketpair()
    near.sendall((length or len(content)).to_bytes(4, "big") + content)
    with pytest.raises(LinkError, match=cause):
        Link(far, Chunk).receive(1)


def test_only_a_caller_with_the_secret_is_admitted():
    secret, admitted = b"s" * 32, []
    with socket.create_server(("127.0.0.1", 0)) as server:
        place = f"{server.getsockname()[1]} 127.0.0.1"
        door = threading.Thread(target=lambda: admitted.append(admit(server, secret)))
        door.start()
        with pytest.raises(RunError, match="cannot be reached"):
            accept_invitation(f"{INVITATION} {'00' * 32} {place}")
        assert not admitted
        with accept_invitation(f"[0] {INVITATION} {secret.hex()} {place}") as caller:
            door.join()
            assert admitted[0].getpeername() == caller.getsockname()


def test_on_one_host_the_monitor_never_opens_a_port(tmp_path):
    with pytest.raises(RunError, match="is gone"):
        reach_run(str(tmp_path / "socket"), may_cross_hosts=False)
