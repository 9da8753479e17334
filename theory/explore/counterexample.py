"""The gate that every counterexample passes: exact evaluation, with no solver."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from theory.claims.cells import ModelCells, TableCells
from theory.claims.evaluator import Env, Evaluator
from theory.claims.syntax import Claim, Clause, Kind
from theory.claims.violations import Violation, describe, failure_test, number_text
from theory.explore.question import Question
from theory.identification import identify
from theory.masks import table_from_masks, universe_of
from theory.model import Model
from theory.subsets import NO_PURCHASE, bits
from theory.support.display import Block, Displayable
from theory.support.errors import InputError
from theory.support.exact import Scalar, from_fast, to_fast
from theory.table import ChoiceTable, table_grid
from theory.universe import Universe, default_names

__all__ = ["Counterexample"]

_MAX_TABULATED = 6


@dataclass(frozen=True)
class Counterexample(Displayable):
    """Choice probabilities that meet the assumptions, and an instance of the claim that fails.

    `table` is `None` for a model too large to tabulate and for irrational probabilities, which are
    in `irrational` as exact SymPy expressions, by assortment and choice.
    """

    n: int
    witness: Violation
    table: ChoiceTable | None = None
    model: Model | None = None
    irrational: Mapping[tuple[str, ...], Mapping[str | None, Any]] | None = None

    def to_dict(self) -> dict[str, Any]:
        document: dict[str, Any] = {"witness": self.witness.to_dict()}
        document["irrational"] = self.irrational is not None
        if self.table:
            document |= self.table.to_dict()
        if self.irrational:
            document["table"] = [
                {"assortment": list(names), "choice": c or "none", "probability": number_text(p)}
                for names, row in self.irrational.items()
                for c, p in row.items()
            ]
        if self.model:
            document["model"] = self.model.to_dict()
        return document

    def _blocks(self) -> list[Block]:
        blocks = self.witness._blocks()
        if self.model:
            blocks += self.model._blocks()
        elif self.table:
            blocks += self.table._blocks()
        elif self.irrational:
            universe = Universe(default_names(self.n))
            rows = {
                universe.mask(names): {universe.choice_bit(c): p for c, p in row.items()}
                for names, row in self.irrational.items()
            }
            blocks += ["This counterexample is irrational, and is given exactly."]
            blocks += [table_grid(universe, rows)]
        return blocks


def first_violation(claim: Claim, evaluator: Evaluator) -> Violation | None:
    universe = Universe(default_names(evaluator.cells.size))
    for clause in claim.clauses:
        fails = failure_test(evaluator, clause)
        for env in evaluator.assignments(clause.loops)([0] * claim.slots):
            if fails(env):
                return describe(clause, env, evaluator, universe)
    return None


def table_evaluator(size: int, rows: Mapping[int, Mapping[int, Scalar]]) -> Evaluator | None:
    """An evaluator on the rows, if they are a full table of probabilities."""
    for mask in range(1 << size):
        row = rows[mask]
        if (
            set(row) != {*bits(mask), NO_PURCHASE}
            or sum(row.values()) != 1
            or min(row.values()) < 0
        ):
            return None
    zero = 0 * rows[0][NO_PURCHASE]
    return Evaluator(TableCells(size, rows), lambda value: zero + to_fast(value))


def confirm_table(
    question: Question, size: int, rows: Mapping[int, Mapping[int, Scalar]]
) -> Counterexample | None:
    """The counterexample, if the table meets every assumption and violates the claim."""
    evaluator = table_evaluator(size, rows)
    if evaluator is None or not (witness := first_violation(question.claim, evaluator)):
        return None
    if any(first_violation(assumption, evaluator) for assumption in question.assumptions):
        return None
    universe = Universe(default_names(size))
    if hasattr(rows[0][NO_PURCHASE], "expression"):
        expressions = {
            universe.names(mask): {universe.choice_name(c): p.expression for c, p in row.items()}
            for mask, row in rows.items()
            if mask
        }
        return Counterexample(size, witness, irrational=expressions)
    exact_rows = {mask: {c: from_fast(p) for c, p in row.items()} for mask, row in rows.items()}
    table, model = table_from_masks(universe.products, exact_rows), None
    if question.assumes("csm"):
        with contextlib.suppress(InputError):
            model = identify(table)
    return Counterexample(size, witness, table, model)


def confirm_model(model: Model, clause: Clause, env: Env) -> Counterexample | None:
    """The counterexample, if this is an instance of the clause and the model violates it."""
    evaluator = Evaluator(ModelCells(model))
    for loop in clause.loops:
        value = env[loop.slot]
        if value & ~evaluator.compile(loop.domain)(env):
            return None
        if loop.kind is Kind.PRODUCT and value.bit_count() != 1:
            return None
        if not all(evaluator.compile(condition)(env) for condition in loop.filters):
            return None
    if not failure_test(evaluator, clause)(env):
        return None
    size, witness = len(model.products), describe(clause, env, evaluator, universe_of(model))
    return Counterexample(size, witness, model.table() if size <= _MAX_TABULATED else None, model)
