"""The map of implications among named axioms, from single assumptions and from pairs."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from theory.axioms import AXIOMS, CLASSES, Axiom, parse_claim
from theory.claims.cells import TableCells
from theory.claims.evaluator import Evaluator
from theory.claims.syntax import Claim
from theory.explore.by_size.workload import require_fit
from theory.explore.counterexample import Counterexample, confirm_table, first_violation
from theory.explore.explorer import for_all_sizes, verdict_on
from theory.explore.question import Question, checked_axioms
from theory.explore.verdict import Verdict
from theory.support.deadline import Deadline, OutOfTime, interruptible
from theory.support.display import Block, Displayable, Grid
from theory.support.errors import InputError, quoted, require_one_of
from theory.support.status import Status

__all__ = ["ImplicationMap", "implication_map"]

_Arrow = tuple[frozenset[str], str]  # assumptions, claim
_TRUE = (Status.PROVED, Status.HOLDS)
_TURNS = (0.5, 3.0, 20.0)  # seconds for one question, pass by pass


@dataclass(frozen=True)
class ImplicationMap(Displayable):
    """A verdict for each claim under each single assumption and each pair."""

    names: tuple[str, ...]
    implications: tuple[Verdict, ...]

    def verdict(self, assume: str | Iterable[str], claim: str) -> Verdict:
        """The verdict behind one arrow, or the counterexample behind a missing one."""
        given = {assume} if isinstance(assume, str) else set(assume)
        for verdict in self.implications:
            if verdict.claim == claim and set(verdict.assume) == given:
                return verdict
        raise InputError(f"the map has no entry for {quoted(sorted(given))} and {quoted(claim)}")

    @property
    def arrows(self) -> tuple[Verdict, ...]:
        """The implications that stand, less those of a pair in which one assumption suffices."""
        true = [verdict for verdict in self.implications if verdict.status in _TRUE]
        single = {(v.assume[0], v.claim) for v in true if len(v.assume) == 1}
        return tuple(
            v
            for v in true
            if len(v.assume) == 1 or not any((a, v.claim) in single for a in v.assume)
        )

    def to_dict(self) -> dict[str, Any]:
        return {"implications": [verdict.to_dict() for verdict in self.implications]}

    def _blocks(self) -> list[Block]:
        def mark(given: str, claim: str) -> str:
            if given == claim:
                return "·"
            verdict = self.verdict(given, claim)
            marks = {
                Status.PROVED: "all",
                Status.HOLDS: f"≤{verdict.n}",
                Status.REFUTED: f"x{verdict.n}" + "*" * bool(verdict.notes),
            }
            return marks.get(verdict.status, "?")

        numbers = [str(number) for number in range(1, len(self.names) + 1)]
        matrix = [
            [f"{number} {given}", *(mark(given, claim) for claim in self.names)]
            for number, given in zip(numbers, self.names)
        ]
        pairs: dict[tuple[str, ...], list[str]] = {}
        for verdict in self.arrows:
            if len(verdict.assume) == 2:
                reach = "all" if verdict.status is Status.PROVED else f"≤{verdict.n}"
                pairs.setdefault(verdict.assume, []).append(f"{verdict.claim} ({reach})")
        blocks: list[Block] = [
            "Does the row imply the column? all: proved; ≤n: holds up to n products; "
            "xn: smallest counterexample (xn*: perhaps not smallest); ?: unknown or vacuous.",
            Grid(["", *numbers], matrix),
        ]
        if pairs:
            rows = [[" + ".join(given), ", ".join(claims)] for given, claims in pairs.items()]
            blocks.append(Grid(["pair", "implies, where neither does alone"], rows))
        tally = [
            f"{count} {status}"
            for status in Status
            if (count := sum(verdict.status is status for verdict in self.implications))
        ]
        return [*blocks, f"{len(self.implications)} questions: {', '.join(tally)}."]


def _consequences(given: frozenset[str], known: Iterable[_Arrow]) -> set[str]:
    reached, rules = set(given), list(known)
    while new := {claim for needs, claim in rules if needs <= reached} - reached:
        reached |= new
    return reached


class _Survey:
    """Works size by size, so that one table or one implication answers many questions."""

    def __init__(
        self, claims: dict[str, Claim], own: tuple[Axiom, ...], deadline: Deadline
    ) -> None:
        self.claims, self.own, self.deadline = claims, own, deadline
        self.settled: dict[_Arrow, Verdict] = {}
        self.proofs: list[_Arrow] = []
        self.distant: dict[_Arrow, Verdict] = {}  # refuted, perhaps past the sizes searched
        self.inhabited: set[tuple[int, frozenset[str]]] = set()

    def question(self, arrow: _Arrow) -> Question:
        given = tuple(claim for name, claim in self.claims.items() if name in arrow[0])
        return Question(given, self.claims[arrow[1]], self.own)

    def prove(self, arrows: list[_Arrow]) -> None:
        direct = {}
        for arrow in arrows:
            question = self.question(arrow)
            if question.assumes(question.claim):
                direct[arrow] = verdict_on(question, Status.PROVED, None, "by definition")
            elif question.assumes("csm") and not question.beyond("csm"):
                verdict = for_all_sizes(question, self.deadline)
                if verdict is not None and verdict.status is Status.PROVED:
                    direct[arrow] = verdict
                elif verdict is not None:
                    self.distant[arrow] = verdict
        self.proofs = list(direct)
        for arrow in arrows:
            if arrow in direct:
                self.settled[arrow] = direct[arrow]
            elif arrow[1] in _consequences(arrow[0], self.proofs):
                method = "follows from proved implications"
                self.settled[arrow] = verdict_on(self.question(arrow), Status.PROVED, None, method)

    def search(
        self, arrows: list[_Arrow], size: int
    ) -> Iterator[tuple[_Arrow, Counterexample | None]]:
        """The arrows that are decided at this size, each with its counterexample if it has one."""
        from theory.explore.by_size.one_size import SizeSearch, plain_tables

        known, pool = list(self.proofs), [self._classified(size, t) for t in plain_tables(size)]
        for seconds in _TURNS:
            undecided = []
            for arrow in arrows:
                given, claim = arrow
                question = self.question(arrow)
                rows = next((r for met, r in pool if given <= met and claim not in met), None)
                if rows is not None:
                    yield arrow, confirm_table(question, size, rows)
                    continue
                if claim in _consequences(given, known):
                    yield arrow, None
                    continue
                try:
                    found = (
                        SizeSearch(question, size, self.deadline.within(seconds))
                        .run()
                        .counterexample
                    )
                except OutOfTime:
                    undecided.append(arrow)
                    continue
                if found is None:
                    known.append(arrow)
                elif found.table:
                    pool.append(self._classified(size, TableCells.of(found.table).rows))
                yield arrow, found
            arrows = undecided

    def _classified(self, size: int, rows: Any) -> tuple[frozenset[str], Any]:
        evaluator = Evaluator(TableCells(size, rows))
        met = frozenset(
            n for n, claim in self.claims.items() if not first_violation(claim, evaluator)
        )
        self.inhabited.add((size, met))
        return met, rows

    def is_vacuous(self, arrow: _Arrow, max_n: int) -> bool:
        from theory.explore.by_size.vacuity import vacuity

        met_at = {size for size, met in self.inhabited if arrow[0] <= met}
        if len(met_at) == max_n:
            return False
        return vacuity(self.question(arrow), max_n, self.deadline, met_at).is_vacuous


def implication_map(
    names: Iterable[str] | None = None,
    *,
    axioms: Iterable[Axiom] = (),
    max_n: int = 4,
    pairs: bool = True,
    time_limit: float | None = 300,
    progress: Callable[[int, int], None] | None = None,
) -> ImplicationMap:
    """Settle which of the named axioms and classes imply which; by default all, and `axioms`.

    >>> found = implication_map(["csm", "regularity"], max_n=2)
    >>> found.verdict("csm", "regularity").status, found.verdict("regularity", "csm").status
    ('proved', 'refuted')
    """
    own = checked_axioms(axioms)
    available = [*CLASSES, *AXIOMS, *(axiom.name for axiom in own)]
    chosen = tuple(dict.fromkeys(available if names is None else names))
    for name in chosen:
        require_one_of("an axiom's name", name, available)
    if len(chosen) < 2 or max_n < 1:
        raise InputError("a map needs two axioms or more, and --max-n of at least 1")
    survey = _Survey({name: parse_claim(name, own) for name in chosen}, own, Deadline(time_limit))
    require_fit(survey.claims.values(), max_n)
    groups = [g for count in (1, 2)[: 1 + pairs] for g in itertools.combinations(chosen, count)]
    arrows = [(frozenset(g), claim) for g in groups for claim in chosen if claim not in g]
    with interruptible(survey.deadline):
        return ImplicationMap(chosen, _settle(survey, arrows, max_n, progress))


def _settle(
    survey: _Survey, arrows: list[_Arrow], max_n: int, progress: Callable[[int, int], None] | None
) -> tuple[Verdict, ...]:
    survey.prove(arrows)
    reach = dict.fromkeys(arrows, 0)
    for size in range(1, max_n + 1):
        pending = [arrow for arrow in arrows if arrow not in survey.settled]
        for done, (arrow, found) in enumerate(survey.search(pending, size), 1):
            if found:
                notes = () if reach[arrow] == size - 1 else ("A smaller one is not ruled out.",)
                evidence = {"counterexample": found, "notes": notes}
                question = survey.question(arrow)
                survey.settled[arrow] = verdict_on(
                    question, Status.REFUTED, size, "search by size", **evidence
                )
            elif reach[arrow] == size - 1:
                reach[arrow] = size
            if progress:
                progress(
                    (size - 1) * len(arrows) + done * len(arrows) // len(pending),
                    max_n * len(arrows),
                )
    verdicts = []
    for arrow in arrows:
        verdict, question = (survey.distant | survey.settled).get(arrow), survey.question(arrow)
        if verdict is None:
            status = Status.HOLDS if reach[arrow] == max_n else Status.UNKNOWN
            verdict = verdict_on(question, status, reach[arrow], "search by size")
        if verdict.status in _TRUE and survey.is_vacuous(arrow, max_n):
            verdict = verdict_on(question, Status.VACUOUS, max_n, "search by size")
        verdicts.append(verdict)
    return tuple(verdicts)
