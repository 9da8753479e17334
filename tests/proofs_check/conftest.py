import shutil

import pytest

from proofs_check.assistant.build import PACKAGES, built
from proofs_check.assistant.development import Development
from theory import InputError
from theory.support.deadline import Deadline


@pytest.fixture(scope="session")
def compiled_coq():
    """A folder with the compiled development."""
    if not shutil.which("coqc"):
        pytest.skip(f"Coq is not installed: {PACKAGES}")
    try:
        with built(Development(), Deadline()) as folder:
            yield folder
    except InputError as missing:
        pytest.skip(str(missing))
