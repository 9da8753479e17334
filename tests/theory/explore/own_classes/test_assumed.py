"""A user's class as an assumption: the search, the fuzzer, the strategy, the map and discovery."""

import contextlib
import json
import re
from collections import Counter
from fractions import Fraction
from itertools import permutations

import pytest
import z3
from hypothesis import given, settings, strategies as st

from csm_workbench import read_axioms
from tests import oracles
from tests.own_classes import (
    LITERATURE,
    PythonClass,
    compare_with_python,
    generated_class,
    verdicts_in_each_order,
)
from theory import InputError, define
from theory.classes.members import FlawedClass
from theory.explore import class_samples, discover, explore, fuzz, implication_map, smt2_query

PYTHON = {own.name: PythonClass(own.text) for own in LITERATURE[:12]}
BETTER_ONES_TAKE = (
    "all(P(j, S) <= P(j, S - {k}) for S in subsets(N) for j in S for k in S & above(j))"
)
ROWS = [
    ("consideration", "symmetric_cannibalization and diminishing_cannibalization", None),
    ("rankings", "submodular_demand and subadditive", None),
    ("luce", "iia and threshold_improves", None),
    ("mixed_logit", "iia", 2),
    ("mixed_logit", "threshold_improves", 2),
    ("manzini_mariotti", "i_asymmetry and i_independence and rum", None),
    ("manzini_mariotti", "symmetric_cannibalization", 2),
    ("manzini_mariotti", "weak_stochastic_transitivity", 3),
    ("categories", "i_asymmetry and rum", None),
    ("categories", "i_independence", 2),
    ("weighted", "diminishing_cannibalization and rum", None),
    ("weighted", "symmetric_cannibalization", 2),
    ("brady_rehbeck", "regularity", 2),
    ("random_attention", "regularity", 2),
    ("random_attention", BETTER_ONES_TAKE, None),
    ("markov_chain", "iia", 2),
    ("elimination_by_aspects", "iia", 2),
]  # fmt: skip


@pytest.mark.slow(sample=5)
@pytest.mark.parametrize(("assume", "claim", "size"), ROWS)
def test_known_results(assume, claim, size):
    verdict = explore(claim, assume, axioms=LITERATURE, max_n=3, all_n=False)
    assert (verdict.status, verdict.n) == (("refuted", size) if size else ("holds", 3))
    assert "smaller counterexample" not in str(verdict)
    if found := verdict.counterexample:
        assert PYTHON[assume].table(found.table.products, found.parameters) == found.table


def test_generated_classes_and_claims_agree_with_python():
    outcomes = Counter(compare_with_python(seed, seconds=2) for seed in range(30))
    assert min(outcomes[kind] for kind in ("holds", "refuted", "refused")) >= 3


@settings(max_examples=40)
@given(st.integers(0, 99), st.data())
def test_drawn_parameters_give_the_drawn_table_according_to_python(seed, data):
    text = LITERATURE[seed].text if seed < 12 else generated_class(seed)
    own = define(text)
    with contextlib.suppress(FlawedClass):
        table, parameters = data.draw(class_samples(own[0], own, 2, 2 if seed in (10, 11) else 3))
        assert PythonClass(text).table(table.products, parameters) == table


def test_mixed_numbers_never_hold():
    verdict = explore("regularity", "mixed_logit", axioms=LITERATURE, max_n=3, all_n=False)
    assert (verdict.status, verdict.n) == ("unknown", 1)
    assert "mixed numbers" in verdict.notes[0]
    # Three different customers are needed, so the search misses this one, and must not deny it.
    own = define(
        """
        class three:
            x: mixed[number]
            assert x == 0 or x == 1 / 2 or x == 1
            def P(j, S): return x ** len(S) / len(S)
        """
    )
    one, two = "P(j, {j})", "(1 - P0(S))"
    ways = f"{one} == {two} or {one} == 2 * {two} or 3 * {one} == 1 + 2 * {two}"
    claim = f"all({ways} for S in subsets(N) if len(S) == 2 for j in S)"
    assert explore(claim, "three", axioms=own, max_n=2).status == "unknown"
    assert fuzz(claim, "three", axioms=own, max_n=2).status == "refuted"


def test_an_order_is_fixed_without_losing_the_instances_that_it_tells_apart():
    last = "all(P(j, N) == P(j, {j}) for j in N if len(above(j)) != 2)"
    assert explore(last, "manzini_mariotti", axioms=LITERATURE).n == 2
    third = "all(P(j, N) == P(j, {j}) for j in N if len(above(j)) == 2)"
    assert explore(third, "categories", axioms=LITERATURE).n == 3


def test_two_classes_have_parameters_of_their_own():
    both = ["manzini_mariotti", "categories"]
    found = explore("iia", both, axioms=LITERATURE).counterexample
    for name in both:
        own = {k.split(".")[1]: v for k, v in found.parameters.items() if k.startswith(name)}
        assert PYTHON[name].table(found.table.products, own) == found.table
    claim = "all(P(j, {j}) == P(k, {k}) for j in N for k in N)"
    assert explore(claim, ["luce", "consideration"], axioms=LITERATURE, max_n=2).status == "holds"


def test_a_class_may_only_declare_an_order_for_axioms():
    own = define(
        """
        class preference:
            over: order
        better_sells_more: all(P(k, S) >= P(j, S) for S in subsets(N) for j in S for k in S & over(j))
        """
    )
    given = ["preference", "better_sells_more"]
    assert explore("weak_stochastic_transitivity", given, axioms=own, max_n=3).status == "refuted"
    strict = [*given, "all(P(j, S) != P(k, S) for S in subsets(N) for j in S for k in S - {j})"]
    assert explore("weak_stochastic_transitivity", strict, axioms=own, max_n=3).status == "proved"
    found = explore("better_sells_more", ["preference", "mnl"], axioms=own).counterexample
    best, worst = found.parameters["over"]
    assert found.attractions[best] < found.attractions[worst]
    assert fuzz("better_sells_more", "preference", axioms=own, max_n=3).n == 2


def test_what_is_refuted_without_the_class_is_not_refuted():
    verdict = explore(
        "symmetric_cannibalization", ["rum", "consideration"], axioms=LITERATURE, max_n=3
    )
    assert verdict.status == "proved"
    assert explore("regularity", ["rum", "luce"], axioms=LITERATURE, max_n=3).status == "proved"
    assert explore("iia", ["luce", "P0(N) == 0"], axioms=LITERATURE, max_n=2).status == "vacuous"


def test_an_irrational_parameter_is_given_exactly():
    own = define(
        "class own:\n x: number\n assert 2 * x * x == 1 and x > 0\n def P(j, S): return x / len(S)"
    )
    found = explore("P0(N) > 1 / 2", "own", axioms=own).counterexample
    assert found.parameters["x"] ** 2 == Fraction(1, 2)
    assert json.loads(json.dumps(found.to_dict()))["parameters"] == {"x": "sqrt(2)/2"}


CHANCES = "g: number[product]\n assert all(0 < g(k) < 1 for k in N)\n"
FLAWS = [
    ("def P(j, S): return 1 / 4", "line 2: the chances in {a, b, c, d, e} add up to 5/4, above 1"),
    (
        "C: mixed[set]\n def P(j, S): return 1 / len(C & S)",
        "line 3: P.a, {a}. divides by zero.*C = {}",
    ),
    ("x: number\n assert x <= 1\n def P(j, S): return x / len(S)", "line 4: .* which is negative"),
    (CHANCES + " def P(j, S): return g(j)", "line 4: the chances in {a, b}.*g.b. = "),
    ("def P(j, S): return 1 / len(S)\n def P0(S): return 0", "line 3: P0.{}. is 0, but P leaves 1"),
    (
        "x: number\n assert x > 1\n assert x * x < 1\n def P(j, S): return 0",
        "line 3, 4: no parameters",
    ),
]


@pytest.mark.parametrize(("lines", "message"), FLAWS)
def test_a_flawed_class_is_refused_although_a_prover_answers_first(lines, message):
    own = define(f"class own:\n {lines}")
    for claim, assume in (("P0(N) >= 0", "own"), ("own", "csm")):
        with pytest.raises(InputError, match=f"class own, {message}"):
            explore(claim, assume, axioms=own)
    with pytest.raises(InputError, match="class own"):
        implication_map(["own", "iia"], axioms=own, max_n=5)


def test_p0_may_use_p():
    own = define(
        "class own:\n def P(j, S): return 1 / (1 + len(S))\n def P0(S): return 1 - sum(P(j, S) for j in N)"
    )
    assert explore("iia", "own", axioms=own, max_n=3, all_n=False).status == "holds"


@pytest.mark.parametrize(
    ("assume", "claim", "max_n", "fits"),
    [("rankings", "iia", 8, 6), ("random_attention", "iia", 9, 6), ("csm", "categories", 9, 7)],
)
def test_a_question_too_large_is_refused_with_a_size_that_fits(assume, claim, max_n, fits):
    with pytest.raises(InputError, match=f"too large at n = {max_n}.*max_n={fits} fits"):
        explore(claim, assume, axioms=LITERATURE, max_n=max_n)


@pytest.mark.parametrize("claim", ["regularity", "iia", "categories"])
def test_the_plain_query_agrees(claim):
    verdict = explore(claim, "manzini_mariotti", axioms=LITERATURE, max_n=2, all_n=False)
    solver = z3.Solver()
    solver.from_string(smt2_query(verdict))
    assert (solver.check() == z3.sat) == (verdict.status == "refuted")


def test_fuzzing_shrinks_the_parameters():
    found = fuzz("iia", "mixed_logit", axioms=LITERATURE).counterexample
    assert (found.n, len(found.parameters["types"])) == (2, 2)
    assert PYTHON["mixed_logit"].table(found.table.products, found.parameters) == found.table
    tested = fuzz("regularity", "manzini_mariotti", axioms=LITERATURE, max_n=6, samples=20)
    assert tested.status == "tested"
    assert tested.n > 4
    assert fuzz("categories", "csm", axioms=LITERATURE, max_n=3).status == "refuted"
    assert (
        fuzz(
            "mixed_logit", "regularity and P0(N) == 0", axioms=LITERATURE, max_n=2, samples=10
        ).status
        == "unknown"
    )


def test_the_map_places_a_class_among_ours():
    found = implication_map(["csm", "rum", "intervals", "categories"], axioms=LITERATURE, max_n=3)
    marks = {(*v.assume, v.claim): (v.status, v.n) for v in found.implications if not v.assume[1:]}
    assert marks["intervals", "csm"] == marks["categories", "rum"] == ("proved", None)
    assert marks["csm", "intervals"] == ("refuted", 3)
    assert marks["rum", "categories"] == ("refuted", 2)
    # It is true, but weighted has no exact description.
    assert explore("weighted", "csm", axioms=LITERATURE, max_n=2).status == "unknown"


@pytest.mark.parametrize(
    ("name", "size", "dimension", "facets", "identified"),
    [("intervals", 4, 10, 11, True), ("rankings", 3, 12, 16, False), ("categories", 3, 7, 8, True),
     ("random_attention", 2, 4, 6, False)],
)  # fmt: skip
def test_discovered_laws_are_true_and_enough(name, size, dimension, facets, identified):
    found = discover(size, name, axioms=LITERATURE)
    assert (found.dimension, found.facets, found.identified) == (dimension, facets, identified)
    laws = [law.claim for law in (*found.equations, *found.inequalities)]
    assert all(law.startswith("all") for law in laws)
    here = f"len(N) == {size}"
    assert explore(laws, [name, here], axioms=LITERATURE, max_n=size, all_n=False).status == "holds"
    order = next((key for key, sort in PYTHON[name].sorts.items() if sort == "order"), "unused")
    own = define(f"class line:\n    {order}: order", LITERATURE)
    assert (
        explore(name, ["line", here, *laws], axioms=own, max_n=size, all_n=False).status == "holds"
    )


def test_the_corners_of_a_polytope_with_numbers_agree_with_ppl():
    pytest.importorskip("ppl")
    own = define(
        """
        class capped:
            g: number[product]
            assert all(0 <= g(k) <= 1 / 2 for k in N) and sum(g(k) for k in N) <= 1
            def P(j, S): return g(j)
        """
    )
    half = Fraction(1, 2)
    corners = [
        [half * (k in part) for k in "abc"] for part in oracles.subsets("abc") if len(part) < 3
    ]
    found = discover(3, "capped", axioms=own)
    dimension, facets = oracles.facets_by_ppl(corners)
    assert (found.types, found.dimension, found.facets) == (7, dimension, len(facets))


@pytest.mark.parametrize("name", ["luce", "weighted", "mixed_logit"])
def test_discovery_refuses_what_is_no_polytope(name):
    with pytest.raises(InputError, match="no polytope"):
        discover(2, name, axioms=LITERATURE)


def test_the_commands(csm, examples, tmp_path):
    own = ("--axioms", examples / "classes.txt")
    run = csm("explore", *own, "--assume", "categories", "--claim", "i_independence", "--json")
    assert (run.status, sorted(run.json["parameters"]["above"])) == (1, ["a", "b"])
    assert sum(Fraction(each["weight"]) for each in run.json["parameters"]["types"]) == 1
    shown = csm("explore", *own, "--assume", "brady_rehbeck", "--claim", "regularity").out
    assert re.search(r"above +a > b\nu\(\{\}\) ", shown)
    assert (
        csm("discover", *own, "--assume", "categories", "--n", 2, "-o", tmp_path / "laws").status
        == 0
    )
    assert (
        explore("equation_1", "categories", axioms=read_axioms(tmp_path / "laws"), max_n=3).status
        == "proved"
    )


OVERLAPPING = define("""
class independent:
    a: number[product]
    assert all(a(k) >= 0 for k in N) and sum(a(k) for k in N) <= 1
    def P(j, S): return a(j)

class even:
    def P(j, S): return 1 / len(N)

class even_too:
    def P(j, S): return 2 / (2 * len(N))

class menu:
    u: number[set]
    assert all(u(T) >= 0 for T in subsets(N))
    def P(j, S): return 1 / (len(S) + u(S))
""")


@pytest.mark.parametrize(
    "classes", [*permutations(["independent", "even"]), ("independent", "even", "even_too")]
)
def test_each_assumed_class_binds_the_table(classes):
    options = {"axioms": OVERLAPPING, "max_n": 2}
    assert explore("P0(N) >= 0", [*classes, "P0(N) * P0(N) > 0"], **options).status == "vacuous"
    assert explore("P0(N) * P0(N) == 0", classes, all_n=False, **options).status == "holds"


@pytest.mark.slow(sample=0)
def test_verdicts_do_not_depend_on_the_order_of_the_assumptions():
    statuses = set()
    for seed in range(35, 45):
        verdicts = verdicts_in_each_order(seed)
        assert len(set(verdicts.values())) == 1, verdicts
        statuses |= {status for status, _ in verdicts.values()}
    assert statuses >= {"proved", "holds", "refuted", "vacuous"}


@pytest.mark.parametrize(
    ("claim", "status"),
    [
        ("u({k for k in N if u(N) > 1}) >= u(N)", "refuted"),
        ("all(u({k for k in S if u(S - {j}) > u(N)}) >= u(S) for S in subsets(N) for j in S)", "refuted"),
        ("implies(u(N) > 1, u({k for k in N if u(N) > 1}) == u(N))", "proved"),
    ],
)  # fmt: skip
def test_a_number_may_decide_the_set_that_it_is_taken_at(claim, status):
    assert explore(claim, "menu", axioms=OVERLAPPING, max_n=2).status == status


@pytest.mark.parametrize(
    ("assume", "claim", "status", "n"),
    [
        ("consideration", "mean(len(C)) * mean(len(C)) <= mean(len(C) ** 2)", "holds", 2),
        ("consideration", "mean(len(C)) * mean(len(C)) >= mean(len(C) ** 2)", "refuted", 1),
        ("consideration", "all(mean(r(j) if j in C else 0) <= r(j) for j in N)", "holds", 2),
        ("rankings", "mean(len(liked)) ** 2 <= len(N)", "refuted", 2),
    ],
)
def test_a_mean_in_a_claim_that_is_not_linear(assume, claim, status, n):
    verdict = explore(claim, assume, axioms=LITERATURE, max_n=2, all_n=False)
    assert (verdict.status, verdict.n) == (status, n)
