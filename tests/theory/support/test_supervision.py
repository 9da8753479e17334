import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from tests import searches
from theory import ClaimError
from theory.support.deadline import Deadline, interruptible
from theory.support.supervision import OUT_OF_TIME, Stopped, supervised


def ctrl_c(*_):
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize(
    ("search", "seconds", "progress"),
    [
        (searches.stuck, 0, None),
        (searches.stuck_in_a_stage, None, None),
        (searches.stuck, None, ctrl_c),
    ],
    ids=["limit", "stage", "Ctrl-C"],
)
def test_a_stuck_search_is_ended_and_its_reports_are_kept(search, seconds, progress):
    with pytest.raises(Stopped) as stop:
        supervised(search, Deadline(seconds), progress)
    assert stop.value.cause == OUT_OF_TIME
    [worker] = stop.value.facts
    assert not psutil.pid_exists(worker)


def test_a_stage_that_is_over_limits_nothing():
    assert supervised(searches.slow_after_a_stage, Deadline()) == "done"


def test_ctrl_c_reaches_a_search_that_listens_and_every_deadline_around_it():
    with interruptible(outer := Deadline()):
        assert supervised(searches.polling, Deadline(), ctrl_c, grace=60) == "in good order"
        assert outer.expired
        with pytest.raises(KeyboardInterrupt):
            ctrl_c()


def test_an_error_in_the_supervisor_ends_the_worker():
    def fail(worker):
        raise LookupError(worker)

    with pytest.raises(LookupError) as error:
        supervised(searches.stuck, Deadline(), fail)
    assert not psutil.pid_exists(error.value.args[0])


def test_a_crash_keeps_what_was_reported():
    with pytest.raises(Stopped, match="status 7") as stop:
        supervised(searches.crashing, Deadline())
    assert stop.value.facts == ["settled"]


def test_warnings_and_errors_arrive_whole_and_the_worker_serves_again():
    with pytest.warns(UserWarning, match="take care"):
        worker = supervised(searches.noisy, Deadline())
    with pytest.raises(ClaimError) as error:
        supervised(searches.refusing, Deadline())
    assert str(error.value) == "claim, column 3: no such word"
    assert error.value.__notes__ == [error.value.excerpt]
    assert supervised(searches.own_id, Deadline()) == worker != os.getpid()


def test_a_worker_that_ended_while_idle_is_replaced():
    worker = supervised(searches.own_id, Deadline())
    os.kill(worker, signal.SIGKILL)
    assert supervised(searches.own_id, Deadline()) != worker


def test_threads_do_not_wait_for_each_other():
    with ThreadPoolExecutor(2) as pool:
        stuck = pool.submit(supervised, searches.stuck, deadline := Deadline())
        assert pool.submit(supervised, searches.own_id, Deadline()).result()
        assert not stuck.done()
        deadline.cancel()
        assert isinstance(stuck.exception(), Stopped)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere compiled code must return first")
def test_a_worker_dies_with_its_supervisor():
    program = (
        "from tests.searches import stuck\n"
        "from theory.support.supervision import supervised\n"
        "from theory.support.deadline import Deadline\n"
        "supervised(stuck, Deadline(), lambda worker: print(worker, flush=True))"
    )
    pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(
        [sys.executable, "-c", program], cwd=Path(__file__).parents[3], **pipes
    ) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
        try:
            parent.communicate(timeout=20)  # the worker holds the error pipe open while it lives
        except subprocess.TimeoutExpired:
            worker.kill()
            raise
