"""Judging one axiom on a table: its worst violation, beyond the table's tolerance."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from theory.axioms import AXIOMS, parse_claim
from theory.claims.cells import Priced, TableCells
from theory.claims.evaluator import COMPARE, Evaluator
from theory.claims.violations import Scan, Violation, describe
from theory.masks import has_remainders, rows_of, uncertainty_of, universe_of
from theory.subsets import NO_PURCHASE
from theory.support.deadline import Deadline
from theory.support.exact import Scalar, to_fast
from theory.table import ChoiceTable

__all__ = ["Finding"]

AUDITED = (
    "default_regularity",
    "symmetric_cannibalization",
    "regularity",
    "diminishing_cannibalization",
    "block_marschak",
    "submodular_demand",
    "iia",
)

# On a full table each of these is equivalent to its axiom, whose instances are sums of its own.
ONE_STEP = {
    "regularity": "all(P0(S - {k}) >= P0(S) and all(P(j, S - {k}) >= P(j, S) for j in S - {k})"
    " for S in subsets(N) for k in S)",
    "diminishing_cannibalization": "all(P(j, S - {k, m}) - P(j, S - {m}) >= P(j, S - {k}) - P(j, S)"
    " for S in subsets(N) for j in S for k in S - {j} for m in S - {j, k})",
    "submodular_demand": "all(P0(S - {j}) + P0(S - {k}) <= P0(S) + P0(S - {j, k})"
    " for S in subsets(N) for j in S for k in S - {j})",
}
_OVER_PAIRS = {*ONE_STEP, "iia"}  # axioms whose definition compares two assortments
MAX_PAIRED_ASSORTMENTS = 256
MAX_DIMINISHING_PRODUCTS = 12


@dataclass(frozen=True)
class Finding:
    """Whether an axiom holds. `holds` is `None` if it was not decided, and `note` says why."""

    holds: bool | None
    witness: Violation | None = None
    note: str = ""

    def to_dict(self) -> dict[str, Any]:
        witness = self.witness.to_dict() if self.witness else None
        return {"holds": self.holds, "witness": witness, "note": self.note}


class _Ball:
    """A number known to within a radius."""

    def __init__(self, centre: Scalar, radius: Scalar = 0) -> None:
        self.centre, self.radius = centre, radius

    def __add__(self, other: "_Ball") -> "_Ball":
        return _Ball(self.centre + other.centre, self.radius + other.radius)

    def __sub__(self, other: "_Ball") -> "_Ball":
        return _Ball(self.centre - other.centre, self.radius + other.radius)

    def __mul__(self, other: "_Ball") -> "_Ball":
        spread = abs(self.centre) * other.radius + abs(other.centre) * self.radius
        return _Ball(self.centre * other.centre, spread + self.radius * other.radius)


class _RoundedCells(Priced):
    def __init__(self, table: ChoiceTable, cells: TableCells) -> None:
        self.size, self._table, self._cells = cells.size, table, cells

    def probability(self, choice: int, assortment: int) -> _Ball:
        radius = to_fast(uncertainty_of(self._table, choice, assortment))
        return _Ball(self._cells.probability(choice, assortment), radius)

    def block_marschak(self, choice: int, assortment: int) -> _Ball:
        widest = self.size if choice == NO_PURCHASE and has_remainders(self._table) else 1
        radius: Fraction = (
            self._table.tolerance * widest * 2 ** (self.size - assortment.bit_count())
        )
        return _Ball(self._cells.block_marschak(choice, assortment), to_fast(radius))


def judge(name: str, table: ChoiceTable, cells: TableCells, deadline: Deadline) -> Finding:
    """Evaluate an audited axiom, in the form and up to the size that the table allows."""
    text, note = AXIOMS[name].claim, ""
    if name in _OVER_PAIRS and len(rows_of(table)) > MAX_PAIRED_ASSORTMENTS:
        if not table.is_full or name not in ONE_STEP:
            return Finding(None, note=f"skipped above {MAX_PAIRED_ASSORTMENTS} assortments")
        if name == "diminishing_cannibalization" and cells.size > MAX_DIMINISHING_PRODUCTS:
            return Finding(None, note=f"skipped above {MAX_DIMINISHING_PRODUCTS} products")
        text, note = ONE_STEP[name], "checked one product at a time"
    scan = Scan(parse_claim(text), cells, None if table.is_full else rows_of(table))
    rounded = Evaluator(_RoundedCells(table, cells), lambda value: _Ball(to_fast(value)))
    worst, largest, decided, is_excused = None, 0, 0, False
    for clause in scan.claim.clauses:
        evaluator, relation = scan.evaluator(clause), COMPARE[clause.body.value]
        left, right = map(evaluator.compile, clause.body.args)
        balls = list(map(rounded.compile, clause.body.args))
        for env in evaluator.assignments(clause.loops)([0] * scan.claim.slots):
            try:
                gap = left(env) - right(env)
            except KeyError:  # an assortment that was not observed
                continue
            decided += 1
            if not decided % 4096 and deadline.expired:
                return Finding(False if worst else None, worst, "stopped at the time limit")
            if relation(gap, 0) or abs(gap) <= largest:
                continue
            is_excused = True
            if not table.tolerance or abs(gap) > sum(ball(env).radius for ball in balls):
                worst, largest = describe(clause, env, evaluator, universe_of(table)), abs(gap)
    if is_excused and not worst and text != AXIOMS[name].claim:
        return Finding(None, note="each single step is within tolerance, but their sums may not be")
    if worst:
        return Finding(False, worst, note)
    if not decided and not table.is_full:
        return Finding(None, note="no instance lies within the observed assortments")
    if not table.is_full:
        note = "on the observed assortments"
    return Finding(
        True, note=", ".join(filter(None, [note, "within tolerance" * bool(table.tolerance)]))
    )
