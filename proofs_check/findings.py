"""Running one entry's checks, with no verdict yet."""

from dataclasses import dataclass, replace
from typing import Any

from proofs_check.statement import Cases, Refuting, Statement, Undecided
from theory.support.deadline import Deadline, OutOfTime
from theory.support.supervision import Watch


@dataclass
class Findings:
    """What the checks of one statement or mutant came to. Unlike a statement, it can be pickled.

    Attributes
    ----------
    n
        The size of the counterexample, or else the largest size whose cases were all checked.
    is_proved, failed_step
        How the proof for all n ended; neither is set if there is none, or it was cut short.
    library_fault
        Where a function of the library disagrees with the statement.
    cut_short
        Why some size, or the proof, was left undecided.
    """

    n: int = 0
    cases: int = 0
    seconds: float = 0
    counterexample: str | None = None
    is_proved: bool = False
    failed_step: str | None = None
    far_cases: int = 0
    library_cases: int = 0
    library_fault: str | None = None
    cut_short: str | None = None


STOPPED = "stopped at the time limit, or by Ctrl-C"


class _Run:
    def __init__(self, statement: Statement, mutant: str | None, watch: Watch) -> None:
        self.statement, self.found = statement, Findings()
        self.watch, self.deadline, self._clock = watch, watch.deadline, Deadline()
        self.changes: dict[str, Any] = dict(statement.mutants[mutant]) if mutant else {}

    def first_witness(self, cases: Cases) -> str | None:
        self.deadline.check()
        for witness in cases:
            self.found.cases += 1
            if witness:
                return witness
            self.deadline.check()
        return None

    def report(self) -> Findings:
        """Hand over the findings so far, and return them."""
        found, step = self.found, self.found.failed_step
        found.seconds = self._clock.elapsed
        if isinstance(step, Refuting) and not found.counterexample:
            found = replace(found, counterexample=str(step), n=step.n)
        self.watch.report(found)
        return found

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
            self.report()
        if self.found.cases == cases_before:
            raise Undecided("the check has no cases")

    def check_far_cases(self) -> None:
        for far in self.statement.far_cases:
            if self.found.counterexample:
                return
            covered = self.found.cases
            try:
                if witness := self.first_witness(far.check(**self.changes)):
                    self.found.counterexample, self.found.n = f"{far.description}: {witness}", far.n
            finally:
                self.found.far_cases += self.found.cases - covered
                self.found.cases = covered

    def check_library(self) -> None:
        covered = self.found.cases
        try:
            cases = (witness for check in self.statement.library for witness in check())
            self.found.library_fault = self.first_witness(cases)
        except (OutOfTime, Undecided):
            raise
        except Exception as error:  # the inputs are valid, so any refusal is a fault
            self.found.library_fault = f"{type(error).__name__}: {error}"
        finally:
            self.found.library_cases, self.found.cases = self.found.cases - covered, covered


def examine(statement: Statement, mutant: str | None, deep: bool, watch: Watch) -> Findings:
    """Run the proof for all n, which is quick, and then the cases. A time limit in one hides no other."""
    run = _Run(statement, mutant, watch)
    stages = [run.prove, lambda: run.check_sizes(statement.largest(deep)), run.check_far_cases]
    for stage in stages if mutant else [*stages, run.check_library]:
        try:
            stage()
        except OutOfTime:
            run.found.cut_short = STOPPED
        except Undecided as reason:
            run.found.cut_short = str(reason)
        found = run.report()
    return found
