"""Starting workers, keeping idle ones for the next search, and ending them."""

import atexit
import contextlib
import os
import subprocess
import sys
from pathlib import Path
from typing import IO, cast

# The worker must find the packages that this process found, and no others of the same names.
_START = (
    "import sys; _, lifeline, module, *sys.path = sys.argv; "
    "from theory.support.supervision.worker import serve; serve(int(lifeline), module)"
)
_PATH = [*map(os.path.abspath, sys.path), str(Path(__file__).parents[3])]

_living: set["Worker"] = set()
_idle: list["Worker"] = []


class Worker:
    def __init__(self, module: str = "theory") -> None:
        theirs, self._lifeline = os.pipe()
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, str(theirs), module, *_PATH],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            pass_fds=[theirs] if sys.platform == "linux" else [],
            start_new_session=True,  # so that a terminal's Ctrl-C comes to this process alone
        )
        os.close(theirs)
        self.requests = cast(IO[bytes], self._process.stdin)
        self.replies = cast(IO[bytes], self._process.stdout)
        self.is_new = True
        _living.add(self)

    @classmethod
    def hire(cls) -> "Worker":
        with contextlib.suppress(IndexError):
            return _idle.pop()
        return cls()

    def release(self) -> None:
        self.is_new = False
        _idle.append(self)

    def kill(self) -> int:
        self._process.kill()
        return self._process.wait()

    def close(self) -> None:
        _living.discard(self)
        self.requests.close()
        self.replies.close()
        os.close(self._lifeline)

    def disown(self) -> None:
        """After a fork, the worker is the parent's, and must not be kept alive by our pipes."""
        self._process.returncode = 0
        self.close()


def prepare_worker(module: str) -> None:
    """Have a worker load a module now, on another core, while this process loads it too."""
    if not _idle:
        Worker(module).release()


@atexit.register
def dismiss_idle() -> None:
    while _idle:
        worker = _idle.pop()
        worker.kill()
        worker.close()


def _disown_all() -> None:
    _idle.clear()
    for worker in list(_living):
        worker.disown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_all)
