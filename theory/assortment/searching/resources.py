"""What the nodes of one search share: time, work and cores."""

import gc
import math
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Self

from theory.support.deadline import Deadline

_RARE_COLLECTION = 500_000
ANNEALING_SWEEPS = 1000
ROUND_COST = 200  # what a round costs beyond its terms


class Search:
    """What all nodes share. With `is_plain`, they use blocks and dominance but no multipliers."""

    def __init__(
        self, rank: dict[int, int], deadline: Deadline, seed: int, threads: int, is_plain: bool
    ) -> None:
        self.rank, self.deadline, self.seed, self.is_plain = rank, deadline, seed, is_plain
        self.work, self.work_limit = 0, math.inf
        self._pool = ThreadPoolExecutor(max(1, threads - 1))
        self._spare = threading.Semaphore(threads - 1)

    def __enter__(self) -> Self:
        # The search makes millions of small lists, and collecting as usual takes a third of its time.
        self._thresholds = gc.get_threshold()
        gc.set_threshold(_RARE_COLLECTION)
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if kind is not None:
            self.deadline.cancel()
        self._pool.shutdown()
        if self._thresholds[0] != _RARE_COLLECTION:  # else a search in another thread restores them
            gc.set_threshold(*self._thresholds)

    def spend(self, work: int) -> None:
        self.work += work
        if self.work >= self.work_limit:
            self.deadline.cancel()

    def start(self, task: Callable[[], Any]) -> "Future[Any]":
        """Run a task on a spare core if there is one, and otherwise now."""
        if self._spare.acquire(blocking=False):
            future = self._pool.submit(task)
            future.add_done_callback(lambda _: self._spare.release())
        else:
            future = Future()
            future.set_result(task())
        return future
