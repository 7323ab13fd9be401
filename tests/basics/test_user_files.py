import importlib
import json
import os
import pickle
import py_compile
import sys

import pytest

from jotrd import InputError
from jotrd.basics.user_files import import_file


@pytest.fixture(autouse=True)
def _leave_no_trace(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    for name, module in list(sys.modules.items()):
        if str(tmp_path) in str(vars(module).get("__file__")):
            del sys.modules[name]


def test_a_file_has_its_own_name_so_its_functions_pickle(write):
    module = import_file(write("my-rule.py", "def rule(): pass"))
    assert module.__name__ == "my-rule"
    assert pickle.loads(pickle.dumps(module.rule)) is module.rule


def test_a_quick_edit_is_seen_past_a_stale_pyc(write):
    path = write("edited.py", "value = 1")
    py_compile.compile(path)
    before = path.stat()
    assert import_file(path).value == 1
    write("edited.py", "value = 2")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert import_file(path).value == 2


def test_two_folders_keep_their_namesakes_apart(write, tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        write(f"{folder}/twin_helper.py", f"value = {folder!r}")
        write(f"{folder}/twin.py", "from twin_helper import value")
    for folder in "aba":
        module = import_file(tmp_path / folder / "twin.py")
        assert (module.value, sys.modules["twin"]) == (folder, module)
        # A spawned worker searches the path afresh.
        assert importlib.machinery.PathFinder.find_spec("twin").origin == module.__file__


def test_a_file_hides_no_other_module(write, monkeypatch):
    monkeypatch.delitem(sys.modules, "colorsys", raising=False)
    source = "import dataclasses, json\n@dataclasses.dataclass\nclass Rule:\n    x: 'int' = 1"
    assert import_file(write("json.py", source)).json is json is sys.modules["json"]
    assert import_file(write("colorsys.py", source)).Rule().x == 1
    assert hasattr(importlib.import_module("colorsys"), "rgb_to_hsv")


def test_a_failure_leaves_no_module(write, tmp_path):
    with pytest.raises(ZeroDivisionError):
        import_file(write("failing.py", "1 / 0"))
    assert "failing" not in sys.modules
    with pytest.raises(InputError, match=r"gone\.py"):
        import_file(tmp_path / "gone.py")
