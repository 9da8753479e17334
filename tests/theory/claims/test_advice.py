"""A newcomer's first claims are refused with a way forward."""

import pytest

from theory import ClaimError, define
from theory.axioms import parse_claim
from theory.claims.advice import EXAMPLE

EVERY_S = "for S in subsets(N)"


def refusal(claim):
    with pytest.raises(ClaimError) as caught:
        parse_claim(claim)
    return caught.value


@pytest.mark.parametrize(
    ("claim", "loops"),
    [
        ("P(a, {a, b}) <= P(a, {a})", "for a in N for b in N"),
        ("P(A, {A, B}) <= 0.10", "for A in N for B in N"),
        ("P0(menu) >= P(tea, menu)", "for menu in subsets(N) for tea in menu"),
        ("P(j, S) >= P(j, S | {k})", f"{EVERY_S} for j in S for k in N"),
        ("P(j, S) >= P(j, T)", f"{EVERY_S} for T in subsets(N) for j in S & T"),
        ("implies(j not in S, P(j, S) == 0)", f"{EVERY_S} for j in N"),
    ],
)
def test_a_claim_without_loops_is_written_out_with_them(claim, loops):
    suggested = refusal(claim).__notes__[-1].splitlines()[-1].strip()
    assert suggested == f"all({claim} {loops})"
    parse_claim(suggested)


def test_a_missing_loop_joins_those_that_are_there():
    note = refusal("all(P(j, S) >= 0 for j in S)").__notes__[-1]
    assert note.endswith(f"  all(P(j, S) >= 0 {EVERY_S} for j in S)")


@pytest.mark.parametrize("claim", ["c * P0(S) >= 1", "P(j, S) <= P(none, S)", "P(j, S)"])
def test_an_example_stands_in_where_no_loops_would_mend_the_claim(claim):
    assert refusal(claim).__notes__[-1].endswith(EXAMPLE)
    parse_claim(EXAMPLE)


@pytest.mark.parametrize(
    ("claim", "advice"),
    [
        ("forall S, j in S: P(j, S) >= 0", EXAMPLE),
        ("P0(S) >= 0 for all S", EXAMPLE),
        (f"{EVERY_S}: P0(S) >= 0", EXAMPLE),
        ("forall(S, P0(S) >= 0)", EXAMPLE),
        ("∃j: P(j, N) > 0", "`any(… for …)`"),
        ("P0(N) > 0 => P0(N) < 1", "replace '=>' with `implies(A, B)`"),
        ("P0(N) = 1", "'=' with `==`"),
        (r"P0(N) \leq 1", r"'\leq' with `<=`"),
        ("P0(N) >= 1 / |N|", "`len(N)`"),
        ("2P0(N) >= 1", "`2 *`"),
        ("P0(N) >= 1 / n", "len(N)"),
        (f"all(P(0, S) >= 0 {EVERY_S})", "write P0(S)"),
        ("P(none, T) >= 0", "write P0(T)"),
        ("H(0, N) >= 0", "write H0(N)"),
        ("P0(S + {k}) <= P0(S)", "write S | {k}"),
        ("P0(N + N) <= 1", "S | T"),
        ("P0(N * N) <= 1", "S & T"),
        ("P(1, {1, 2}) > 0", "for j in N"),
        ("P_j(N) > 0", "P(j, S)"),
        ("all(P0(S) >= 0 for S in N)", EVERY_S),
        (f"all(P(j, S) >= 0 for j in S {EVERY_S})", "before any `for` that uses it"),
        ("all(j != k for j, k in N)", "for j in S for k in S"),
        ("luce", "no class or axiom is called 'luce'; did you mean 'mnl'?"),
        ("Random utility model", "did you mean 'rum'?"),
        ("default-regularity", "did you mean 'default_regularity'?"),
        ("iia and luce", "did you mean 'mnl'?"),
        ("markov_chain", "the names are default_regularity, "),
    ],
)
def test_the_message_names_what_to_write(claim, advice):
    assert advice in str(refusal(claim))


@pytest.mark.parametrize(
    ("symbol", "ours"),
    [*zip("≤≥⊆∈∪∩∖−≠∉", ["<=", ">=", "<=", "in", "|", "&", "-", "-", "!=", "not in"])],
)
def test_a_symbol_is_marked_and_its_replacement_named(symbol, ours):
    error = refusal(f"P0(N) {symbol} 1")
    assert f"replace '{symbol}' with `{ours}`" in str(error)
    line, marks = error.excerpt.split("\n")
    assert line[marks.index("^") : len(marks)] == symbol


def test_all_symbols_are_named_at_once_and_none_from_a_comment():
    assert str(refusal("P0(N ∩ N) ≤ 1 # or ≥")).endswith("replace '∩' with `&`; '≤' with `<=`")


def test_a_slip_in_sound_notation_keeps_pythons_message():
    claim = "all(2 * P0(S | T | N) <= 1 and implies(S != T, S >= T) S == T)"
    assert "invalid syntax" in str(refusal(claim))


def test_a_class_gets_the_same_advice():
    with pytest.raises(ClaimError, match=r"line 3, column 14: .*'≥' with `>=`"):
        define("class mine:\n    x: number\n    assert x ≥ 0")


def test_a_users_own_names_keep_their_meaning():
    parse_claim("all(P(none, N) >= 0 for none in N)")
    parse_claim("logit", define("logit: iia"))


@pytest.mark.parametrize("command", [["explore", "--claim", "iia"], ["discover", "--n", 2]])
def test_a_wrong_assumption_is_not_blamed_on_the_claim(csm, command):
    run = csm(*command, "--assume", "luce")
    assert run.status == 2
    assert run.err.startswith("error: assumption")
    assert "'mnl'" in run.err


@pytest.mark.parametrize(
    ("template", "slip", "mended"),
    [
        ("sum(@ for j in N) <= 1", "P(j, N) > 1/2", "(1 if P(j, N) > 1 / 2 else 0)"),
        ("all(P0(S) * @ <= 1 for S in subsets(N))", "(S == N)", "(1 if S == N else 0)"),
        ("all(@ * P(j, N) <= 1 for j in N)", "(P(j, N) > 0)", "(1 if P(j, N) > 0 else 0)"),
        ("all(@ >= 0 for k in N)", "r[k]", "r(k)"),
        ("all(@ >= 0 for k in N)", "P[k, N]", "P(k, N)"),
        ("@ >= 0", "P0[N]", "P0(N)"),
    ],
)
def test_a_habit_from_python_is_mended(template, slip, mended):
    assert f"write `{mended}`" in str(refusal(template.replace("@", slip)))
    parse_claim(template.replace("@", mended))
