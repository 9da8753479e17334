"""Running one entry's checks, with no verdict yet."""

from dataclasses import dataclass
from typing import Any

from proofs_check.statement import Cases, Statement, Undecided
from theory.support.deadline import Deadline, OutOfTime


@dataclass
class Findings:
    """What the checks of one statement or mutant came to. Unlike a statement, it can be pickled.

    Attributes
    ----------
    n
        The size of the counterexample, or else the largest size whose cases were all checked.
    is_proved, failed_step
        How the proof for all n ended; neither is set if there is none, or it was cut short.
    cut_short
        Why some size, or the proof, was left undecided.
    """

    n: int = 0
    cases: int = 0
    seconds: float = 0
    counterexample: str | None = None
    is_proved: bool = False
    failed_step: str | None = None
    cut_short: str | None = None


class _Run:
    def __init__(self, statement: Statement, mutant: str | None, deadline: Deadline) -> None:
        self.statement, self.deadline, self.found = statement, deadline, Findings()
        self.changes: dict[str, Any] = dict(statement.mutants[mutant]) if mutant else {}

    def first_witness(self, cases: Cases) -> str | None:
        self.deadline.check()
        for witness in cases:
            self.found.cases += 1
            if witness:
                return witness
            self.deadline.check()
        return None

    def prove(self) -> None:
        if self.statement.proof:
            self.found.failed_step = self.first_witness(self.statement.proof(**self.changes))
            if not self.found.cases:
                self.found.failed_step = "its start: it has no steps"
            self.found.is_proved = self.found.failed_step is None

    def check_sizes(self, largest: int) -> None:
        cases_before = self.found.cases
        for n in range(self.statement.smallest, largest + 1):
            self.found.counterexample = self.first_witness(self.statement.check(n, **self.changes))
            self.found.n = n
            if self.found.counterexample:
                return
        if self.found.cases == cases_before:
            raise Undecided("the check has no cases")


def examine(statement: Statement, mutant: str | None, deep: bool, deadline: Deadline) -> Findings:
    """Run the proof for all n, which is quick, and then the sizes. Neither hides the other."""
    run = _Run(statement, mutant, deadline)
    for stage in (run.prove, lambda: run.check_sizes(statement.largest(deep))):
        try:
            stage()
        except OutOfTime:
            run.found.cut_short = "stopped at the time limit"
        except Undecided as reason:
            run.found.cut_short = str(reason)
    run.found.seconds = deadline.elapsed
    return run.found
