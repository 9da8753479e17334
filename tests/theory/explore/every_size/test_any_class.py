"""The prover that reads a class's formula: what it reaches, and what each of its guards is for."""

from types import SimpleNamespace

import pytest

from tests import class_conjectures
from tests.every_n import FOR_EVERY_N, GOALS
from tests.own_classes import LITERATURE, PythonClass
from theory import define
from theory.explore import explore
from theory.explore.every_size import built_in, locality, mixing, on_diagrams, own_class, rewriting
from theory.explore.every_size.all_sizes import prove
from theory.explore.every_size.venn import formulas, numbers, totals
from theory.explore.question import Question
from theory.support.deadline import Deadline
from theory.support.rational_functions import NOT_NEGATIVE

SETS, EACH = "for S in subsets(N)", "for S in subsets(N) for j in S"
TEXT = """
class slip:
    above: order
    C: mixed[set]
    def P(j, S): return 1 if j in C and S & C & above(j) == {} else 0
    def P0(S): return 1 if S & C == {} or len(S) >= 7 else 0

class signed:
    w: number[product]
    assert all(w(k) >= -1 for k in N) and all(w(k) >= 0 for k in N if len(N) < 7)
    def P(j, S): return 1 / len(S)

class budget:
    g: number[product]
    assert all(g(k) >= 0 for k in N) and sum(g(k) for k in N) == 1
    def P(j, S): return g(j)

class tiring:
    stay: number
    assert 1 / 2 <= stay <= 1
    def P(j, S): return stay ** len(S) / len(S)

class tagged:
    u: number[set]
    assert all(0 <= u(T) <= 1 for T in subsets(N))
    def P(j, S): return u(S) / len(S)

class fading:
    C: mixed[set]
    def P(j, S): return (1 - len(S) / 6) / len(S & C) if j in C else 0

class holed:
    def P(j, S): return (len(S) - 7) / (len(S) - 7) / len(S)
"""
OWN = define(TEXT, LITERATURE)


def outcome(claim, assume):
    return prove(Question.parse(claim, assume, OWN), Deadline(30))


@pytest.mark.parametrize(("assume", "claim"), FOR_EVERY_N + GOALS)
def test_known_results_are_proved_checked_and_explained(assume, claim):
    verdict = explore(claim, assume, axioms=LITERATURE, max_n=2, explain=True)
    assert (verdict.status, verdict.is_checked) == ("proved", True)
    assert verdict.explanation.is_complete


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


def trusting(self, deadline):
    self._formulas = self._formulas.with_stated_no_purchase()
    return ()


def one_customer(clause):
    return tuple(part._replace(customers=(0,)) for part in AMONG_CUSTOMERS(clause))


AMONG_CUSTOMERS = mixing.among_customers
NEVER_ZERO = "all(P0(S) <= 0 or P0(S) >= 1 for S in subsets(N))"
GUARDS = {
    "convexity": (
        (mixing, "part_not_convex", lambda node, truth: None),
        ("categories", f"all(P0(S) * P0(S) >= P0(S) {SETS})"),
    ),
    "a customer for each alternative": ((mixing, "among_customers", one_customer), ("csm", NEVER_ZERO)),
    "a share is never negative": (
        (mixing, "_is_share", lambda node: True),
        ("csm", "all(implies(2 * P0({j}) - 1 == 0, False) for j in N)"),
    ),
    "a stated P0 is proved first": (
        (own_class.OwnClass, "_trust_no_purchase", trusting),
        ("slip", f"all(P0(S) == 1 {SETS} if len(S) >= 7)"),
    ),
    "a range holds for every index and size": (
        (formulas, "_is_everywhere", lambda clause, number: True),
        ("signed", "all(w(k) >= 0 for k in N)"),
    ),
    "a total has the sign of its terms": (
        (totals, "ranges", SimpleNamespace(ANYWHERE=NOT_NEGATIVE)),
        ("signed", f"all(sum(w(k) for k in S) >= 0 {SETS})"),
    ),
    "the other sets' terms must be defined": (
        (numbers, "is_always_defined", lambda node: True),
        (["csm", "weight({}) == 0"], "sum(weight(C) / len(C) for C in subsets(N)) >= 0"),
    ),
    "a factor of a sum must be defined": (
        (rewriting, "is_always_defined", lambda node: True),
        ("True", f"all(1 / len(S) * sum(P(j, S) for j in S) >= 0 {SETS})"),
    ),
    "a limit keeps only closed conditions": (
        (built_in, "not_closed", lambda clause: None),
        ("iia", f"all(P(j, S) > 0 {EACH})"),
    ),
    "the terms of a limit need not meet an assumption": (
        (built_in.Attractions, "admits", lambda self, assumption: True),
        (["iia", "P0(N) == 0"], "P0(N) >= 1"),
    ),
    "weights of any sign may cancel": (
        (built_in.SignedTypes, "admits", lambda self, assumption: True),
        (["symmetric_cannibalization", "all(P(j, {j}) == 0 for j in N)"], f"all(P(j, S) == 0 {EACH})"),
    ),
    "an assumption on a mixture is none on its customers": (
        (on_diagrams, "as_restriction", lambda clause: None if clause.loops else clause),
        (["rum", "P0(N) <= 1/2"], "P0(N) == 0"),
    ),
    "an assumption must survive restriction": (
        (locality, "survives_restriction", lambda assumption: True),
        ("sum(P(k, N) for k in N) == 1", "all(P(j, {j}) == 1 for j in N)"),
    ),
}  # fmt: skip


@pytest.mark.parametrize("guard", GUARDS)
def test_each_guard_is_all_that_keeps_a_false_claim_from_being_proved(guard, monkeypatch):
    patch, (assume, claim) = GUARDS[guard]
    assert not outcome(claim, assume).is_proof
    monkeypatch.setattr(*patch)
    assert outcome(claim, assume).is_proof


@pytest.mark.parametrize(("name", "flaw"), [("fading", "is -1/6"), ("holed", "by zero")])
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


def test_what_the_arguments_of_max_share_does_not_outlive_its_loop():
    total = "sum(max(r(k) + r(j), r(k) + 1) for k in S)"
    assert outcome(f"all(implies({total} > 1, P0(S) < 1) {EACH})", ["mnl"]).is_proof


def test_an_assert_that_fails_in_a_part_of_the_products_is_not_used_there():
    verdict = explore("all(P(j, {j}) == 1 for j in N)", "budget", axioms=OWN)
    assert (verdict.status, verdict.n) == ("refuted", 2)


@pytest.mark.parametrize(
    ("assume", "claim", "words"),
    [
        ("brady_rehbeck", f"all(P(j, S) > 0 {EACH})", "in `P(j, S)`, `sum(u(T | {j}) for T in"),
        ("rankings", f"all(sum(P(j, S) for j in S) ** 2 <= 2 {SETS})", "need not survive mixing"),
        ("manzini_mariotti", f"all(Rev(S) * P0(S) <= Rev(S) {SETS})", "`above(j)` differs between"),
    ],
)
def test_an_obstacle_is_told_in_the_users_terms(assume, claim, words):
    assert words in " ".join(outcome(claim, assume).clauses[0].reasons)


def test_generated_classes_and_claims_agree_with_python_up_to_seven_products():
    kinds = [class_conjectures.compare_for_every_n(seed, seconds=2)[1] for seed in range(40)]
    assert min(map(kinds.count, ("proved", "refuted"))) >= 7


def test_that_comparison_notices_a_prover_without_its_guard(monkeypatch):
    monkeypatch.setattr(totals, "ranges", SimpleNamespace(ANYWHERE=NOT_NEGATIVE))
    monkeypatch.setattr(
        class_conjectures, "a_class", lambda seed: TEXT.split("\n\n")[1].replace("signed", "own")
    )
    claim = (["S in subsets(N)"], "sum(w(k) for k in S) >= 0")
    monkeypatch.setattr(class_conjectures, "a_claim", lambda seed, python: claim)
    with pytest.raises(AssertionError):
        class_conjectures.compare_for_every_n(0)


def test_an_explanation_names_the_bounds_and_the_sets_that_it_uses():
    claim = f"all(P(j, S) <= P(j, {{j}}) {EACH})"
    text = str(explore(claim, "tiring", axioms=OWN, explain=True).explanation)
    assert "From a > 0, a ≤ 1 and b ≥ 0 we get" in text
    claim = f"all(P(j, S) <= u(S) + u(S - {{j}}) {EACH})"
    text = str(explore(claim, "tagged", axioms=OWN, explain=True).explanation)
    assert "a = u(S)" in text
    assert "c = u(S ∖ {j})" in text
