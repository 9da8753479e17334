"""Deciding a linear system by a floating-point program whose answer is confirmed exactly."""

from dataclasses import dataclass
from typing import cast

from flint import fmpq

from theory.classes.parameters import Cell
from theory.explore.by_size.certificate import Contradiction
from theory.explore.by_size.grounding import Grounder
from theory.explore.by_size.linear_cases import Case, background, is_linear_atom, symmetry_groups
from theory.explore.by_size.symmetry import Groups, cell_orbit
from theory.explore.by_size.terms import ONE, Atom
from theory.explore.question import Question
from theory.subsets import NO_PURCHASE, bits
from theory.support.exact import Scalar
from theory.support.exact_lp import LinearProgram

_MARGIN = 0  # the column of the least slack in a strict inequality

_Row = tuple[str, tuple[tuple[int, Scalar], ...]]


@dataclass(frozen=True)
class LinearSolution:
    """A table that meets the system. It meets the assumptions too if they are all linear."""

    rows: dict[int, dict[int, Scalar]]
    meets_assumptions: bool


class _Reduced:
    """The assumptions' distinct rows, over one column for each orbit of cells."""

    def __init__(self, question: Question, grounder: Grounder, groups: Groups) -> None:
        self.groups = groups
        self.columns: dict[tuple[int, ...], int] = {}
        self._known: dict[Cell, int] = {}
        parts = list(background(grounder, question.assumptions, groups))
        self.is_complete = all(map(is_linear_atom, parts))
        self.rows = {self.row(a): a for a in cast(list[Atom], filter(is_linear_atom, parts))}

    def column(self, cell: Cell) -> int:
        if cell not in self._known:
            key = cell_orbit(cell, self.groups)
            self._known[cell] = self.columns.setdefault(key, len(self.columns) + 1)
        return self._known[cell]

    def row(self, atom: Atom) -> _Row:
        sums: dict[int, Scalar] = {}
        for cell, factor in atom.term.terms:
            sums[self.column(cell)] = sums.get(self.column(cell), 0) + factor
        return atom.relation, tuple(sorted(item for item in sums.items() if item[1]))


class LinearSearch:
    """Decides systems at one size, together with the linear parts of the assumptions."""

    def __init__(self, question: Question, grounder: Grounder) -> None:
        self._question, self._grounder = question, grounder
        self._reduced: dict[Groups, _Reduced] = {}

    def decide(self, case: Case) -> Contradiction | LinearSolution:
        groups = symmetry_groups(case, self._grounder.size)
        if groups not in self._reduced:
            self._reduced[groups] = _Reduced(self._question, self._grounder, groups)
        reduced = self._reduced[groups]
        rows = {**reduced.rows, **{reduced.row(atom): atom for atom in case}}
        # The constant is a variable too, so the zero point is feasible and the margin decides.
        program = LinearProgram(self._grounder.deadline)
        program.add_column(fmpq(1), {})
        for _ in reduced.columns:
            program.add_column(fmpq(0), {})
        for relation, entries in rows:
            margin = {_MARGIN: fmpq(-1)} if relation == ">" else {}
            program.add_row(fmpq(0), dict(entries) | margin, fmpq(0) if relation == "==" else None)
        unit = reduced.column(ONE)
        program.add_row(fmpq(0), {unit: fmpq(1), _MARGIN: fmpq(-1)}, None)
        program.add_row(None, {unit: fmpq(1)}, fmpq(1))
        optimum = program.solve()
        if not optimum.value:
            used = [(a, -optimum.dual[i]) for i, a in enumerate(rows.values()) if i in optimum.dual]
            return Contradiction(case, tuple(used))
        table = {
            mask: {
                choice: optimum.primal.get(reduced.column((choice, mask)), 0) / optimum.primal[unit]
                for choice in [*bits(mask), NO_PURCHASE]
            }
            for mask in range(1 << self._grounder.size)
        }
        return LinearSolution(table, reduced.is_complete)
