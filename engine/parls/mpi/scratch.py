"""Private temporary folders, which live only until the ranks have started."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

from parls.errors import RunError

_PREFIX = "parls-run-"
_LONGEST_PARENT = 60  # A socket's whole path must fit about 100 bytes.
_UNCLAIMED_SECONDS = 10  # Longer than any gap between making a folder and locking it.


def _parents() -> list[str]:
    parents = dict.fromkeys([os.environ.get("TMPDIR", ""), "/tmp", "/dev/shm", "/var/tmp"])
    usable = [os.path.abspath(parent) for parent in parents if os.path.isdir(parent)]
    return [parent for parent in usable if len(os.fsencode(parent)) <= _LONGEST_PARENT]


def this_place() -> str:
    """Equal for processes that can share a scratch folder's files, and so their memory."""
    folders = [os.stat(parent) for parent in _parents()]
    return repr([os.uname().nodename, *((f.st_dev, f.st_ino) for f in folders)])


class Scratch:
    """A folder with the problem's file in it. A full disk moves it to the next temporary one."""

    def __init__(self, write_problem: Callable[[str], object], family: str = "") -> None:
        import tempfile  # Most ranks load this module only for `this_place`.

        from parls.locks import claim

        self._lock: int | None = None
        cause = "there is none"
        for parent in _parents():
            try:
                self.folder = tempfile.mkdtemp(prefix=_PREFIX + family, dir=parent)
                self.problem_path = os.path.join(self.folder, "problem")
                self._lock = os.open(self.folder, os.O_RDONLY)
                claim(self._lock)
                write_problem(self.problem_path)
                return
            except BaseException as error:
                self.remove()
                if not isinstance(error, OSError):
                    raise
                cause = f"{parent}: {error.strerror}"
        raise RunError(f"no temporary folder can hold the graph ({cause}); set TMPDIR to one")

    def remove(self) -> None:
        if self._lock is not None:
            _remove_folder(self.folder)
            os.close(self._lock)
            self._lock = None


def _remove_folder(folder: str) -> None:
    import shutil

    shutil.rmtree(folder, ignore_errors=True)


def remove_family(family: str) -> None:
    for entry in _folders(family):
        _remove_folder(entry.path)


def sweep() -> None:
    """Removes what this user's killed runs have left."""
    from parls.locks import is_claimed

    for entry in _folders(""):
        with suppress(OSError):
            is_old = time.time() - entry.stat().st_mtime > _UNCLAIMED_SECONDS
            if is_old and not is_claimed(entry.path):
                _remove_folder(entry.path)


def _folders(family: str) -> Iterator[os.DirEntry[str]]:
    for parent in _parents():
        with suppress(OSError), os.scandir(parent) as entries:
            for entry in entries:
                if entry.name.startswith(_PREFIX + family) and entry.is_dir(follow_symlinks=False):
                    with suppress(OSError):
                        if entry.stat().st_uid == os.getuid():
                            yield entry
