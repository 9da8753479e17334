"""Coq's word on a user's own verdict: when it is given, and when it is lost."""

import json
import subprocess
from dataclasses import replace

import pytest

from proofs_check import confirm_in_coq
from proofs_check.verdicts import confirming
from proofs_check.verdicts.lemmas import Lemmas
from proofs_check.verdicts.statement import comment
from proofs_check.verdicts.writing import file_for, theorem_for
from theory import InputError
from theory.explore import explore, implication_map

pytestmark = pytest.mark.usefixtures("compiled_coq")
EACH = "for S in subsets(N) for j in S"


@pytest.fixture(scope="module")
def refuted():
    return explore("symmetric_cannibalization", "rum")


@pytest.mark.parametrize(
    ("assume", "claim", "n"),
    [
        ("csm", f"all(12 * P(j, S) >= P(j, {{j}}) {EACH})", 13),
        ("mnl", f"all(Rev(S) >= Rev(S - {{j}}) {EACH})", 2),
    ],
)
def test_a_counterexample_is_confirmed(assume, claim, n):
    verdict = confirm_in_coq(explore(claim, assume))
    assert (verdict.n, verdict.coq) == (n, "verdict"), verdict.coq_note


def test_each_counterexample_of_a_map_is_confirmed():
    found = confirm_in_coq(implication_map(["csm", "regularity", "iia"]))
    refuted = [verdict for verdict in found.implications if verdict.status == "refuted"]
    assert len({verdict.coq for verdict in refuted} - {None}) == len(refuted) > 3


def test_a_table_that_refutes_nothing_is_rejected_loudly(refuted, csm, monkeypatch):
    wrong = replace(refuted, counterexample=explore("iia", "csm").counterexample)
    monkeypatch.setattr("theory.explore.explore", lambda *_, **__: wrong)
    run = csm("explore", "--claim", "iia", "--coq", "--json")
    assert (run.status, json.loads(run.out)["coq"]) == (70, None)
    assert confirming.REJECTED in run.err


def test_a_true_theorem_about_another_statement_does_not_count(refuted, monkeypatch):
    lemmas = Lemmas()
    other = file_for([theorem_for(explore("iia", "csm"), lemmas)], lemmas)
    monkeypatch.setattr(confirming, "file_for", lambda *_: other)
    verdict = confirm_in_coq(refuted)
    assert verdict.coq is None
    assert "Audited.statement" in verdict.coq_note


def test_an_axiom_does_not_count(refuted, monkeypatch):
    def assumed(*arguments):
        return file_for(*arguments).replace(
            "Theorem verdict", "Axiom verdict : ~ statement. Fact f"
        )

    monkeypatch.setattr(confirming, "file_for", assumed)
    verdict = confirm_in_coq(refuted)
    assert verdict.coq is None
    assert "Given.verdict" in verdict.coq_note


def test_a_verdict_without_a_form_in_coq_stands_and_says_why():
    found = explore("regularity", "csm", max_n=2, all_n=False)
    verdict = confirm_in_coq(found)
    assert (verdict.status, verdict.coq) == (found.status, None)
    assert "only a proof or a counterexample" in verdict.coq_note


def test_a_written_folder_builds_without_python(refuted, tmp_path):
    assert confirm_in_coq(refuted, tmp_path).coq == "verdict"
    subprocess.run(
        ["coq_makefile", "-f", "_CoqProject", "-o", "Makefile"], cwd=tmp_path, check=True
    )
    subprocess.run(["make", "-j2"], cwd=tmp_path, check=True)
    assert (tmp_path / "Claim.vo").exists()


def test_a_folder_with_files_in_it_is_left_alone(refuted, tmp_path):
    (tmp_path / "Claim.v").write_text("mine")
    with pytest.raises(InputError, match="not an empty folder"):
        confirm_in_coq(refuted, tmp_path)
    assert (tmp_path / "Claim.v").read_text() == "mine"


@pytest.mark.parametrize("text", ["*) Axiom a : False. (*", "(*)", '"', "**))", "((**", "a\n(*"])
def test_a_users_text_stays_inside_its_comment(text):
    inside = comment(text).removeprefix("(*").removesuffix("*)")
    assert not any(mark in inside for mark in ("(*", "*)", '"', "\n"))
