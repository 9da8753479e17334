"""Whether `csm explore` keeps its time limit and hears Ctrl-C, as a whole command."""

import argparse
import json
import signal
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import psutil
from common import header, row, timed

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.conjectures import STUBBORN, any_conjecture

_BAD_INPUT = 2


def start(claim: str, assume: list[str], *options: str) -> psutil.Popen:
    command = [
        sys.executable,
        "-m",
        "csm_workbench",
        "explore",
        "--json",
        "--claim",
        claim,
        *options,
    ]
    command += [f"--assume={text}" for text in assume]
    return psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def outcome(process: psutil.Popen) -> str:
    printed, _ = process.communicate()
    if not printed:
        return "refused" if process.returncode == _BAD_INPUT else "crashed"
    verdict = json.loads(printed)
    is_faulty = any("fault" in note or "process ended" in note for note in verdict["notes"])
    return "crashed" if is_faulty else verdict["status"]


def generated(claims: int, first_seed: int) -> None:
    tally, times = Counter[str](), []
    for seed in range(first_seed, first_seed + claims):
        claim, assume = any_conjecture(seed)
        status, seconds = timed(
            lambda: outcome(start(claim, assume, "--time-limit", "1", "--explain"))  # noqa: B023
        )
        tally[status] += 1
        times.append(seconds)
        if status == "crashed" or seconds > 3:
            print(seed, status, f"{seconds:.2f} s", assume, claim, file=sys.stderr)
    kinds = ("proved", "holds", "refuted", "vacuous", "unknown", "refused", "crashed")
    header(*kinds, "median", "worst")
    row(
        *(tally[kind] for kind in kinds),
        f"{sorted(times)[claims // 2]:.2f} s",
        f"{max(times):.2f} s",
    )


def interrupted() -> None:
    header("claim", "Ctrl-C after", "verdict", "answered in", "processes left")
    for number, (claim, assume) in enumerate(STUBBORN, 1):
        for delay in (2, 8):
            process = start(claim, [assume], "--max-n", "3", "--time-limit", "300")
            time.sleep(delay)
            children = process.children(recursive=True)
            process.send_signal(signal.SIGINT)
            status, seconds = timed(lambda: outcome(process))  # noqa: B023
            row(
                number,
                f"{delay} s",
                status,
                f"{seconds:.2f} s",
                sum(c.is_running() for c in children),
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=["generated", "interrupted"])
    parser.add_argument("--claims", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=100_000)
    chosen = parser.parse_args()
    if chosen.task == "generated":
        generated(chosen.claims, chosen.first_seed)
    else:
        interrupted()
