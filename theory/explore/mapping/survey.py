"""Settling many implications at once, so that one table or one proof answers several."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from theory.claims.syntax import Claim
from theory.explore.by_size.membership.deciding import placed
from theory.explore.by_size.one_size import SizeSearch, plain_tables
from theory.explore.by_size.vacuity import vacuity
from theory.explore.counterexample import (
    Counterexample,
    Point,
    confirm_table,
    first_violation,
    table_evaluator,
)
from theory.explore.exploration import for_all_sizes, proved
from theory.explore.question import Question
from theory.explore.verdict import BY_SIZE, PERHAPS_NOT_SMALLEST, Verdict, verdict_on
from theory.support.deadline import OutOfTime
from theory.support.status import Status
from theory.support.supervision import Watch

_TURNS = (0.5, 3.0, 20.0)  # seconds for one question, pass by pass
_SEARCHED_FIRST = 3  # most false implications fail by this size, and need no prover's time


class Arrow(NamedTuple):
    given: frozenset[str]
    claim: str


class _Example(NamedTuple):
    """It may be in doubt whether a table lies in a class, and then that is in neither set."""

    met: frozenset[str]
    failed: frozenset[str]
    point: Point


def consequences(given: Iterable[str], known: Iterable[Arrow]) -> set[str]:
    reached, rules = set(given), list(known)
    while new := {rule.claim for rule in rules if rule.given <= reached} - reached:
        reached |= new
    return reached


class Survey:
    """It reports each verdict as it improves, so the last one on an arrow stands."""

    def __init__(self, claims: dict[str, Claim], questions: list[Question], watch: Watch) -> None:
        self._claims = claims
        self._questions = {
            Arrow(
                frozenset(given.text for given in question.assumptions), question.claim.text
            ): question
            for question in questions
        }
        self._watch, self._deadline = watch, watch.deadline
        self._settled: dict[Arrow, Verdict] = {}
        self._distant: dict[Arrow, Verdict] = {}  # refuted, perhaps not at the least size
        self._proofs: dict[Arrow, Verdict] = {}  # those that do not follow from earlier ones
        self._holds_up_to = dict.fromkeys(self._questions, 0)
        self._gaps: dict[Arrow, tuple[str, ...]] = {}  # why the search could not be complete
        self._classes = list(dict.fromkeys(each for q in questions for each in q.claimed))
        self._inhabited: set[tuple[int, frozenset[str]]] = set()

    def run(self, max_n: int) -> tuple[Verdict, ...]:
        count = len(self._questions)
        for size in range(1, max_n + 1):
            pending = self._pending()
            for done, (arrow, found) in enumerate(self._search(pending, size), 1):
                self._record(arrow, size, found)
                self._watch.progress(
                    (size - 1) * count + done * count // len(pending), max_n * count
                )
            if size == min(_SEARCHED_FIRST, max_n):
                self._prove()
        return tuple(self._verdict(arrow, max_n) for arrow in self._questions)

    def _pending(self) -> list[Arrow]:
        return [arrow for arrow in self._questions if arrow not in self._settled]

    def _record(self, arrow: Arrow, size: int, found: Counterexample | None) -> None:
        is_next = self._holds_up_to[arrow] == size - 1
        if found:
            evidence = {
                "counterexample": found,
                "notes": () if is_next else (PERHAPS_NOT_SMALLEST,),
            }
            self._settle(
                arrow, verdict_on(self._questions[arrow], Status.REFUTED, size, BY_SIZE, **evidence)
            )
        elif is_next:
            self._holds_up_to[arrow] = size
            if arrow not in self._distant:
                self._report(verdict_on(self._questions[arrow], Status.UNKNOWN, size, BY_SIZE))

    def _report(self, verdict: Verdict) -> None:
        self._watch.report(
            replace(verdict, question=None)
        )  # which is large, and known to the caller

    def _settle(self, arrow: Arrow, verdict: Verdict) -> None:
        self._settled[arrow] = verdict
        self._report(verdict)

    def _prove(self) -> None:
        """Weaker assumptions go first, since their proofs serve the stronger ones too."""
        pending = self._pending()
        strength = {arrow.given: len(consequences(arrow.given, pending)) for arrow in pending}
        for arrow in sorted(pending, key=lambda arrow: (len(arrow.given), strength[arrow.given])):
            if arrow.claim in consequences(arrow.given, self._proofs):
                self._settle(arrow, self._chained(arrow))
            elif (verdict := for_all_sizes(self._questions[arrow], self._deadline)) is None:
                continue
            elif verdict.status is Status.PROVED:
                self._proofs[arrow] = verdict
                self._settle(arrow, verdict)
            else:
                self._distant[arrow] = verdict
                self._report(verdict)
        for arrow in self._pending():
            if arrow.claim in consequences(arrow.given, self._proofs):
                self._settle(arrow, self._chained(arrow))

    def _chained(self, arrow: Arrow) -> Verdict:
        links = list(self._proofs)
        for link in reversed(list(links)):
            if arrow.claim in consequences(
                arrow.given, (other for other in links if other != link)
            ):
                links.remove(link)
        used = [self._proofs[link] for link in links]
        chain = "; ".join(f"{' and '.join(link.assume)} ⇒ {link.claim}" for link in used)
        steps = tuple(dict.fromkeys(step for link in used for step in link.rests_on))
        method = "follows from proved implications"
        return proved(self._questions[arrow], method, (chain,), rests_on=steps)

    def _search(
        self, arrows: list[Arrow], size: int
    ) -> Iterator[tuple[Arrow, Counterexample | None]]:
        """The arrows that are decided at this size, each with its counterexample if it has one."""
        known = list(self._proofs)
        pool = [self._classified(size, point) for point in plain_tables(size)]

        def from_others(arrow: Arrow) -> Iterator[tuple[Arrow, Counterexample | None]]:
            fitting = (e.point for e in pool if arrow.given <= e.met and arrow.claim in e.failed)
            if point := next(fitting, None):
                yield arrow, confirm_table(self._questions[arrow], size, point)
            elif arrow.claim in consequences(arrow.given, known):
                yield arrow, None

        left_open = []
        for seconds in _TURNS:
            undecided = []
            for arrow in arrows:
                if answer := next(from_others(arrow), None):
                    yield answer
                    continue
                search = SizeSearch(self._questions[arrow], size, self._deadline.within(seconds))
                try:
                    outcome = search.run()
                except OutOfTime:
                    undecided.append(arrow)
                    continue
                if outcome.gap:
                    self._gaps.setdefault(arrow, (f"{outcome.gap}.",))
                    left_open.append(arrow)
                    continue
                if outcome.counterexample is None:
                    known.append(arrow)
                elif point := Point.of(outcome.counterexample):
                    pool.append(self._classified(size, point))
                yield arrow, outcome.counterexample
            arrows = undecided
        for arrow in (*left_open, *arrows):
            yield from from_others(arrow)

    def _classified(self, size: int, point: Point) -> _Example:
        for defined in self._classes:
            point = placed(point, [defined], self._deadline.within(_TURNS[0]))

        def meeting(in_doubt: bool) -> frozenset[str]:
            evaluator, claims = (
                table_evaluator(size, point, in_doubt=in_doubt),
                self._claims.items(),
            )
            assert evaluator
            return frozenset(
                name for name, claim in claims if not first_violation(claim, evaluator)
            )

        met = meeting(False)
        self._inhabited.add((size, met))
        return _Example(
            met, frozenset(self._claims) - (meeting(True) if self._classes else met), point
        )

    def _inherited(self, arrow: Arrow) -> Verdict | None:
        """Another arrow's counterexample, if the proofs show that it refutes this one too."""
        implied = consequences({arrow.claim}, self._proofs)
        fitting = [
            verdict
            for other, verdict in (self._distant | self._settled).items()
            if verdict.status is Status.REFUTED
            and other.claim in implied
            and arrow.given <= consequences(other.given, self._proofs)
        ]
        if not fitting:
            return None
        found, own = min(fitting, key=lambda verdict: verdict.n or 0), self._questions[arrow]
        given = " and ".join(found.assume)
        origin = f"It meets {given} and violates {found.claim}; proved implications do the rest."
        notes = (
            (origin,) if self._holds_up_to[arrow] + 1 == found.n else (origin, PERHAPS_NOT_SMALLEST)
        )
        return replace(
            found,
            assume=tuple(a.text for a in own.assumptions),
            claim=arrow.claim,
            notes=notes,
            question=own,
        )

    def _verdict(self, arrow: Arrow, max_n: int) -> Verdict:
        question, reach = self._questions[arrow], self._holds_up_to[arrow]
        found = self._distant | self._settled
        verdict = found[arrow] if arrow in found else self._inherited(arrow)
        if verdict is None:
            verdict = verdict_on(question, Status.HOLDS, reach, BY_SIZE)
            if reach < max_n:
                verdict = replace(verdict, status=Status.UNKNOWN, notes=self._gaps.get(arrow, ()))
        if verdict.status in (Status.PROVED, Status.HOLDS) and self._is_vacuous(arrow, max_n):
            return verdict_on(question, Status.VACUOUS, max_n, BY_SIZE)
        return verdict

    def _is_vacuous(self, arrow: Arrow, max_n: int) -> bool:
        met_at = {size for size, met in self._inhabited if arrow.given <= met}
        return (
            len(met_at) < max_n
            and vacuity(self._questions[arrow], max_n, self._deadline, met_at).is_vacuous
        )
