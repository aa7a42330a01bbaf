"""`parls-tui` in a real pseudo-terminal."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import sys
import termios
import time

COMMAND = [sys.executable, "-m", "parls_tui.dashboard"]
_CONTROLS = re.compile(rb"\x1b\[[0-9;?<>=]*[ $]?[A-Za-z]")


class Terminal:
    def __init__(self, *arguments, size=(100, 30), command=COMMAND, **environment):
        self._outer, self._inner = pty.openpty()
        fcntl.ioctl(self._inner, termios.TIOCSWINSZ, struct.pack("4H", size[1], size[0], 0, 0))
        self.modes_before = self.modes()
        self.output = b""
        inherited = {
            k: v for k, v in os.environ.items() if k not in ("COLUMNS", "LINES", "NO_COLOR")
        }
        self.process = subprocess.Popen(
            [*command, *map(str, arguments)],
            stdin=self._inner,
            stdout=self._inner,
            stderr=self._inner,
            start_new_session=True,
            # As its controlling terminal, so that it is hung up if this process dies.
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
            env=inherited | {"TERM": "xterm-256color", "COLORTERM": "truecolor"} | environment,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        try:
            self.finish()
        finally:
            self.process.kill()
            os.close(self._outer)
            os.close(self._inner)

    def hang_up(self):
        """As when its window is closed."""
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), self._outer)

    def modes(self):
        return termios.tcgetattr(self._inner)

    def type(self, keys):
        os.write(self._outer, keys.encode())

    def read(self, seconds):
        """Whether anything came in that time."""
        ready = select.select([self._outer], [], [], seconds)[0]
        self.output += (new := os.read(self._outer, 1 << 20) if ready else b"")
        return bool(new)

    def idle(self, seconds):
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            self.read(left)

    def text(self, start=0):
        return _CONTROLS.sub(b"", self.output[start:]).decode(errors="replace")

    def wait_for(self, text, start=0, seconds=120):
        deadline = time.monotonic() + seconds
        while text not in self.text(start):
            is_alive = self.read(0.1) or self.process.poll() is None
            assert is_alive and time.monotonic() < deadline, f"no {text!r} in {self.text()[-3000:]}"

    def finish(self, seconds=60):
        deadline = time.monotonic() + seconds
        while self.read(0.05) or self.process.poll() is None:
            assert time.monotonic() < deadline, "parls-tui did not end"
        return self.process.returncode
