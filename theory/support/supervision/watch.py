"""What a search tells its supervisor, and how that travels."""

import contextlib
import pickle
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import IO, Any, TypeAlias

from theory.support.deadline import Deadline

_LENGTH_BYTES = 8


class Topic(Enum):
    # To the worker.
    TASK = auto()
    CANCEL = auto()
    # From the worker.
    STARTED = auto()
    FACT = auto()
    PROGRESS = auto()
    STAGE = auto()
    WARNING = auto()
    RETURNED = auto()
    RAISED = auto()
    # The other side has ended.
    GONE = auto()


Message: TypeAlias = tuple[Topic, bytes]


def send(pipe: IO[bytes], topic: Topic, content: object = None) -> None:
    body = pickle.dumps(content)
    unsent = memoryview(bytes([topic.value]) + len(body).to_bytes(_LENGTH_BYTES) + body)
    while unsent:
        unsent = unsent[pipe.write(unsent) :]


def receive(pipe: IO[bytes]) -> Message:
    """The content stays pickled, since most facts are never needed."""

    def exactly(count: int) -> bytes:
        received = bytearray()
        while len(received) < count:
            if not (part := pipe.read(min(count - len(received), 1 << 20))):
                raise EOFError
            received += part
        return bytes(received)

    try:
        head = exactly(1 + _LENGTH_BYTES)
        return Topic(head[0]), exactly(int.from_bytes(head[1:]))
    except (EOFError, OSError):
        return Topic.GONE, b""


@dataclass(frozen=True)
class Watch:
    """A search's link to its supervisor. Polling `deadline` lets it end in good order."""

    deadline: Deadline
    _tell: Callable[[Topic, Any], None] = lambda topic, content: None

    def report(self, fact: object) -> None:
        """Hand over something that is settled, so that it outlives the search."""
        self._tell(Topic.FACT, fact)

    def progress(self, *arguments: int) -> None:
        self._tell(Topic.PROGRESS, arguments)

    @contextlib.contextmanager
    def stage(self, seconds: float) -> Iterator[Deadline]:
        """A part of the search with an earlier deadline. Overrunning that stops the whole search."""
        self._tell(Topic.STAGE, seconds)
        yield self.deadline.within(seconds)
        self._tell(Topic.STAGE, None)
