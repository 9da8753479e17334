"""The process that runs searches, one after another, until its supervisor has no more."""

import contextlib
import gc
import importlib
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
import warnings
from functools import partial
from typing import IO

from theory.support.deadline import Deadline
from theory.support.supervision import supervisor
from theory.support.supervision.watch import Topic, Watch, receive, send

_IDLE_SECONDS = 30


def serve(lifeline: int, module: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the supervisor
    _die_with(lifeline)
    supervisor.IN_THIS_PROCESS = True
    gc.set_threshold(100_000)  # exact arithmetic makes many small objects and few cycles
    requests, replies = open(os.dup(0), "rb", 0), open(os.dup(1), "wb", 0)  # noqa: SIM115
    os.dup2(2, 1)  # whatever a library prints must not get among the replies
    tasks: queue.SimpleQueue[tuple[bytes, Deadline]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, tasks), daemon=True).start()
    warnings.simplefilter("always")  # the supervisor's filters decide
    warnings.showwarning = lambda warning, *_, **__: send(replies, Topic.WARNING, warning)
    importlib.import_module(module)
    with contextlib.suppress(queue.Empty, BrokenPipeError):
        while True:
            _run(*tasks.get(timeout=_IDLE_SECONDS), replies)
    os._exit(0)


def _die_with(lifeline: int) -> None:
    """Linux ends this process when the pipe's other end closes, even amid a call of compiled code."""
    if sys.platform == "linux":
        import fcntl

        signal.signal(signal.SIGIO, signal.SIG_DFL)
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


def _listen(requests: IO[bytes], tasks: queue.SimpleQueue[tuple[bytes, Deadline]]) -> None:
    current = Deadline()
    while True:
        topic, content = receive(requests)
        if topic is Topic.GONE:
            os._exit(0)
        if topic is Topic.CANCEL:
            current.cancel()
        else:
            current = Deadline()
            tasks.put((content, current))


def _run(task: bytes, until_cancelled: Deadline, replies: IO[bytes]) -> None:
    try:
        search, deadline = pickle.loads(pickle.loads(task))
        send(replies, Topic.STARTED)
        watch = Watch(until_cancelled.within(deadline.remaining), partial(send, replies))
        send(replies, Topic.RETURNED, search(watch))
    except Exception as error:
        send(replies, Topic.RAISED, (_portable(error), traceback.format_exc()))


def _portable(error: Exception) -> Exception:
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(repr(error))
    return error
