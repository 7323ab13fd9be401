"""Short ways to state a problem with its own data inside a test."""

from types import SimpleNamespace

import jotrd


def model_of(build, language="cvxpy", **functions):
    """A model whose function ignores its data. With an outer scalar, `build` takes that."""
    if "search_range" in functions:
        functions[f"{language}_model"] = lambda data, t: build(t)
    else:
        functions[f"{language}_model"] = lambda data: build()
    return jotrd.Model(SimpleNamespace(random_data=lambda rng, size: {}, **functions))


def solved(build, language="cvxpy", **options):
    return jotrd.solve({"unused": 0}, model=model_of(build, language), **options)


def searched(build, low, high, solver=None, **options):
    model = model_of(build, search_range=lambda data: (low, high))
    return jotrd.solve({"unused": 0}, solver, model=model, **options)
