"""A verdict from Coq is given only for a closed proof of the audited statement."""

import re
import shutil

import pytest

from proofs_check import CATALOGUE, check, runner
from proofs_check.assistant.build import default_cache
from proofs_check.assistant.confirmation import objections
from proofs_check.assistant.development import FOLDER, Development, without_comments
from theory.support.deadline import Deadline

PROOF = "Proof. exact lem_8_1_proof. Qed."


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


@pytest.fixture
def copy(compiled_coq, tmp_path, monkeypatch):
    """The development and a warm cache, both copies that `check` then uses."""
    folder = shutil.copytree(FOLDER, tmp_path / "coq")
    edit(folder / "_CoqProject", "Evaluation.v\n", "")
    cache = shutil.copytree(default_cache(), tmp_path / "cache")
    monkeypatch.setattr(
        runner, "objections", lambda *given: objections(*given, Development(folder), cache)
    )
    return folder


@pytest.fixture
def toy(compiled_coq, tmp_path):
    """A development that compiles at once."""
    files = {
        "_CoqProject": "Statements.v\nTheorems.v\n",
        "Statements.v": "Definition double n := n + n.\n"
        "Definition first := forall n, n <= double n.\n"
        "Definition second := forall n : nat, n = n.\n",
        "Theorems.v": "Require CSM.Statements PeanoNat.\n"
        "Theorem first : Statements.first. Proof. intro; apply PeanoNat.Nat.le_add_r. Qed.\n"
        "Theorem second : Statements.second. Proof. intro; reflexivity. Qed.\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "audited.json").write_text("{}")
    Development(tmp_path).pin(["first", "second"])
    assert lost(tmp_path) == set()
    return tmp_path


def lost(folder):
    found = objections(["first", "second"], Deadline(), Development(folder), folder / "cache")
    return {name for name, objection in found.items() if objection}


def test_every_true_entry_names_audited_theorems_and_none_is_left_over():
    development = Development()
    assert all(bool(entry.coq) == entry.is_true for entry in CATALOGUE.values())
    assert {name for e in CATALOGUE.values() for name in e.coq} == set(development.statements)
    assert all(map(development.is_audited, development.statements))


def test_the_sources_use_no_escape_and_no_name_that_mathcomp_has_retired():
    escapes = r"Admitted|admit|Axioms?|Parameters?|Conjecture|native_compute|Unset \w+ Checking"
    retired = r"l[et][rf]_(add|sub|opp|w?[pn]mul|[pn]div|[pn]inv|expn|sqrt)\w*|\w+Mixin"
    for name, source in Development().sources.items():
        assert not re.search(rf"\b({escapes}|{retired})\b", without_comments(source)), name
    assert set(Development().sources) == {path.name for path in FOLDER.glob("*.v")}


def test_coq_proves_an_entry_that_otherwise_only_holds(compiled_coq, csm):
    [plain] = csm("check", "small-sets", "--json").json["results"]
    assert (plain["status"], plain["coq"]) == ("holds", None)
    assert "A Coq proof exists" in csm("check", "small-sets").out
    run = csm("check", "small-sets", "--coq", "--json")
    [proved] = run.json["results"]
    assert (run.status, proved["status"], proved["coq"]) == (0, "proved", "small_sets")
    assert (proved["n"], proved["cases"]) == (plain["n"], plain["cases"])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (PROOF, "Admitted.", "not closed"),
        (PROOF, "Axiom trust : Statements.lem_8_1.\nProof. exact trust. Qed.", "trust"),
        (f"Statements.lem_8_1.\n{PROOF}", "True.\nProof. exact I. Qed.", "no theorem"),
    ],
    ids=["admitted", "axiom", "weaker theorem"],
)
def test_a_spoiled_theorem_loses_its_verdict_and_no_other(copy, old, new, cause):
    edit(copy / "Theorems.v", old, new)
    results = check(["lem-8.1", "id-alternating"], coq=True)
    assert (results["lem-8.1"].status, results["lem-8.1"].coq) == ("unknown", None)
    assert cause in results["lem-8.1"].witness
    assert results.unexpected == (results["lem-8.1"],)
    assert results["id-alternating"].coq == "id_alternating"


def test_an_entry_needs_all_of_its_theorems(monkeypatch):
    monkeypatch.setattr(runner, "require_coq", lambda: None)
    answers = {"thm_3_7": None, "thm_3_7_uniqueness": "no"}
    monkeypatch.setattr(runner, "objections", lambda *_: answers)
    assert check(["thm-3.7"], coq=True, time_limit=0)["thm-3.7"].coq is None


def test_a_weakened_statement_loses_its_verdict_though_coq_proves_it(toy):
    edit(toy / "Statements.v", "forall n : nat, n = n", "forall n : nat, 0 = 0")
    assert lost(toy) == {"second"}


def test_a_changed_definition_loses_every_verdict_and_a_comment_none(toy):
    edit(toy / "Statements.v", "Definition double", "(* a (* nested *) remark *) Definition double")
    assert lost(toy) == set()
    edit(toy / "Statements.v", "n + n", "n + 0")
    assert lost(toy) == {"first", "second"}


def test_a_proof_file_cannot_supply_its_own_statement(toy):
    own = "Module Statements. Definition second := True. End Statements.\nTheorem second"
    edit(toy / "Theorems.v", "Theorem second", own)
    edit(toy / "Theorems.v", "intro; reflexivity", "exact I")
    assert lost(toy) == {"second"}


def test_a_proof_with_the_guard_check_off_loses_its_verdict(toy):
    loop = "Unset Guard Checking. Fixpoint loop (n : nat) : False := loop n.\nTheorem second"
    edit(toy / "Theorems.v", "Theorem second", loop)
    edit(toy / "Theorems.v", "intro; reflexivity", "destruct (loop 0)")
    assert lost(toy) == {"second"}


def test_a_file_that_does_not_compile_loses_every_verdict(toy):
    edit(toy / "Theorems.v", "intro; reflexivity", "exact I")
    assert lost(toy) == {"first", "second"}


def test_a_stale_cache_does_not_keep_a_verdict(toy):
    before = set((toy / "cache").iterdir())
    edit(toy / "Theorems.v", "Proof. intro; reflexivity. Qed.", "Admitted.")
    assert lost(toy) == {"second"}
    [fresh] = set((toy / "cache").iterdir()) - before
    for stale in before:  # even under the new file's name
        shutil.copy(stale, fresh)
        assert lost(toy) == {"second"}


def test_coq_out_of_time_is_no_proof(compiled_coq):
    result = check(["small-sets"], coq=True, time_limit=0)["small-sets"]
    assert (result.status, result.coq) == ("unknown", None)


def test_without_coq_the_packages_are_named(csm, monkeypatch):
    monkeypatch.setenv("PATH", "")
    run = csm("check", "lem-8.1", "--coq")
    assert run.status == 2
    assert "libcoq-mathcomp-algebra-tactics" in run.err


def test_pinning_one_statement_approves_no_other(tmp_path):
    (tmp_path / "_CoqProject").write_text("Statements.v\n")
    (tmp_path / "audited.json").write_text("{}")
    statements = "Definition first := forall n, n <= {}.\nDefinition second := forall n, {} <= n.\n"
    (tmp_path / "Statements.v").write_text(statements.format("n", "n"))
    Development(tmp_path).pin(["first", "second"])
    (tmp_path / "Statements.v").write_text(statements.format("S n", "0"))
    Development(tmp_path).pin(["first"])
    assert Development(tmp_path).unaudited() == ["second"]
