import os
import time

import pytest
from distributed import LocalCluster

from csm_workbench import Answer, bench, write_model
from reductions import generate
from theory import Constraint, InputError


@pytest.fixture
def suite(tmp_path):
    (tmp_path / "suite").mkdir()
    write_model(generate("random", 9, types=20, set_size=3), tmp_path / "suite" / "=a.json")
    return tmp_path / "suite"


def test_the_built_in_solvers_agree(csm, suite, tmp_path):
    run = csm("bench", suite, "-o", tmp_path / "out", "--jobs", 2, "--json")
    final = {r["solver"]: r["revenue"] for r in run.json["runs"] if r["status"] == "optimal"}
    assert (run.status, len(run.json["runs"])) == (0, 8)
    assert set(final) == {"csm", "z3", "highs", "scip", "cp-sat"}
    assert len(set(final.values())) == 1
    assert not any(r["false_claim"] for r in run.json["runs"])
    assert "\n'=a.json," in (tmp_path / "out" / "results.csv").read_text()
    assert "data:image/svg" in (tmp_path / "out" / "report.html").read_text()


def test_each_kind_of_failure_is_one_row(suite, tmp_path):
    def hog(model, limits):
        held = b"x" * (600 << 20)
        time.sleep(len(held))

    solvers = {
        "liar": lambda model, limits: Answer([], is_final=True),
        "denier": lambda model, limits: Answer(None, is_final=True),
        "crash": lambda model, limits: os._exit(9),
        "typo": lambda model, limits: ["tea"],
        "hang": lambda model, limits: time.sleep(1000),
        "hog": hog,
    }
    study = bench(suite, tmp_path / "out", solvers, time_limit=0.5, memory_mb=300, jobs=2)
    assert [(run.status, run.false_claim) for run in study.runs] == [
        ("optimal", True),
        ("infeasible", True),
        ("crashed", False),
        ("crashed", False),
        ("time-limit", False),
        ("memory-limit", False),
    ]


def test_a_study_resumes_and_notices_a_changed_instance(suite, tmp_path):
    def interrupt(done, total):
        raise KeyboardInterrupt

    solvers, results = ["greedy", "offer-everything"], tmp_path / "out" / "results.csv"
    with pytest.raises(KeyboardInterrupt):
        bench(suite, tmp_path / "out", solvers, progress=interrupt)
    first_row = results.read_text().splitlines()[1]
    results.write_bytes(results.read_bytes() + b"torn,row")
    calls = []
    study = bench(suite, tmp_path / "out", solvers, progress=lambda *count: calls.append(count))
    assert (calls, results.read_text().splitlines()[1]) == ([(2, 2)], first_row)
    assert [run.status for run in study.runs] == ["feasible", "feasible"]
    write_model(
        generate("random", 3).replace(constraints=[Constraint({"p1": 1}, 0)]), suite / "=a.json"
    )
    assert bench(suite, tmp_path / "out", solvers).runs[1].status == "invalid"


def test_a_foreign_results_file_is_left_alone(suite, write):
    path = write("my,own\n1,2\n", "results.csv")
    with pytest.raises(InputError, match="not a study's results"):
        bench(suite, path.parent, ["greedy"])
    assert path.read_text() == "my,own\n1,2\n"


@pytest.mark.filterwarnings("ignore")  # Dask's own shutdown is noisy
def test_on_a_real_local_cluster(csm, suite, write, tmp_path):
    own = write("def first(model, limits):\n    return model.products[:1]\n", "own.py")
    with LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        where = ("--scheduler", cluster.scheduler_address, "--json")
        study = csm("bench", suite, "-o", tmp_path / "out", "--solver", f"{own}:first", *where)
        checks = csm("check", "lem-2.6", "--deep", *where)
    assert study.json["runs"][0]["assortment"] == ["p1"]
    assert [(r["status"], r["n"]) for r in checks.json["results"]] == [("holds", 9)]


def test_a_stated_gap_excuses_only_what_lies_within_it(suite, tmp_path):
    def everything(**gaps):
        return lambda model, limits: Answer(model.products, is_final=True, **gaps)

    solvers = {
        "wide": everything(relative_gap=0.9),
        "narrow": everything(relative_gap=1e-9),
        "absolute": everything(absolute_gap=100),
    }
    for _ in range(2):  # the second time, from the file
        runs = bench(suite, tmp_path / "out", solvers, jobs=2).runs
        judged = [(run.within_gap, run.false_claim, run.relative_gap) for run in runs]
        assert judged == [(True, False, 0.9), (False, True, 1e-9), (True, False, 0)]


def test_the_gap_reaches_the_solvers_whatever_lies_in_the_working_folder(suite, monkeypatch):
    (suite / "theory.py").write_text("raise SystemExit(5)")
    monkeypatch.chdir(suite)
    runs = bench(suite, "out", ["highs", "scip", "cp-sat"], gap=0.01, jobs=2).runs
    assert {(run.status, run.relative_gap, run.false_claim) for run in runs} == {
        ("optimal", 0.01, False)
    }


def test_numbers_past_cp_sat_are_a_row_that_says_so(tmp_path):
    model = generate("random", 5)
    huge = Constraint({"p1": 10**30 + 1, "p2": 10**30}, 10**30 + 1)
    write_model(model.replace(constraints=[huge], meta={}), tmp_path / "a.json")
    (run,) = bench(tmp_path, tmp_path / "out", ["cp-sat"]).runs
    assert (run.status, "64 bits" in run.note) == ("refused", True)
