"""MATLAB files as people write and save them. Octave must agree with our reading of each."""

import pytest

import jotrd
from jotrd.solvers.hosting.octave.function_file import read_function_file
from tests.helpers.octave import needs_octave
from tests.helpers.support import small

BODY = "duration_s = deadline_s / 4; relay_s = 0 * bs_gain;\n"
PLAIN = f"function [duration_s, relay_s] = rule(bs_gain, deadline_s)\n{BODY}end\n"
ACCENTED = "% Débit à 5 µs – Müller\n" + PLAIN.replace("end", "unit = '°C'; % ±\nend")  # noqa: RUF001
FILES = {
    "plain": PLAIN,
    "no end": PLAIN.removesuffix("end\n"),
    "one line": PLAIN.replace(")\n", "), ").replace(";\n", "; ").rstrip(),
    "comments first": f"\n%% Title\n% function y = old(x)\n  # it's ... 100%\n\n{PLAIN}",
    "block comments": f"%{{\nfunction y = old(x)\n  %{{\n  %}}\nfunction y = older\n%}}\n{PLAIN}",
    "continued": "function [duration_s, ... seconds (x)\n relay_s] ...\n = rule( ... % in\n"
    f"\tbs_gain, ... g [linear], 100%\n deadline_s) % T (s)\n{BODY}",
    "tight": f"function[duration_s relay_s]=rule(bs_gain,deadline_s);\n{BODY}endfunction",
    "another name": PLAIN.replace("rule", "untitled3"),
    "local function": f"{PLAIN}\nfunction y = other(x)\ny = x;\nend\n",
    "CRLF": f"% Title\n%{{\n%}}\n{PLAIN}".replace(", d", ", ...\n d").replace("\n", "\r\n"),
    "UTF-8": ACCENTED,
    "UTF-8 with a mark": ACCENTED.encode("utf-8-sig"),
    "Windows-1252": ACCENTED.replace("\n", "\r\n").encode("cp1252"),
    "GBK": f"% 注水算法 亜\n{PLAIN}".encode("gbk"),
}


@pytest.mark.parametrize("kind", FILES)
def test_the_signature_is_read(write, kind):
    function = read_function_file(str(write("rule.m", FILES[kind])))
    assert function.arguments == ["bs_gain", "deadline_s"]
    assert function.outputs == ["duration_s", "relay_s"]


@needs_octave
@pytest.mark.slow
@pytest.mark.parametrize("kind", FILES)
def test_octave_runs_it_without_a_warning(write, capfd, kind):
    plan = jotrd.solve(small(deadline_s=2), str(write("rule.m", FILES[kind])))
    assert (plan.duration_s, capfd.readouterr().err) == (0.5, "")


@pytest.mark.parametrize(
    ("name", "content", "says"),
    [
        ("rule.m", f"clear all\n{PLAIN}", "a script or a class"),
        ("rule.m", "functional = 1;", "a script or a class"),
        ("rule.m", "", "a script or a class"),
        ("rule.m", "function rule(s)\nend", "no output"),
        ("rule.m", "function [] = rule(s)\nend", "no output"),
        ("rule.m", PLAIN.encode("utf-16"), "save it as UTF-8"),
        ("rule (1).m", PLAIN, "rename the file"),
        ("my-rule.m", PLAIN, "rename the file"),
    ],
)
def test_a_file_that_cannot_be_called_is_refused(write, name, content, says):
    path = write(name, content)
    with pytest.raises(jotrd.InputError, match=says) as caught:
        jotrd.solve(small(), str(path))
    assert str(caught.value).startswith(str(path))


def test_a_solver_that_is_named_wrongly(write, tmp_path):
    with pytest.raises(jotrd.InputError, match="no such solver file"):
        jotrd.solve(small(), str(tmp_path / "gone.m"))
    with pytest.raises(jotrd.InputError, match="name only the file"):
        jotrd.solve(small(), f"{write('rule.m', PLAIN)}:rule")


@needs_octave
@pytest.mark.slow
@pytest.mark.parametrize("folder", ["My Documents", "Thèse 论文", 'it\'s "v2"; 100% [a*] $x:\\n'])
def test_helpers_and_data_are_found_beside_the_file(write, tmp_path, monkeypatch, capfd, folder):
    for inner in ("private", "+lib"):
        (tmp_path / folder / inner).mkdir(parents=True)
    write(f"{folder}/half.m", "% à moitié\nfunction y = half(x)\ny = x / 2;".encode("cp1252"))
    write(f"{folder}/private/third.m", "function y = third(x)\ny = x / 3;")
    write(f"{folder}/+lib/fifth.m", "function y = fifth(x)\ny = x / 5;")
    write(f"{folder}/table.txt", "60")
    source = PLAIN.replace("deadline_s / 4", "lib.fifth(third(half(load('table.txt'))))")
    write(f"{folder}/rule.m", source)
    write(f"{folder}/+lib/packed.m", PLAIN.replace("deadline_s / 4", "lib.fifth(5)"))
    for namesake in ("rule.m", "half.m"):
        write(namesake, "error('the working folder was searched')")
    monkeypatch.chdir(tmp_path)
    assert jotrd.solve(small(), f"{folder}/rule.m").duration_s == 2
    assert jotrd.solve(small(), f"{folder}/+lib/packed.m").duration_s == 1
    assert capfd.readouterr().err == ""
