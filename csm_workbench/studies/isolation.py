"""Running one solver in a process of its own, within limits on time and memory."""

import contextlib
import json
import os
import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil

from csm_workbench.studies import child
from csm_workbench.studies.solvers import Limits

_POLL_SECONDS = 0.03
_STARTUP_SECONDS = 300
_GRACE_SECONDS, _GRACE_SHARE = 3, 0.25  # for a solver to notice its own time limit

_running: set[Any] = set()


def _family(process: Any) -> list[Any]:
    with contextlib.suppress(psutil.Error):
        return [process, *process.children(recursive=True)]
    return []


def _memory_mb(process: Any) -> float:
    used = 0
    for member in _family(process):
        with contextlib.suppress(psutil.Error):
            used += member.memory_info().rss
    return used / 2**20


def _kill(process: Any) -> None:
    for member in _family(process):
        with contextlib.suppress(psutil.Error):
            member.kill()


def kill_running() -> None:
    for process in list(_running):
        _kill(process)


def _watch(process: Any, folder: Path, limits: Limits) -> dict[str, Any]:
    launched, started, peak = time.monotonic(), None, 0.0
    allowed = limits.seconds * (1 + _GRACE_SHARE) + _GRACE_SECONDS
    while process.poll() is None:
        now, peak = time.monotonic(), max(peak, _memory_mb(process))
        started = started or (now if (folder / child.STARTED).exists() else None)
        if peak > limits.memory_mb:
            return {"failure": "memory-limit", "seconds": now - (started or now), "memory_mb": peak}
        if now > (started + allowed if started else launched + _STARTUP_SECONDS):
            return {"failure": "time-limit", "seconds": limits.seconds, "memory_mb": peak}
        time.sleep(_POLL_SECONDS)
    seconds = time.monotonic() - (started or time.monotonic())
    try:
        result: dict[str, Any] = json.loads((folder / child.RESULT).read_text())
    except (OSError, ValueError):
        result = {"error": f"the process ended with status {process.returncode}"}
    return {
        "seconds": seconds,
        "memory_mb": peak,
        **({"failure": "crashed"} if "error" in result else {}),
        **result,
    }


def run_isolated(task: bytes, limits: Limits) -> dict[str, Any]:
    """Run a pickled task, and return the child's result or a `failure`."""
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / child.TASK).write_bytes(pickle.dumps(sys.path) + task)
        silent = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        # -P keeps the working folder, which may hold a theory.py, from hiding our packages.
        paths = [str(Path(child.__file__).parents[2]), os.environ.get("PYTHONPATH", "")]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
        command = [sys.executable, "-P", "-m", child.__name__, scratch]
        process = psutil.Popen(command, env=environment, **silent)
        _running.add(process)
        try:
            return _watch(process, Path(scratch), limits)
        finally:
            _kill(process)
            process.wait()
            _running.discard(process)
