"""Right theorems are proved, and a mistake gets its line and its cause."""

import textwrap
from fractions import Fraction
from pathlib import Path

import pytest

from tests.every_n import proved_examples
from tests.own_classes import LITERATURE
from theory import InputError, define
from theory.explore import explore, prove

EXAMPLES = (Path(__file__).parents[4] / "examples/theorems.txt").read_text()


def theorem(head, *lines):
    return f"@theorem\ndef {head}:\n" + textwrap.indent("\n".join(lines), "    ") + "\n"


def last_of(text, **options):
    return prove(text, axioms=LITERATURE, **{"max_n": 3} | options).theorems[-1]


@pytest.mark.slow(sample=0)
def test_the_examples_are_proved_with_every_step():
    result = proved_examples()
    assert len(result.theorems) == 19
    assert [each.name for each in result if not (each.is_done and each.verdict.is_checked)] == []
    assert [each.name for each in result if each.verdict.presumes] == [
        "attention_reveals_preference"
    ]


RIGHT = {
    "branches": theorem(
        "t(z: number)",
        "claim(z * z >= 0)",
        "if z > 0:\n    assert z * z > 0",
        "elif z < 0:\n    assert z * z > 0",
        "else:\n    assert z == 0",
    ),
    "the claim under two conditions": theorem(
        "t(y: number, z: number)",
        "claim(y * y + z * z >= 0)",
        "if y > 0:\n    if z > 0:\n        assert y * y + z * z >= 0",
    ),
    "a pick in a block": theorem(
        "t(S: set)",
        "claim(S == {} or any(r(k) == max(r(i) for i in S) for k in S))",
        "if S != {}:\n    k = pick(k for k in S if r(k) == max(r(i) for i in S))",
        "    assert r(k) >= 0, 'as revenues are'",
    ),
    "a wider class": theorem(
        "u(S: set, j: product)", "assume(rum, j in S)", "claim(P(j, S) <= P(j, {j}))"
    )
    + theorem("t(j: product)", "assume(luce)", "claim(P(j, N) <= P(j, {j}))", "u(N, j)"),
    "a call under a condition": theorem("u()", "assume(len(N) == 1)", "claim(len(N) < 2)")
    + theorem("t()", "claim(len(N) != 1 or len(N) < 2)", "if len(N) == 1:\n    u()"),
    "an axiom as a step": theorem(
        "t(j: product)", "assume(csm)", "claim(P(j, N) <= P(j, {j}))", "assert regularity"
    ),
    "a product as a witness": "class has_best:\n    b: product\n"
    "    assert all(P(k, N) <= P(b, N) for k in N)\n"
    + theorem(
        "t()", "claim(has_best)", "b = pick(k for k in N if P(k, N) == max(P(i, N) for i in N))"
    ),
    "a def with statements": "def gain(j, S):\n    rest = S - {j}\n    if j in S:\n"
    "        return P0(rest) - P0(S)\n    return 0\n"
    + theorem("t(S: set, j: product)", "assume(regularity)", "claim(gain(j, S) >= 0)"),
    "a contradiction": theorem(
        "t(S: set)", "claim(len(S) >= 0)", "if len(S) < 0:\n    assert False"
    ),
    "the user's own pick": "def pick(S): return len(S)\n"
    + theorem("t(S: set)", "claim(len(S) >= 0)", "m = pick(S)", "assert m >= 0"),
}


@pytest.mark.parametrize("name", RIGHT)
def test_each_kind_of_step(name):
    found = last_of(RIGHT[name])
    assert (found.is_done, found.checked_by) == (True, "exact arithmetic"), str(found)


def test_a_false_step_gets_a_counterexample_with_the_names_of_the_proof():
    found = last_of(
        theorem(
            "t(S: set, j: product)",
            "assume(csm, j in S)",
            "claim(P(j, S) <= 1)",
            "lost = P(j, {j}) - P(j, S)",
            "assert lost <= 1/2",
            "assert lost >= 0",
            "assert lost == 0",
        )
    )
    assert (found.status, found.is_done) == ("proved", False)
    (step,) = [each for each in found.failures if each.line == 6]
    assert [(each.line, each.verdict.n) for each in found.failures] == [(6, 3), (8, 2)]
    assert step.verdict.counterexample.witness.condition.startswith("lost <= 1")
    table, at = step.verdict.counterexample.table, step.verdict.counterexample.witness.bindings
    lost = table.probability(at["j"], [at["j"]]) - table.probability(at["j"], at["S"])
    assert Fraction(step.names["lost"]) == lost > Fraction(1, 2)


def test_one_wrong_theorem_does_not_hide_the_others():
    result = prove(
        theorem("wrong(S: set)", "claim(P0(S) > 0)")
        + theorem("right(S: set)", "claim(P0(S) <= 1)")
        + theorem("empty()", "assume(P0(N) > 1)", "claim(False)"),
        max_n=2,
    )
    assert [(each.status, each.n) for each in result] == [
        ("refuted", 1),
        ("proved", None),
        ("vacuous", 2),
    ]


def test_a_mean_is_refuted_by_a_mixture():
    found = last_of(
        theorem("t(j: product)", "assume(rankings)", "claim(mean(len(liked)) <= 1 - P0(N))")
    )
    assert (found.status, found.n) == ("refuted", 2)


def test_after_the_time_limit_nothing_is_proved():
    result = prove(EXAMPLES, axioms=LITERATURE, time_limit=1e-9)
    assert {each.status for each in result} == {"unknown"}


@pytest.mark.parametrize(
    ("lines", "line", "cause"),
    [
        (["later()"], 4, "may call only those that stand above it"),
        (["t(j, S)"], 4, "expected a set"),
        (["t()"], 4, "only with every argument"),
        (["t(S)"], 4, r"the form is t\(S: set, j: product\)"),
        (["if j in S:\n    W = S", "assert W == S"], 6, "known only in the block of line 4"),
        (["if S: pass"], 4, "write `S != {}`"),
        (["S = N"], 4, "already"),
        (["assume(csm)"], 4, "no step"),
        (["k = pick(S)"], 4, "the form is k = pick"),
        (["assert luce"], 4, "make that a theorem"),
        (["while True: pass"], 4, "a step is an"),
        (["P0(S) <= 1"], 4, "a step is an"),
        (["pass"] * 201, 204, "limited to 200 steps"),
    ],
)
def test_a_mistake_gets_its_line_and_its_cause(lines, line, cause):
    text = theorem("t(S: set, j: product)", "claim(P0(S) <= 1)", *lines)
    with pytest.raises(InputError, match=cause) as refusal:
        define(text + theorem("later()", "claim(True)"), LITERATURE)
    assert f"line {line}" in str(refusal.value)


@pytest.mark.parametrize(
    ("kind", "witness"), [("set", "x = {}"), ("number[product]", "def x(k): return 1")]
)
def test_one_witness_cannot_serve_parameters_of_two_kinds(kind, witness):
    classes = f"class a:\n    x: product\nclass b:\n    x: {kind}\n"
    with pytest.raises(InputError, match="a and b have different kinds of x"):
        define(classes + theorem("t()", "claim(a and b)", witness))


def test_a_call_cannot_borrow_the_parameters_of_a_class_that_is_not_assumed():
    text = theorem("u(j: product)", "assume(luce)", "claim(v(j) > 0)")
    with pytest.raises(InputError, match="must assume luce too"):
        define(text + theorem("t(j: product)", "assume(mnl)", "claim(True)", "u(j)"), LITERATURE)


@pytest.mark.parametrize(
    ("assume", "claim"),
    [
        ("mnl", "all(any(T <= N and Rev(T) >= Rev(S) and all(r(k) >= Rev(S) for k in T) "
         "for T in subsets(N)) for S in subsets(N))"),
        ("manzini_mariotti", "class ordered:\n    first: order\n    assert all(P(j, S) == "
         "P(j, S - {k}) for S in subsets(N) for j in S for k in S - first(j) - {j})"),
    ],
)  # fmt: skip
def test_explore_finds_a_witness_with_no_hint(assume, claim):
    axioms = define(claim, LITERATURE) if claim.startswith("class") else LITERATURE
    verdict = explore("ordered" if claim.startswith("class") else claim, assume, axioms=axioms)
    assert (verdict.status, verdict.method) == ("proved", "witnesses")


def test_what_only_holds_is_printed_as_a_theorem_to_start_from():
    verdict = explore("all(len(S) < 7 for S in subsets(N))", "regularity", max_n=2)
    lines = str(verdict).splitlines()
    start = next(place for place, line in enumerate(lines) if "@theorem" in line)
    found = last_of(textwrap.dedent("\n".join(lines[start : start + 4])), max_n=2)
    assert (verdict.status, found.status, found.n) == ("holds", "holds", 2)
