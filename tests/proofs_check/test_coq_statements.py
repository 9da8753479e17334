"""A claim's statement in Coq means what our evaluator takes the claim to mean. No prover is used."""

import random
from fractions import Fraction

import pytest

from proofs_check.assistant.tools import OPTIONS, run
from proofs_check.verdicts.refuting import fractions
from proofs_check.verdicts.statement import NAMED, proposition
from tests.conjectures import any_conjecture
from theory.axioms import parse_claim
from theory.explore.counterexample import Point, first_violation, table_evaluator
from theory.subsets import NO_PURCHASE, bits
from theory.support.deadline import Deadline
from theory.support.exact import to_fast

EACH = "for S in subsets(N) for j in S"
EDGES = [
    f"all(P(j, S) / P0(S) >= 0 {EACH})",
    f"all(not P(j, S) / P0(S) < 0 {EACH})",
    "all(0 * (1 / len(S)) == 0 for S in subsets(N))",
    "all((1 / len(S) if S != {} else 0) <= 1 for S in subsets(N))",
    "all(max(r(k) for k in S) >= 0 for S in subsets(N))",
    "all(min(P(k, T) for T in subsets(S) for k in T) > 0 for S in subsets(N) if S != {})",
    "all(P0(S) ** (1 - len(S)) > 0 for S in subsets(N))",
    "all(comb(len(S) - 1, 1) >= 0 for S in subsets(N))",
    "all(factorial(len(S)) >= harmonic(len(S)) for S in subsets(N))",
    "all(len(S ^ T) == len(S | T) - len(S & T) for S in subsets(N) for T in subsets(N))",
    "all(len(T) < len(S) for S in subsets(N) for T in subsets(N) if T < S)",
    f"all(len({{k for k in S if r(k) >= r(j)}}) == 1 {EACH})",
    "all(P(p, R) <= 1 - P0(R) - 1 / 1234567 for R in subsets(N) for p in R)",
    "all(P0(S) ** len({j for j in S if len(S) + 1 > 2}) < 1 for S in subsets(N) if len(S) > 1)",
    "any(P(fun, N) > P(idle, N) for fun in N for idle in N)",
]


def a_point(seed, size):
    """Small whole shares, so that zeros and ties are common."""
    source, rows = random.Random(seed), {}
    for offered in range(1 << size):
        shares = {choice: source.choice([0, 1, 1, 2]) for choice in [*bits(offered), NO_PURCHASE]}
        shares[NO_PURCHASE] += not any(shares.values())
        rows[offered] = {c: Fraction(share, sum(shares.values())) for c, share in shares.items()}
    return rows, {product: source.randrange(3) for product in bits((1 << size) - 1)}


def goal(text, seed, size):
    """What our evaluator says of the claim on a table, as a goal for Coq; and its answer."""
    claim, (rows, revenues) = parse_claim(text), a_point(seed, size)
    point = Point(
        {offered: {c: to_fast(v) for c, v in row.items()} for offered, row in rows.items()},
        {product: to_fast(revenue) for product, revenue in revenues.items()},
    )
    is_true = first_violation(claim, table_evaluator(size, point)) is None
    cells = fractions(rows[s].get(1 << j, 0) for s in range(1 << size) for j in range(size))
    return is_true, (
        "Goal (fun (R : realFieldType) (N : finType) (p : N -> {set N} -> R) (r : N -> R) =>\n"
        f"{'' if is_true else '~ '}{proposition(claim)}) _ _ (table_at {size} {cells})\n"
        f"(fun j : 'I_{size} => entry rationals {fractions(revenues.values())} j).\n"
        "Proof. cbv beta. by_evaluation. Qed.\n"
    )


def ask(folder, goals):
    opening = "From CSM Require Import Statements Witnesses.\nLocal Open Scope ring_scope.\n"
    (folder / "Meaning.v").write_text(opening + "".join(goals))
    return run("compile", [*OPTIONS, "Meaning.v"], folder, Deadline(300))


@pytest.mark.parametrize(
    ("texts", "size"),
    [(EDGES * 2, 2), ([*NAMED] * 2, 2), (NAMED, 3), ([any_conjecture(s)[0] for s in range(40)], 2)],
    ids=["edges", "named", "named on three", "generated"],
)
def test_coq_evaluates_a_statement_as_our_evaluator_does(compiled_coq, texts, size):
    truths, goals = zip(*(goal(text, seed, size) for seed, text in enumerate(texts)))
    is_accepted, output = ask(compiled_coq, goals)
    assert is_accepted, output
    assert {*truths} == {True, False}


def test_that_comparison_notices_a_statement_that_divides_by_zero(compiled_coq, monkeypatch):
    monkeypatch.setattr("proofs_check.verdicts.statement.Writer.defined", lambda *_: [])
    is_accepted, output = ask(compiled_coq, [goal(EDGES[2], 0, 2)[1]])
    assert not is_accepted
    assert '"true" with "false"' in output
