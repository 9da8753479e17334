"""The examples in the README, the docs, the help texts and the notebooks all run."""

import inspect
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from tests.released import survey

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "proofs_check/arguments.md", *sorted(ROOT.glob("docs/*.md"))]
COMMANDS = [
    "check",
    "explore",
    "sharpen",
    "fuzz",
    "map",
    "discover",
    "describe",
    "audit",
    "predict",
    "solve",
    "verify",
    "reduce",
    "generate",
    "export",
    "bench",
    "fit",
    "compare",
    "stability",
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_run_and_its_links_lead_somewhere(page, csm, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text, namespace = page.read_text(), {}
    for language, code in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(code, namespace)
        elif language == "json":
            Path("model.json").write_text(code)
            assert csm("solve", "model.json").status == 0
        elif language == "sh":
            for line in code.splitlines():
                command, _, status = line.partition("  # exit ")
                run = csm(*shlex.split(command)[1:])
                assert run.status == int(status or 0), (line, run.err)
        else:
            for command, *shown in (part.splitlines() for part in code.split("$ ")[1:]):
                assert set(shown) <= set(csm(*shlex.split(command)[1:]).out.splitlines())
    for target, anchor in re.findall(r"\]\((?!https)([^)#]*)#?([^)]*)\)", text):
        linked = (page.parent / target if target else page).read_text()
        headings = re.findall(r"(?m)^#+ (.*)", linked)
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
        ]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_has_an_example_with_real_options(csm, command):
    usage, _, example = csm(command, "--help").out.partition("Example:")
    assert f"csm {command}" in example
    assert all(option in usage for option in re.findall(r" (--?[a-z][\w-]*)", example))


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_is_stored_with_outputs_and_runs(path):
    assert any(cell.get("outputs") for cell in nbformat.read(path, 4).cells)
    # In a process of its own, because the kernel's event loop and sockets outlive a test.
    program = "import nbclient, nbformat, sys; nbclient.execute(nbformat.read(sys.argv[1], 4))"
    run = subprocess.run(
        [sys.executable, "-c", program, path], cwd=path.parent, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr


def test_each_public_function_has_an_example():
    values = (value for _, value in survey.public_values())
    functions = [value for value in values if inspect.isfunction(value)]
    assert len(functions) > 70
    assert not [
        f.__name__ for f in functions if ">>>" not in (f.__doc__ or "") and f.__name__[0] != "_"
    ]
