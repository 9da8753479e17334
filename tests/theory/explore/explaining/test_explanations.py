import pytest
import sympy

from theory.explore import explore
from theory.explore.explaining import splitting


def test_lemma_3_9_takes_a_few_lines():
    proof = explore("diminishing_cannibalization", "csm", explain=True).explanation
    cases = [line for line in str(proof).splitlines() if line.startswith("Case")]
    assert (len(cases), proof.is_complete) == (3, True)
    assert "With m = |C ∩ S| and t = |C ∩ T|, the left side is 1/(m·(m − 1))" in cases[-1]
    assert r"\frac{1}{m \left(m - 1\right)}" in proof.to_latex()


@pytest.mark.parametrize(
    ("claim", "assume"),
    [
        ("regularity", "rum"),
        ("iia", "mnl"),
        ("submodular_demand", "default_regularity"),
        ("rum", "csm"),
    ],
)
def test_other_provers_give_closed_forms(claim, assume):
    assert explore(claim, assume, explain=True).explanation.is_complete


def test_a_wrong_closed_form_is_not_printed(in_this_process, monkeypatch):
    right = splitting.Case.formula
    monkeypatch.setattr(
        splitting.Case, "formula", lambda case, term: right(case, term).subs(1, sympy.Integer(2))
    )
    proof = explore(
        "all(P(j, S) <= P(j, {j}) for S in subsets(N) for j in S)", "csm", explain=True
    ).explanation
    assert not proof.is_complete
    assert "left side" not in str(proof)


def test_without_a_short_form_the_cases_are_listed():
    proof = explore(
        "weak_stochastic_transitivity", "symmetric_cannibalization", explain=True
    ).explanation
    assert not proof.is_complete
    assert "n = 3: 1 way to fail" in str(proof)


def test_only_a_proof_is_explained():
    assert explore("iia", "csm", explain=True).explanation is None


def explained(claim, assume="csm"):
    return str(explore(claim, assume, explain=True).explanation)


def test_sets_keep_their_brackets():
    text = explained("all(P(j, {j} | S) <= P(j, {j}) for j in N for S in subsets(N))")
    assert "|C ∩ ({j} ∪ S)|" in text


def test_a_case_that_only_fractions_of_products_could_meet_is_not_shown():
    text = explained("all(P0(S) >= 2 for S in subsets(N) if 2 * len(S) == 5)")
    assert "No instance meets its premises." in text
    assert "left side" not in text


def test_a_restriction_on_the_types_is_stated_where_it_is_used():
    claim = "all(P(j, S) * len(S) == 1 for S in subsets(N) for j in S)"
    text = explained(claim, ["csm", "all(P0({j}) == 0 for j in N)"])
    assert "this customer meets: all(P0({j}) == 0 for j in N)" in text


@pytest.mark.parametrize(
    ("claim", "assume", "words", "is_complete"),
    [
        ("all(sum(H(j, S) for j in S) >= 0 for S in subsets(N))", "csm", "No short form", False),
        ("all(2 * len(S) != 5 for S in subsets(N))", "csm", "why it is not zero", False),
        ("all(P(j, N) == H(j, N) for j in N)", "csm", "With m = |C|, both sides are 1/m.", True),
        ("all(P(j, S - {j}) == 0 for S in subsets(N) for j in S)", (), "in every table", True),
    ],
)
def test_an_explanation_says_how_far_it_goes(claim, assume, words, is_complete):
    proof = explore(claim, assume, explain=True).explanation
    assert (words in str(proof), proof.is_complete) == (True, is_complete)
    assert "N ∖ (N" not in str(proof)
