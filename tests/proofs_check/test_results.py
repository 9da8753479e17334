from dataclasses import replace

import pytest

from proofs_check import CATALOGUE, CheckResult, CheckResults
from proofs_check.formula_text import as_math
from tests.csm_workbench.test_latex import compiled
from theory import Status


def result(id, **facts):
    return CheckResult(CATALOGUE[id], None, CATALOGUE[id].expected, 3, 10, 0.0, **facts)


def test_the_table_has_titles_and_tells_a_checked_proof_from_one_that_exists():
    results = (
        result("lem-3.3"),
        result("lem-3.8", is_coq_asked=True, coq="lem_3_8"),
        result("lem-3.9", is_coq_asked=True),
        result("thm-4.1-ties"),
        result("eq-7"),
    )
    header, *rows = str(CheckResults(results)).splitlines()[:6]
    assert [row[header.index("Coq") :].split(maxsplit=1) for row in rows] == [
        [word, each.statement.title]
        for word, each in zip(["yes", "checked", "unconfirmed", "no", "yes"], results)
    ]


def test_the_list_says_which_entries_have_a_coq_proof(csm):
    rows = csm("check", "--list", "thm-4.1", "thm-4.1-ties").out.splitlines()
    assert [row.split()[-1] for row in rows] == ["Coq", "yes", "no"]


def test_an_entry_shows_its_formula_and_each_coq_statement():
    entry = CATALOGUE["thm-3.7"]
    text = str(result(entry.id))
    assert f"Formula: {as_math(entry.formula).text}\n" in text
    assert " ".join(entry.coq_source.split()) in " ".join(text.split())
    assert "Coq" not in str(result("thm-4.1-ties"))


def test_a_mutant_does_not_show_the_true_formula_as_its_own():
    text = str(replace(result("thm-3.7"), mutant="a wrong sign", status=Status.REFUTED))
    assert "Formula" not in text
    assert "Definition" not in text


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        (r"\frac{1}{2n}", "1/(2n)"),
        (r"\frac{a+b}{c}\,(x-y)", "(a+b)/c · (x-y)"),
        (r"\frac{P_a(\{a,c\})}{(n-k)!}", "P_a({a,c})/(n-k)!"),
        (r"\frac{1}{(a+b)(c+d)}", "1/((a+b)(c+d))"),
        (r"\frac{1}{|C| + |S|}", "1/(|C| + |S|)"),
        (r"(n+1)^{2^k} \neq \sqrt{n+1} \cdot \binom{m}{i}", "(n+1)^{2^k} ≠ √(n+1) · comb(m, i)"),
    ],
)
def test_a_formula_keeps_its_meaning_as_text(formula, text):
    assert as_math(formula).text == text


def test_every_formula_becomes_text():
    assert [id for id, entry in CATALOGUE.items() if "\\" in as_math(entry.formula).text] == []


def test_every_entry_compiles_as_latex(tmp_path):
    assert compiled([result(id).to_latex() for id in CATALOGUE], tmp_path) == []
