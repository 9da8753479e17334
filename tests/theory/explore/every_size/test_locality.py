"""A clause is local only if dropping the products that it does not name changes nothing."""

import pytest

from theory.axioms import parse_claim
from theory.explore.every_size.locality import beyond_named, settled, survives_restriction
from theory.explore.question import Question
from theory.logic.searching.diagram import Search
from theory.logic.searching.rounds import Stuck
from theory.support.deadline import Deadline


def clause_of(condition, loops="for j in N for k in N"):
    (clause,) = parse_claim(f"all({condition} {loops})").clauses
    return clause


@pytest.mark.parametrize(
    ("condition", "is_local"),
    [
        ("P(j, {j, k}) <= P0({j} | {k})", True),
        ("P0(N & {j}) <= P0({j, k} - N)", True),
        ("P0({j} ^ {k}) <= len({j, k})", True),
        ("sum(P(i, {j, k}) for i in {j, k} if i != j) <= 1", True),
        ("{j} <= N - {k}", True),
        ("N - {k} >= {j}", True),
        ("P(j, N) <= P0({k})", False),
        ("implies(j != k, P(j, N) <= P0({k}))", False),
        ("P0(N - {j}) <= P0({k})", False),
        ("P0({j} | N) <= P0({k})", False),
        ("P0({j} ^ N) <= P0({k})", False),
        ("P0({j}) <= len(N)", False),
        ("H(j, {j, k}) >= 0", False),
        ("weight({j}) >= 0", False),
        ("sum(P(i, {i}) for i in N) <= 1", False),
        ("sum(P(i, {i}) for i in {j, k} if P0(N) > 0) <= 1", False),
        ("N <= {j, k}", False),
        ("{j, k} >= N", False),
        ("{j, k} == N", False),
        ("{j} < N", False),
        ("P0({i for i in N if i != j}) <= 0", False),
    ],
)
def test_what_is_local(condition, is_local):
    clause = clause_of(condition)
    assert (not beyond_named(clause), survives_restriction(clause)) == (is_local, is_local)


def test_a_set_variable_must_lie_within_the_named_products_of_a_claim_but_not_of_an_assumption():
    assert not beyond_named(clause_of("P0(S) <= P0({j})", "for j in N for S in subsets({j})"))
    anywhere = clause_of("P0(S) <= P0({j})", "for j in N for S in subsets(N)")
    assert (bool(beyond_named(anywhere)), survives_restriction(anywhere)) == (True, True)


def test_of_the_claims_on_h_only_its_sign_survives_restriction():
    assert all(map(survives_restriction, parse_claim("block_marschak").clauses))
    assert not survives_restriction(clause_of("H0(S) <= 1 / 2", "for S in subsets(N)"))


def by_locality(condition, *assume):
    question = Question.parse(f"all({condition} for i in N for j in N for k in N)", assume)
    return settled(question, *question.claim.clauses, Search(Deadline(30)))


@pytest.mark.parametrize("n", [1, 2, 3])
def test_every_size_up_to_the_named_products_is_searched(n):
    assert by_locality(f"len({{i, j, k}}) != {n} or P0({{i, j, k}}) > 0").n == n


def test_a_failure_that_a_dropped_assumption_rules_out_is_no_counterexample():
    with pytest.raises(Stuck):
        by_locality("P0({i, j, k}) > 0", "regularity", "P0(N) > 0")
