import pytest

from proofs_check.assistant.build import building
from proofs_check.assistant.development import Development
from theory import InputError
from theory.support.deadline import Deadline


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "compiled_coq" in getattr(item, "fixturenames", ()):
            item.add_marker("coq")


@pytest.fixture(scope="session")
def compiled_coq():
    """A folder with the compiled development."""
    development = Development()
    try:
        with building(development, Deadline()) as build:
            assert not build.errors(development.sources)
            yield build.folder
    except InputError as missing:
        pytest.skip(str(missing))
