"""A Python function whose signature does not agree with `--at`."""

import functools

import pytest

from jotrd.basics.errors import InputError, SolverError
from jotrd.solvers.hosting.calling import Question
from jotrd.solvers.hosting.in_thread import in_thread

FREE = Question(10, lambda _, returned: returned)
FIXED = FREE._replace(extra={"duration_s": 2})


def test_the_scalar_is_the_second_argument_whatever_its_name():
    solver = in_thread(lambda s, x, cap=0: (s, x, cap))
    assert solver(FIXED, parameters={"cap": 3}) == (10, 2, 3)


def test_a_function_of_one_argument_is_refused():
    with pytest.raises(InputError, match=r"must take \(instance, duration_s\), but it takes \(s\)"):
        in_thread(lambda s: s)(FIXED)


def test_the_scalar_never_takes_the_place_of_a_parameter():
    with pytest.raises(InputError, match=r"\(instance, duration_s, cap\), but it takes \(s, cap\)"):
        in_thread(lambda s, cap: cap)(FIXED, parameters={"cap": 3})


def test_a_function_that_needs_the_scalar_fails_with_a_hint():
    with pytest.raises(SolverError, match=r"needs a second argument, x; .*--at"):
        in_thread(lambda s, x: x)(FREE)


@pytest.mark.parametrize(
    ("function", "question"),
    [(lambda s: len(s), FREE), (lambda s, x: len(x), FIXED), (lambda s, x, y: x, FREE)],
)
def test_any_other_type_error_is_reported_as_it_is(function, question):
    with pytest.raises(SolverError, match="it raised TypeError") as caught:
        in_thread(function)(question)
    assert "--at" not in str(caught.value)


def test_a_decorator_may_supply_the_second_argument():
    @functools.wraps(lambda s, table: None)
    def with_table(s):
        return s + 1

    assert in_thread(with_table)(FREE) == 11
