"""Searches that misbehave, for the supervisor's tests. A worker imports them by name."""

import os
import re
import time
import warnings

from theory import ClaimError


def stuck(watch):
    """Compiled code that holds the interpreter's lock for years."""
    watch.report(os.getpid())
    watch.progress(os.getpid())
    re.match("(a+)+b", "a" * 100)


def stuck_in_a_stage(watch):
    with watch.stage(0):
        stuck(watch)


def slow_after_a_stage(watch):
    with watch.stage(0):
        pass
    time.sleep(0.6)
    return "done"


def polling(watch):
    watch.progress()
    while not watch.deadline.expired:
        time.sleep(0.01)
    return "in good order"


def crashing(watch):
    watch.report("settled")
    os._exit(7)


def noisy(watch):
    print("a library's chatter", flush=True)
    warnings.warn("take care", UserWarning, stacklevel=1)
    return os.getpid()


def refusing(watch):
    raise ClaimError("no such word", "P(j)", 1, 2)


def own_id(watch):
    return os.getpid()
