import shutil

import pytest


@pytest.fixture(autouse=True)
def _scratch_folder_for_examples(request):
    """An example in a docstring runs in a folder of its own, which has a copy of `examples`."""
    if isinstance(request.node, pytest.DoctestItem):
        folder = request.getfixturevalue("tmp_path")
        shutil.copytree(request.config.rootpath / "examples", folder / "examples")
        request.getfixturevalue("monkeypatch").chdir(folder)
