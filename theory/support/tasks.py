"""Running independent tasks, here or on an executor."""

from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Executor, as_completed
from typing import Any, TypeVar

Key = TypeVar("Key", bound=Hashable)
Result = TypeVar("Result")


def run_all(
    function: Callable[..., Result],
    tasks: Mapping[Key, tuple[Any, ...]],
    executor: Executor | None,
    progress: Callable[[int, int], None] | None,
) -> dict[Key, Result]:
    """The function's result on each task's arguments. Tasks start in the order given."""
    if executor is None:
        finished = ((key, function(*arguments)) for key, arguments in tasks.items())
    else:
        keys = {executor.submit(function, *arguments): key for key, arguments in tasks.items()}
        finished = ((keys[future], future.result()) for future in as_completed(keys))
    results = {}
    for key, result in finished:
        results[key] = result
        if progress:
            progress(len(results), len(tasks))
    return results
