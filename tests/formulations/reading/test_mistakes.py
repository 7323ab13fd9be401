"""Each mistake in a model is one message, with the file and the line, and exit status 2."""

import pytest

import jotrd
from tests.helpers.support import KINK, small

CVXPY = """import cvxpy as cp
def cvxpy_model(s, x, *, cap=1.0, count: int = 1):
    z, t = cp.Variable(s.devices, "relay_s", nonneg=True), cp.Variable()
    return cp.Problem(cp.Minimize(x + cp.sum(z)), [z <= x])
"""
PYOMO = """import pyomo.environ as pyo
def pyomo_model(s, x):
    m = pyo.ConcreteModel()
    m.relay_s = z = pyo.Var(range(s.devices), bounds=(0, x))
    m.cost = pyo.Objective(expr=x + z[0])
    return m
"""
WITH = "    {}\n    return m"
MISTAKES = {
    "syntax": (CVXPY, "nonneg=True)", "nonneg=True", "m.py, line 3: SyntaxError"),
    "import": (CVXPY, "import cvxpy", "import cvxpi", "m.py, line 1: ModuleNotFoundError"),
    "exception": (CVXPY, "[z <= x]", "[z <= s.budget]", "m.py, line 4: AttributeError"),
    "exit": (CVXPY, "[z <= x]", "[exit()]", "m.py, line 4: SystemExit"),
    "no function": (CVXPY, "cvxpy_model", "model", "m.py: it defines neither"),
    "no return": (CVXPY, "return ", "", "line 2 (cvxpy_model): it returned NoneType"),
    "signature": (CVXPY, "(s, x, *", "(s, *", "line 2 (cvxpy_model): TypeError"),
    "no relay_s": (CVXPY, '"relay_s"', '"z"', "line 2 (cvxpy_model): it has no variables named"),
    "size": (CVXPY, "s.devices", "2", "relay_s has 2 entries, but the scenario has 3"),
    "maximised": (CVXPY, "Minimize", "Maximize", "line 2 (cvxpy_model): its objective is max"),
    "unbounded": (CVXPY, "x + cp", "t + cp", "line 2 (cvxpy_model): it is unbounded"),
    "unbounded cone": (CVXPY, "x + cp.sum(z)", "t + cp.norm(z)", "it is unbounded"),
    "concave cost": (CVXPY, "cp.sum(z)", "cp.sqrt(z[0])", "the objective is not convex"),
    "non-convex": (CVXPY, "[z <= x]", "[z <= x, z**2 >= 1]", "constraint 2 is not convex"),
    "NaN": (CVXPY, "x + cp", "float('nan') + cp", "infinite or NaN at every duration"),
    "durations": (CVXPY, "import cvxpy as cp", "durations = lambda s: [-1]", "above zero"),
    "pyomo relay_s": (PYOMO, "m.relay_s", "m.z", "line 2 (pyomo_model): it has no variable"),
    "pyomo size": (PYOMO, "s.devices", "5", "relay_s has 5 entries"),
    "pyomo maximised": (PYOMO, "z[0])", "z[0], sense=pyo.maximize)", "is maximised"),
    "pyomo nonlinear": (PYOMO, "x + z[0]", "z[0] * z[1]", "cost is not linear"),
    "pyomo rule": (
        PYOMO,
        "    return m",
        WITH.format("m.c = pyo.Constraint(rule=lambda m: 1 / 0)"),
        "m.py, line 6: ZeroDivisionError",
    ),
    "pyomo sos": (
        PYOMO,
        "    return m",
        WITH.format("m.c = pyo.SOSConstraint(var=z, sos=1)"),
        "its SOSConstraint c cannot be solved",
    ),
}


@pytest.mark.parametrize(("source", "old", "new", "message"), MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_in_the_file(cli, write, source, old, new, message):
    write("m.py", source.replace(old, new))
    status, out, err = cli("solve", KINK, "--model", "m.py")
    assert (status, out, len(err.splitlines())) == (2, "", 1), err
    assert message in err


def test_a_mistake_ends_a_comparison_rather_than_becoming_its_rows(refused, write):
    write("m.py", CVXPY.replace("Minimize", "Maximize"))
    assert "maximised" in refused("compare", KINK, "--model", "m.py")
    plan = write("p.json", '{"duration_s": 1, "relay_s": [0, 0, 0]}')
    assert refused("check", KINK, plan, "--model", "m.py").startswith("error: m.py, line 2")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--model", "fair-shar"], "did you mean 'fair-share'"),
        (["--model", "gone.py"], "gone.py: no such model file"),
        (["--set", "cap=1"], "needs --model"),
        (
            ["--model", "m.py", "--set", "kap=1"],
            "m.py: unknown parameter 'kap'; did you mean 'cap'",
        ),
        (["--model", "m.py", "--set", "cap"], "NAME=VALUE"),
        (["--model", "m.py", "--set", "cap=high"], "cap must be a number"),
        (["--model", "m.py", "--set", "cap=nan"], "cap must be a number"),
        (["--model", "m.py", "--set", "cap=0,3"], "cap has 2 values, but the scenario has 3"),
        (["--model", "m.py", "--set", "count=1.5"], "count must be a whole number"),
        (["--model", "m.py", "--solver", "pyomo-grid"], "m.py has no pyomo_model"),
        (["--model", "m.py", "--explain"], "does not hold under a model"),
        (["--model", "m.py", "--certificate", "c.json"], "does not hold under a model"),
        (["--model", "paper", "--set", "cap=1"], "it has no parameters"),
    ],
)
def test_a_mistake_in_the_arguments(refused, write, arguments, message):
    write("m.py", CVXPY)
    assert message in refused("solve", KINK, *arguments)


def test_no_certificate_under_a_model():
    certificate = jotrd.certify(jotrd.solve(small()))
    with pytest.raises(jotrd.InputError, match="does not hold under a model"):
        jotrd.check(small(), certificate, model="paper")
    with pytest.raises(jotrd.InputError, match="does not hold under a model"):
        jotrd.certify(jotrd.solve(small(), "exact", model="paper"))
