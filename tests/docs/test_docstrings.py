"""Each public name says what it takes, returns and raises, and has an example that runs."""

import dataclasses
import doctest
import inspect
import operator
import re

import pytest

import jotrd

NAMES = [*jotrd.__all__, *(f"testing.{name}" for name in jotrd.testing.__all__)]
RESULT_TYPES = ["Plan", "Plans", "Solution"]  # Users get these from us, and never call them.
ERROR_TYPES = ["InputError", "SolverError"]
CALLED = [name for name in NAMES if name not in (*RESULT_TYPES, *ERROR_TYPES, "NOT_APPLICABLE")]


def public(name):
    return operator.attrgetter(name)(jotrd)


def section(name, title):
    """The text under a title of a Google-style docstring; empty if there is no such title."""
    found = re.search(rf"^{title}:\n((?: .*\n|\n)+)", inspect.getdoc(public(name)) + "\n", re.M)
    return found[1] if found else ""


def not_mentioned(names, text):
    return [name for name in names if not re.search(rf"\b{name}\b", text)]


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_the_example_runs_in_an_empty_folder(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, report = inspect.getdoc(public(name)), []
    examples = doctest.DocTestParser().get_doctest(text, {"jotrd": jotrd}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(examples, out=report.append)
    assert attempted, "the docstring has no example"
    assert not failed, "".join(report)


@pytest.mark.parametrize("name", CALLED)
def test_every_argument_is_described(name):
    parameters = inspect.signature(public(name)).parameters.values()
    arguments = [each.name for each in parameters if each.kind is not each.VAR_KEYWORD]
    assert section(name, "Args")
    assert not_mentioned(arguments, section(name, "Args")) == []


@pytest.mark.parametrize("name", [name for name in CALLED if inspect.isfunction(public(name))])
def test_the_result_is_described_if_there_is_one(name):
    has_a_result = inspect.signature(public(name)).return_annotation is not None
    assert bool(section(name, "Returns")) == has_a_result


@pytest.mark.parametrize("name", CALLED)
def test_the_errors_are_described(name):
    assert re.match(r" +\w+Error: \S", section(name, "Raises"))


@pytest.mark.parametrize("name", RESULT_TYPES)
def test_every_field_of_a_result_is_described(name):
    fields = dataclasses.fields(public(name))
    names = [field.name for field in fields if not field.name.startswith("_")]
    assert not_mentioned(names, section(name, "Attributes")) == []
