import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest

from csm_workbench.cli import main
from theory.support.supervision import supervisor


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def csm(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def in_this_process(monkeypatch):
    """Searches run here, and not in a worker, so that they see a planted fault."""
    monkeypatch.setattr(supervisor, "IN_THIS_PROCESS", True)


@pytest.fixture
def examples():
    return Path(__file__).parents[1] / "examples"


@pytest.fixture
def public_data():
    if "CSM_DATA" not in os.environ:
        pytest.skip("CSM_DATA does not name the folder of public data")
    return Path(os.environ["CSM_DATA"])


@pytest.fixture
def write(tmp_path):
    def to_file(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return to_file
