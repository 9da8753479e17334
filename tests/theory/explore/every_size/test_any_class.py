"""The prover on a class's formula: what it reaches, and what each of its guards is for."""

import pytest

from tests import class_conjectures
from tests.every_n import FOR_EVERY_N, GOALS, MORE_CLASSES, OF_MORE_CLASSES
from tests.guards import EACH, FAULTS, GUARDS, OWN, SETS, TEXT, planted
from tests.own_classes import PythonClass
from theory import define
from theory.explore import explore
from theory.explore.every_size import givens
from theory.explore.every_size.limits import Limit, is_closed
from theory.explore.every_size.lowering import lowered
from theory.explore.every_size.prover import prove
from theory.explore.question import Question
from theory.logic.regions import Obstacle
from theory.logic.searching import models
from theory.logic.searching.smt import Undecided
from theory.logic.terms import YES
from theory.support.deadline import Deadline


def outcome(claim, assume):
    return prove(Question.parse(claim, assume, OWN), Deadline(30))


@pytest.mark.slow(sample=10)
@pytest.mark.parametrize(("assume", "claim"), FOR_EVERY_N + GOALS + OF_MORE_CLASSES)
def test_known_results_are_proved_checked_and_explained(assume, claim):
    verdict = explore(claim, assume, axioms=MORE_CLASSES, max_n=2, explain=True)
    assert (verdict.status, verdict.is_checked, verdict.presumes) == ("proved", True, ())
    # The one term of a sum over subsets that is not zero has no name, so that step is left to the machine.
    assert verdict.explanation.is_complete == ("sum(weight(C)" not in claim)


@pytest.mark.parametrize(
    ("assume", "claim"),
    [
        ("budget", "P0(N) == 0"),
        ("signed", f"all(sum(w(k) for k in S) >= -len(S) {SETS})"),
        ("tiring", f"all(P0(S | {{k}}) >= P0(S) {SETS} for k in N if S != {{}})"),
        ("tagged", f"all(P(j, S) == P(k, S | {{j}}) {EACH} for k in S)"),
        (["csm", "all(r(k) <= 3 for k in N)"], f"all(Rev(S) <= 3 {SETS})"),
        (["mnl", "all(P(k, {k}) <= 1/2 for k in N)"], f"all(P0(S) * (1 + len(S)) >= 1 {SETS})"),
        ("csm", f"all(implies(P(j, S) == 0, P(j, {{j}}) == 0) {EACH})"),
    ],
)
def test_asserts_and_assumptions_are_used(assume, claim):
    assert outcome(claim, assume).is_proof


@pytest.mark.parametrize(
    ("assume", "claim"),
    [
        ([], "all(H(j, N) == P(j, N) for j in N)"),
        ([], f"all(P0(S) >= 0 if all(P(k, S) >= 0 for k in S) else P0(S) > 2 {SETS})"),
        ("budget", f"all(prod(1 / (1 + g(k)) for k in S) <= 1 {SETS})"),
        ("budget", f"all(prod(1 + g(k) for k in S) >= 1 {SETS})"),
        ("budget", f"all(sum(g(k) / (sum(g(i) for i in S) - g(k) + 1) for k in S) >= 0 {SETS})"),
    ],
    ids=["H", "a quantifier as a test", "small factors", "large factors", "a sum in its own terms"],
)
def test_the_search_brings_in_the_facts_that_a_construct_needs(assume, claim):
    assert outcome(claim, assume).is_proof


@pytest.mark.parametrize("n", range(6, 10))
def test_a_trap_keeps_its_smallest_counterexample(n):
    for assume, claim in [
        ("consideration", f"all({n - 1} * P(j, S) >= P(j, {{j}}) {EACH})"),
        ("categories", f"all(len(S) * P0(S) <= {n - 1} {SETS})"),
        ("luce", f"all(sum(P(j, {{j}}) for j in S) <= {n - 1} {SETS})"),
        ("signed", f"all(sum(min(w(k), 1) for k in S) <= {n - 1} {SETS})"),
        ("budget", f"any({n - 1} * P(j, N) >= 1 for j in N)"),
    ]:  # fmt: skip
        verdict = explore(claim, assume, axioms=OWN, max_n=2)
        assert (verdict.status, verdict.n, verdict.notes) == ("refuted", n, ()), claim
        if assume in ("signed", "budget"):
            text = next(part for part in TEXT.split("\n\n") if f"class {assume}" in part).strip()
            table, parameters = verdict.counterexample.table, verdict.counterexample.parameters
            assert PythonClass(text).table(table.products, parameters) == table


@pytest.mark.parametrize("guard", GUARDS)
def test_each_guard_is_all_that_keeps_a_false_claim_from_being_proved(guard, monkeypatch):
    fault, (assume, claim) = GUARDS[guard]
    assert not outcome(claim, assume).is_proof
    if guard in FAULTS:
        with planted(fault, monkeypatch):
            assert outcome(claim, assume).is_proof


@pytest.mark.parametrize(("name", "flaw"), [("fading", "which is negative"), ("holed", "by zero")])
def test_a_proof_says_so_if_the_class_stops_giving_a_table(name, flaw):
    verdict = explore(f"all(P(j, S) <= 1 {EACH})", name, axioms=OWN)
    assert (verdict.status, verdict.to_dict()["presumes"]) == ("proved", [name])
    assert "every number" not in str(verdict)
    assert flaw in str(verdict)


@pytest.mark.parametrize("name", ["tiring", "tagged", "categories", "manzini_mariotti", "weighted"])
def test_a_class_that_always_gives_a_table_needs_no_such_caveat(name):
    verdict = explore(f"all(P(j, S) <= 1 {EACH})", name, axioms=OWN)
    assert (verdict.status, verdict.presumes) == ("proved", ())


@pytest.mark.parametrize(
    ("claim", "is_true"),
    [
        (f"all(Rev(S) <= max(r(j) for j in S) {SETS} if len(S) > 0)", True),
        (f"all(Rev(S) < max(r(j) for j in S) {SETS} if len(S) > 0)", False),
        (f"all(Rev(S) <= max(r(j) for j in S) {SETS})", False),
        (f"all(Rev(S) >= min(r(j) for j in S) {SETS} if len(S) > 0)", False),
        (f"all(Rev(S) <= r(j) {EACH})", False),
        (f"all(H0(S) >= 0 {SETS} if S == N)", True),
        (f"all(H0(S) >= 0 {SETS} if S != N)", False),
        (f"all(H0(S) >= 0 {SETS} if len(N - S) <= 1)", False),
    ],
)
def test_revenue_as_a_mean_and_h_at_all_products_prove_only_what_is_true(claim, is_true):
    assume = ["rum"] if "Rev" in claim else []
    assert outcome(claim, assume).is_proof == is_true
    assert (explore(claim, assume, max_n=3).status != "refuted") == is_true


@pytest.mark.parametrize(("bound", "is_true"), [(2, False), (1, True)])
def test_two_tests_that_read_alike_are_not_taken_for_one(bound, is_true):
    least, capped = "min(2, r(k), 1, r(k))", f"r(k) if r(k) <= {bound} else 1"
    claim = f"all(sum({least} for k in S) == sum({capped} for k in S) {SETS})"
    assert (explore(claim, ["csm"], max_n=1, all_n=False).status != "refuted") == is_true
    assert is_true or not outcome(claim, ["csm"]).is_proof


@pytest.mark.parametrize("name", ["built_in", "logit", "Logit"])
def test_a_users_parameter_is_never_taken_for_that_of_a_built_in_class(name):
    own = define(f"class {name}:\n    v: number[product]")
    verdict = explore("all(v(j) > 0 for j in N)", ["mnl", name], axioms=own)
    assert (verdict.status, verdict.n) == ("refuted", 1)


@pytest.mark.parametrize(("variable", "is_alike"), [("c", True), ("d", False)])
def test_a_claim_is_an_assumption_only_if_its_variables_are_bound_alike(variable, is_alike):
    """A chain of comparisons holds its middle twice, with one slot for both loops."""
    ones, sells = "sum(1 for a in N)", "any(all(P(@, {@}) > 0 for d in N) for c in N)"
    assume = f"(0 <= {ones} and {ones} <= len(N)) == {sells.replace('@', 'c')}"
    claim = f"(0 <= {ones} <= len(N)) == {sells.replace('@', variable)}"
    assert Question.parse(claim, assume).assumes(claim) == is_alike
    assert outcome(claim, assume).is_proof == is_alike


def test_what_the_arguments_of_max_share_does_not_outlive_its_loop():
    total = "sum(max(r(k) + r(j), r(k) + 1) for k in S)"
    assert outcome(f"all(implies({total} > 1, P0(S) < 1) {EACH})", ["mnl"]).is_proof


def test_an_assert_that_fails_in_a_part_of_the_products_is_not_used_there():
    verdict = explore("all(P(j, {j}) == 1 for j in N)", "budget", axioms=OWN)
    assert (verdict.status, verdict.n) == ("refuted", 2)


@pytest.mark.parametrize(
    ("assume", "claim", "words"),
    [
        ("brady_rehbeck", f"all(P(j, S) > 0 {EACH})", "a sum over subsets"),
        (
            "consideration",
            f"all(sum(P(j, S) for j in S) ** 2 <= 2 {SETS})",
            "could hold for each single customer",
        ),
        ("manzini_mariotti", f"all(Rev(S) * P0(S) <= Rev(S) {SETS})", "`above(j)` differs between"),
    ],
)
def test_an_obstacle_is_told_in_the_users_terms(assume, claim, words):
    assert words in " ".join(outcome(claim, assume).clauses[0].reasons)


@pytest.mark.slow(sample=0)
def test_generated_classes_and_claims_agree_with_python_up_to_seven_products():
    kinds = [class_conjectures.compare_for_every_n(seed, seconds=2)[-1] for seed in range(40)]
    assert min(map(kinds.count, ("proved", "refuted"))) >= 7


def test_that_comparison_notices_a_prover_without_its_guard(monkeypatch):
    monkeypatch.setattr(
        class_conjectures, "a_class", lambda seed: TEXT.split("\n\n")[1].replace("signed", "own")
    )
    claim = (["S in subsets(N)"], "sum(w(k) for k in S) >= 0")
    monkeypatch.setattr(class_conjectures, "a_claim", lambda seed, python: claim)
    fault, _ = GUARDS["a total has the sign of its terms"]
    with planted(fault, monkeypatch), pytest.raises(AssertionError):
        class_conjectures.compare_for_every_n(0)


def test_an_explanation_names_the_bounds_and_the_sets_that_it_uses():
    claim = f"all(P(j, S) <= P(j, {{j}}) {EACH})"
    text = str(explore(claim, "tiring", axioms=OWN, explain=True).explanation)
    assert "a ≤ 1 (term by term, by the definition of tiring)" in text
    claim = f"all(P(j, S) <= u(S) + u(S - {{j}}) {EACH})"
    text = str(explore(claim, "tagged", axioms=OWN, explain=True).explanation)
    assert "u(S ∖ {j}) ≥ 0 (by the definition of tagged)" in text


def test_sums_over_subsets_are_compared_term_by_term():
    claim = "all(sum(P(j, S) for S in subsets(N)) <= sum(P(j, {j}) for S in subsets(N)) for j in N)"
    assert "term by term" in outcome(claim, ["regularity"]).proofs[0].methods


@pytest.mark.parametrize(
    ("claim", "is_kept"),
    [
        ("min(P0(N), 1 / 2) >= P0(N)", True),
        ("max(P0(N), 1 / 2) >= P0(N)", True),
        ("max(P0(N), 1 / 2) == P0(N)", True),
        ("(P0(N) if len(N) > 1 else 0) ** len(N) >= P0(N)", True),
        ("not P0(N) > 1 / 2", True),
        ("sum(P(j, N) for j in N) <= 1", True),
        ("any(P(j, N) >= 1 / 2 for j in N if P(j, {j}) >= 1 / 2)", True),
        ("len(N) > 1 or all(P(j, N) <= 0 for j in N if P(j, {j}) < 1)", True),
        ("P0(N) > 0", False),
        ("P0(N) != 1", False),
        ("(1 if P0(N) > 0 else 0) >= P0(N)", False),
        ("sum(1 for j in N if P(j, N) > 0) >= 1", False),
        ("len({j for j in N if P(j, N) > 0}) >= 1", False),
        ("all(P(k, {j for j in N if P(j, N) > 0}) <= P0(N) for k in N)", False),
        ("1 / P0(N) >= 1 or len(N) > 1", False),
        ("2 ** len(N) * P0(N) >= 0 and any(P(j, N) > 0 for j in N)", False),
        ("any(P(j, N) >= 0 for j in N if P(j, {j}) > 0)", False),
        ("len(N) > 1 or all(P(j, N) <= 0 for j in N if P(j, {j}) <= 0)", False),
    ],
)
def test_a_limit_keeps_only_a_closed_condition(claim, is_kept):
    clauses = Question.parse(claim).claim.clauses
    assert all(is_closed(lowered(clause).goal.term) for clause in clauses) == is_kept


def test_the_exact_checker_does_not_vouch_for_a_limit():
    assert not Limit(YES).is_confirmed()


def test_a_parameter_that_may_be_zero_is_no_safe_divisor():
    assert outcome("all(g(k) / g(k) <= 1 for k in N)", "budget").counterexample.n == 2


@pytest.mark.parametrize("name", givens.LEMMAS)
def test_what_the_prover_takes_as_known_is_true(name):
    text = " ".join(givens.LEMMAS[name][0].split())
    assumed = ["iia"] if name == "transitive" else []
    assert explore(text, assumed, max_n=3, all_n=False).status == "holds"


def test_a_binomial_coefficient_is_read_only_of_whole_numbers():
    def read(upper):
        (clause,) = Question.parse(f"all(comb({upper}, 1) >= P0(S) {SETS})").claim.clauses
        return lowered(clause).goal.term

    assert read("len(S) + 1").ops
    with pytest.raises(Obstacle):
        read("len(S) + 0.5")


def test_a_stall_at_one_bound_loses_no_counterexample(monkeypatch):
    within, stalls = models._Search.within, []

    def stalling(search, most, wishes=()):
        if most == 8:
            stalls.append(most)
            raise Undecided
        return within(search, most, wishes)

    monkeypatch.setattr(models._Search, "within", stalling)
    found = outcome(f"all(5 * P(j, S) >= P(j, {{j}}) {EACH})", "csm").counterexample
    assert (found.n, bool(stalls)) == (6, True)
