"""The socket between the monitor and the launching process: typed messages of bounded size."""

from __future__ import annotations

import selectors
import socket
from typing import Any, Generic, TypeVar

import msgspec

from parls.islands.messages import Message
from parls.mpi.handshake import MESSAGE_BYTES

_LENGTH_BYTES = 4
_READ_BYTES = 1 << 18

Incoming = TypeVar("Incoming")


class LinkError(Exception):
    """The other end is gone, or does not speak the protocol."""


class Link(Generic[Incoming]):
    """Sending never blocks: what the other end has not read waits here."""

    def __init__(self, connection: socket.socket, incoming: Any) -> None:
        connection.setblocking(False)
        self._socket = connection
        self._decoder: msgspec.msgpack.Decoder[Incoming] = msgspec.msgpack.Decoder(incoming)
        self._unsent, self._unread = bytearray(), bytearray()
        self._selector = selectors.PollSelector()
        self._selector.register(connection, selectors.EVENT_READ)

    @property
    def is_sending(self) -> bool:
        return bool(self._unsent)

    def send(self, message: Message) -> None:
        content = msgspec.msgpack.encode(message)
        self._unsent += len(content).to_bytes(_LENGTH_BYTES, "big") + content
        self._flush()

    def receive(self, timeout: float) -> list[Incoming]:
        """Waits at most `timeout` seconds, and goes on sending meanwhile."""
        writing = selectors.EVENT_WRITE if self._unsent else 0
        self._selector.modify(self._socket, selectors.EVENT_READ | writing)
        if not self._selector.select(timeout):
            return []
        self._flush()
        try:
            content = self._socket.recv(_READ_BYTES)
        except BlockingIOError:
            return []
        except OSError:
            content = b""
        if not content:
            raise LinkError("the connection closed")
        self._unread += content
        return self._complete_messages()

    def close(self) -> None:
        self._selector.close()
        self._socket.close()

    def _flush(self) -> None:
        try:
            while self._unsent:
                del self._unsent[: self._socket.send(self._unsent)]
        except BlockingIOError:
            pass
        except OSError:  # Reading reports the end, after the other side's last messages.
            self._unsent.clear()

    def _complete_messages(self) -> list[Incoming]:
        messages = []
        while len(self._unread) >= _LENGTH_BYTES:
            length = int.from_bytes(self._unread[:_LENGTH_BYTES], "big")
            if length > MESSAGE_BYTES:
                raise LinkError(f"a message of {length:,} bytes is beyond the limit")
            if len(self._unread) < (end := _LENGTH_BYTES + length):
                break
            try:
                messages.append(self._decoder.decode(self._unread[_LENGTH_BYTES:end]))
            except msgspec.DecodeError as error:
                raise LinkError(f"a message is malformed: {error}") from None
            del self._unread[:end]
        return messages
