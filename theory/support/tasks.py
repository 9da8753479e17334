"""Running independent tasks, here or on an executor."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any, TypeVar

from theory.support.deadline import Deadline

Key = TypeVar("Key", bound=Hashable)
Result = TypeVar("Result")

_POLL_SECONDS = 0.1
_LAST_CALL_SECONDS = 1.5  # for running tasks to hand in what they have


def run_all(
    function: Callable[..., Result],
    tasks: Mapping[Key, tuple[Any, ...]],
    executor: Executor | None,
    progress: Callable[[int, int], None] | None,
    deadline: Deadline | None = None,
) -> dict[Key, Result]:
    """The function's result on each task's arguments. Tasks start in the order given.

    Tasks that an executor has not finished soon after the deadline are left out.
    """
    finished: Iterator[tuple[Key, Result]]
    if executor is None:
        finished = ((key, function(*arguments)) for key, arguments in tasks.items())
    else:
        keys = {executor.submit(function, *arguments): key for key, arguments in tasks.items()}
        finished = _as_completed(keys, deadline or Deadline())
    results = {}
    for key, result in finished:
        results[key] = result
        if progress:
            progress(len(results), len(tasks))
    return results


def _as_completed(
    keys: Mapping[Future[Result], Key], deadline: Deadline
) -> Iterator[tuple[Key, Result]]:
    waiting, last_call = set(keys), None
    try:
        while waiting and not (last_call and last_call.expired):
            done, waiting = wait(waiting, _POLL_SECONDS, FIRST_COMPLETED)
            yield from ((keys[future], future.result()) for future in done)
            if deadline.expired and last_call is None:
                last_call = Deadline(_LAST_CALL_SECONDS)
    finally:
        for future in waiting:
            future.cancel()
