"""Decorators for kernels: numerical loops that Numba compiles, once there is enough work for it.

Loading Numba takes longer than a small scenario does in plain Python, and compiling takes seconds.
So a kernel runs as plain Python until a call is large or the small ones have added up. It gives the
same bits either way, if it keeps to `math`, arithmetic and NumPy's arrays, and calls other kernels
by their bare names. Write a square as `x * x`: for `x ** 2`, Python and Numba round differently.
"""

import functools
import inspect
import time
import types
from collections.abc import Callable
from typing import Any, TypeVar, cast

from . import plain

Function = TypeVar("Function", bound=Callable[..., Any])

_MAX_PLAIN_VALUES = 500  # In any one array. Larger work is soon worth the time to load Numba.


class _Allowance:
    """What this process may still spend on plain calls: about what loading Numba would take."""

    calls = 2000
    seconds = 1.0


class Kernel:
    """A function with two forms, each made when it is first needed."""

    def __init__(self, function: Callable[..., Any], *, allocates: bool, inline: bool) -> None:
        functools.update_wrapper(self, function)
        self.function, self.allocates, self.inline = function, allocates, inline
        self._chosen: Callable[..., Any] = self._plain_while_small

    def __call__(self, *arguments: Any) -> Any:
        return self._chosen(*arguments)

    @functools.cached_property
    def callees(self) -> dict[str, "Kernel"]:
        """The kernels that this one calls."""
        named = inspect.getclosurevars(self.function).globals
        return {name: value for name, value in named.items() if isinstance(value, Kernel)}

    @functools.cached_property
    def plain(self) -> Callable[..., Any]:
        """The form in plain Python, which `plain.run` calls."""
        callees = {name: callee.plain for name, callee in self.callees.items()}
        return self._with_globals({**callees, "math": plain.MATH})

    @functools.cached_property
    def compiled(self) -> Any:
        """The form in machine code. It releases the GIL."""
        from .compiled import dispatcher

        callees = {name: callee.compiled for name, callee in self.callees.items()}
        return dispatcher(
            self._with_globals(callees), callees, allocates=self.allocates, inline=self.inline
        )

    def _with_globals(self, replaced: dict[str, Any]) -> Callable[..., Any]:
        """A copy of the function, for which some global names mean something else."""
        return types.FunctionType(self.function.__code__, self.function.__globals__ | replaced)

    def _plain_while_small(self, *arguments: Any) -> Any:
        is_spent = _Allowance.calls <= 0 or _Allowance.seconds <= 0
        if is_spent or _largest_array(arguments) > _MAX_PLAIN_VALUES:
            self._chosen = self.compiled
            return self.compiled(*arguments)
        function, started = self.plain, time.thread_time()
        try:
            return plain.run(function, arguments)
        finally:
            _Allowance.calls -= 1
            _Allowance.seconds -= time.thread_time() - started


def _largest_array(value: Any) -> int:
    if isinstance(value, tuple):
        return max(map(_largest_array, value), default=0)
    return int(getattr(value, "size", 0))


def always_compile() -> None:
    """Run every kernel compiled from now on, as work that is about to be timed should."""
    _Allowance.calls = 0


def allocating_kernel(function: Function) -> Function:
    """Make `function` a kernel. It takes its arguments by position."""
    return cast(Function, Kernel(function, allocates=True, inline=False))


def kernel(function: Function) -> Function:
    """The same, and faster, for a function that makes no array or list, and returns none."""
    return cast(Function, Kernel(function, allocates=False, inline=False))


def inlined(function: Function) -> Function:
    """A `kernel` that merges into its callers, for steps that take only nanoseconds."""
    return cast(Function, Kernel(function, allocates=False, inline=True))
