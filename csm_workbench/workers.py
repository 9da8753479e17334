"""Where parallel work runs: on local processes, or on a Dask cluster."""

import contextlib
import gc
import importlib
import multiprocessing
import os
import signal
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from typing import Any

from theory import InputError
from theory.support.cores import available_cores


def optional_module(name: str, extra: str) -> Any:
    """Import a module of an optional extra, or say what to install."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise missing_extra(name, extra) from None


def missing_extra(name: str, extra: str) -> InputError:
    return InputError(
        f'{name} is not installed; in the project folder run: pip install ".[{extra}]"'
    )


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends the workers
    gc.set_threshold(100_000)  # exact arithmetic makes many small objects and few cycles
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"):
        os.environ[variable] = "1"


@contextlib.contextmanager
def worker_pool(scheduler: str | None = None, workers: int | None = None) -> Iterator[Executor]:
    if scheduler is not None:
        distributed = optional_module("distributed", "cluster")
        try:
            client = distributed.Client(scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the scheduler at {scheduler}: {error}") from None
        with client:
            yield client.get_executor(pure=False)
        return
    context = multiprocessing.get_context("spawn")
    earlier = set(multiprocessing.active_children())
    with ProcessPoolExecutor(workers or available_cores(), context, _prepare_worker) as pool:
        try:
            yield pool
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            for worker in set(multiprocessing.active_children()) - earlier:
                worker.terminate()
            raise
