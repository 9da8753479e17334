"""Running a search in a worker, and ending the worker if the search does not end in time."""

import contextlib
import pickle
import queue
import threading
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

from theory.support.deadline import Deadline, OutOfTime, interruptible
from theory.support.errors import InputError
from theory.support.supervision.pool import Worker
from theory.support.supervision.watch import Message, Topic, Watch, receive, send

Result = TypeVar("Result")

OUT_OF_TIME = "Time ran out, or Ctrl-C came"
GRACE_SECONDS = 0.4
IN_THIS_PROCESS = False  # true in a worker, and in tests that plant a fault

_POLL_SECONDS = 0.05
_START_SECONDS = 60
_LAST_TOPICS = (Topic.RETURNED, Topic.RAISED, Topic.GONE)


class Stopped(Exception):
    """A search did not return. `facts` are what it had reported, and `cause` starts a sentence."""

    def __init__(self, cause: str, facts: list[Any]) -> None:
        super().__init__(cause)
        self.cause, self.facts = cause, facts


class _Supervision:
    def __init__(
        self, deadline: Deadline, progress: Callable[..., None] | None, grace: float
    ) -> None:
        self._deadline, self._progress, self._grace = deadline, progress, grace
        self._facts: list[bytes] = []
        self.has_started = False

    def stopped(self, cause: str) -> Stopped:
        return Stopped(cause, [pickle.loads(fact) for fact in self._facts])

    def run(self, worker: Worker, task: bytes) -> Message | None:
        """The worker's last message, or `None` if it overran. It is left idle, or else ended."""
        inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        # Pipes block, and only a thread can wait for one on every system.
        courier = threading.Thread(target=_carry, args=(worker, task, inbox), daemon=True)
        courier.start()
        last = None
        try:
            last = self._follow(worker, inbox)
        finally:
            if last and last[0] is not Topic.GONE:
                courier.join()
                worker.release()
            else:
                worker.kill()
                courier.join()
                worker.close()
        return last

    def _follow(self, worker: Worker, inbox: queue.SimpleQueue[Message]) -> Message | None:
        last_call = stage = Deadline(_START_SECONDS)
        is_cancelled = False
        # Messages that are waiting count, however late this thread comes to read them.
        while not ((last_call.expired or stage.expired) and inbox.empty()):
            with contextlib.suppress(queue.Empty):
                topic, content = message = inbox.get(timeout=_POLL_SECONDS)
                if topic in _LAST_TOPICS:
                    return message
                if topic is Topic.STARTED:
                    self.has_started, last_call, stage = True, Deadline(), Deadline()
                elif topic is Topic.STAGE:
                    seconds = pickle.loads(content)
                    stage = Deadline(None if seconds is None else seconds + self._grace)
                else:
                    self._hear(topic, content)
            if self.has_started and self._deadline.expired and not is_cancelled:
                is_cancelled, last_call = True, Deadline(self._grace)
                with contextlib.suppress(OSError):
                    send(worker.requests, Topic.CANCEL)
        return None

    def _hear(self, topic: Topic, content: bytes) -> None:
        if topic is Topic.FACT:
            self._facts.append(content)
        elif topic is Topic.WARNING:
            warnings.warn(pickle.loads(content), stacklevel=1)
        elif self._progress and not self._deadline.expired:  # a slow display must not delay the end
            self._progress(*pickle.loads(content))


def _carry(worker: Worker, task: bytes, inbox: queue.SimpleQueue[Message]) -> None:
    with contextlib.suppress(OSError):  # a worker that has ended is noticed below
        send(worker.requests, Topic.TASK, task)
    while True:
        inbox.put(message := receive(worker.replies))
        if message[0] in _LAST_TOPICS:
            return


def supervised(
    search: Callable[[Watch], Result],
    deadline: Deadline,
    progress: Callable[..., None] | None = None,
    grace: float = GRACE_SECONDS,
) -> Result:
    """The search's result. Raises `Stopped` if it crashes, or runs `grace` seconds past the deadline.

    A first Ctrl-C ends the deadline. The search and its result must be ones that can be pickled.
    """
    with interruptible(deadline):
        if IN_THIS_PROCESS:
            try:
                return search(Watch(deadline))
            except OutOfTime:
                raise Stopped(OUT_OF_TIME, []) from None
        supervision, task = (
            _Supervision(deadline, progress, grace),
            pickle.dumps((search, deadline)),
        )
        while True:
            worker = Worker.hire()
            is_new, last = worker.is_new, supervision.run(worker, task)
            # A worker that was idle for long has ended itself.
            if is_new or supervision.has_started or last is None or last[0] is not Topic.GONE:
                break
    if last is None:
        raise supervision.stopped(OUT_OF_TIME)
    topic, content = last
    if topic is Topic.RETURNED:
        result: Result = pickle.loads(content)
        return result
    if topic is Topic.GONE and not supervision.has_started:
        raise RuntimeError(f"no process for the search could be started (status {worker.kill()})")
    if topic is Topic.GONE:
        raise supervision.stopped(f"The search's process ended with status {worker.kill()}")
    error, trace = pickle.loads(content)
    if isinstance(error, OutOfTime | MemoryError):
        raise supervision.stopped(OUT_OF_TIME if isinstance(error, OutOfTime) else "Memory ran out")
    if not isinstance(error, InputError):
        error.add_note(f"In the search's process:\n{trace}")
    raise error
