import shlex

import pytest

from jotrd.basics import commands


def test_a_posix_shell_gets_the_same_words_back(monkeypatch):
    monkeypatch.setattr(commands, "_IS_WINDOWS", False)
    words = ["jotrd", "my cases/it's.toml", "--set", "x=[1, 2]", "", "$HOME"]
    assert shlex.split(commands.command_line(words)) == words


@pytest.mark.parametrize(
    ("word", "quoted"),
    [
        (r"C:\cases\a.py:solve", r"C:\cases\a.py:solve"),
        (r"C:\my cases\it's.toml", '"C:\\my cases\\it\'s.toml"'),
        ("R&D", '"R&D"'),
        ("x=1,2", '"x=1,2"'),
        ("my cases\\", r'"my cases\\"'),
        ('mode="a"', r'"mode=\"a\""'),
        ("", '""'),
    ],
)
def test_windows_gets_double_quotes_and_plain_backslashes(monkeypatch, word, quoted):
    monkeypatch.setattr(commands, "_IS_WINDOWS", True)
    assert commands.command_line(["jotrd", word]) == f"jotrd {quoted}"
