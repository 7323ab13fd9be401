"""Arguments and outputs are matched by name."""

import numpy as np
import pytest

import jotrd
from jotrd.basics.errors import InputError, NoPlanError, NotApplicableError, SolverError
from jotrd.solvers.hosting.calling import Question
from jotrd.solvers.hosting.octave.function import OctaveFunction
from tests.helpers.octave import needs_octave
from tests.helpers.support import small

pytestmark = [needs_octave, pytest.mark.slow]
DATA = {
    "gain": np.array([1.0, 2.0, 3.0]),
    "G": np.array([[1, 2, 3], [4, 5, 6]]),
    "count": 7,
    "is_on": True,
    "h": np.array([1j, 2.0]),
}


@pytest.fixture
def ask(write):
    """What a function returns for DATA, as it reaches the problem's reader."""

    def run(signature, body, variables=("x",), extra=None, **parameters):
        function = OctaveFunction(str(write("f.m", f"function {signature}\n{body}\nend\n")))
        question = Question(DATA, lambda _, returned: returned, extra or {}, lambda _: variables)
        returned = function(question, parameters=parameters)
        if isinstance(returned, dict):
            return {name: np.asarray(value).tolist() for name, value in returned.items()}
        return returned

    return run


@pytest.mark.parametrize(
    ("arguments", "expression", "expected"),
    [
        ("count, gain", "count * gain", [7, 14, 21]),
        ("gain, G", "[size(gain), size(G), G(1, 3)]", [3, 1, 2, 3, 3]),
        ("count, G", "[count / 2, G(1) / 2]", [3.5, 0.5]),  # MATLAB's integers would round.
        ("is_on, h", "[islogical(is_on), imag(h(1))]", [1, 1]),
        ("cap, gain", "min(gain, cap)", [1, 2, 2]),
        ("s", "[s.count, s.cap, s.gain(3), strcmp(s.mode, 'débit')]", [7, 2, 3, 1]),
        ("s, cap", "s.count * cap", 14),
        ("empty, count", "[ischar(empty), numel(empty)]", [1, 0]),
        ("~, count", "count", 7),
        ("varargin", "varargin{1}.count", 7),
        ("count, varargin", "[count, numel(varargin)]", [7, 0]),
        ("count, tolerance", "nargin", 1),
        ("", "5", 5),
    ],
)
def test_arguments(ask, arguments, expression, expected):
    parameters = {"cap": 2, "mode": "débit", "empty": "", "unset": None}
    assert ask(f"x = f({arguments})", f"x = {expression};", **parameters) == {"x": expected}


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("gain, cuont", "no value named cuont. Name each argument after one of gain, G, count"),
        ("g, n", "no value named g, n"),
        ("Gain, count", "no value named Gain"),
        ("s, x", "--at"),
    ],
)
def test_an_unknown_argument_is_refused(ask, arguments, says):
    with pytest.raises(InputError, match=rf"f\.m: .*{says}"):
        ask(f"y = f({arguments})", "y = 1;")


def test_a_parameter_that_matlab_cannot_hold(ask):
    assert ask("x = f(count)", "x = count;", rate=np.log2) == {"x": 7}
    assert ask("x = f(s)", "x = s.count;", rate=np.log2) == {"x": 7}
    with pytest.raises(InputError, match="no value named rate"):
        ask("x = f(count, rate)", "x = rate(2);", rate=np.log2)


@pytest.mark.parametrize(
    ("outputs", "body", "variables", "expected"),
    [
        ("[y, x]", "x = [1 2]; y = [3; 4];", "xy", {"x": [1, 2], "y": [3, 4]}),
        ("[cost, x, unset]", "x = 1; cost = 5;", "x", {"x": 1}),
        ("[rule, note, x]", "x = 1; rule = @sin; note = [];", "xy", {"x": 1}),
        ("s", "s.x = 1; s.y = 2; s.cost = 3; s.m = containers.Map;", "xy", {"x": 1, "y": 2}),
        ("[cost, s]", "s.x = 1; cost = 3;", "x", {"x": 1}),
        ("p", "p = [1 2 3; 4 5 6];", "x", {"x": [[1, 2, 3], [4, 5, 6]]}),
        ("p", "p = 1:3;", "x", {"x": [1, 2, 3]}),
        ("p", "p = eye(2);", "x", {"x": [[1, 0], [0, 1]]}),
        ("[x, y]", "x = sparse([0 2]) > 1; y = int8(3);", "xy", {"x": [0, 1], "y": 3}),
        ("[x, y]", "x = single(0.5); y = [1i 2];", "xy", {"x": 0.5, "y": [1j, 2]}),
        ("x", "x = 0.1 + 0.2;", "x", {"x": 0.1 + 0.2}),
        ("varargout", "varargout = {4};", "x", {"x": 4}),
    ],
)
def test_outputs(ask, outputs, body, variables, expected):
    assert ask(f"{outputs} = f(s0)", body, [*variables]) == expected


@pytest.mark.parametrize(
    ("outputs", "body", "variables", "error", "says"),
    [
        ("p", "p = [];", "x", NoPlanError, r"it returned \[\]"),
        ("p", "p = [];", "xy", NoPlanError, "nothing is feasible"),
        ("[x, y]", "x = 1; y = zeros(0, 1);", "xy", NoPlanError, "nothing is feasible"),
        ("s", "s.x = []; s.cost = Inf;", "xy", NoPlanError, "nothing is feasible"),
        ("s", "s = struct([]);", "xy", NoPlanError, "nothing is feasible"),
        ("p", "p = 1;", "xy", SolverError, "it returned p; name .* the variables: x, y"),
        ("[p, q]", "p = 1; q = 2;", "x", SolverError, "it returned p, q; name"),
        ("s", "s.p = 1;", "x", SolverError, "it returned p; name"),
        ("x", "", "x", SolverError, "Octave says: .* undefined"),
        ("x", "error('jotrd:notApplicable', 'two relays');", "x", NotApplicableError, "two relays"),
    ],
)
def test_outputs_that_are_no_answer(ask, outputs, body, variables, error, says):
    with pytest.raises(error, match=says) as caught:
        ask(f"{outputs} = f(s0)", body, [*variables])
    assert type(caught.value) is error


def test_an_output_that_is_nearly_a_variable_is_pointed_out_once(ask, caplog):
    body, variables = "Relay = 1; level = 2; duration_s = 3;", ["duration_s", "relay_s"]
    for _ in range(2):
        assert ask("[Relay, level, duration_s] = f(s)", body, variables) == {"duration_s": 3}
    (message,) = caplog.messages
    assert message.endswith("Relay is not a variable, so it is not tested; did you mean relay_s?")


def test_a_fixed_scalar(ask):
    assert ask("x = f(t, count)", "x = t * count;", extra={"t": 2.0}) == {"x": 14}
    assert ask("p = f(s, t)", "p = t * s.count;", "xy", extra={"t": 2.0}) == 14
    assert ask("[t, x] = f(s)", "x = s.t; t = 3;", extra={"t": 2.0}) == {"t": 3, "x": 2}
    with pytest.raises(InputError, match="needs an argument named t"):
        ask("x = f(count)", "x = count;", extra={"t": 2.0})


def test_the_papers_problem_with_one_device_and_its_name(write):
    source = """function plan = rule(s)
    assert(iscellstr(s.name) && strcmp(s.name{1}, 'Zoë'));
    plan = struct('duration_s', 0.5, 'relay_s', zeros(size(s.bs_gain)), 'cost', -1);"""
    alone = jotrd.Scenario(bs_gain=[1e-5], worst_d2d_gain=1e-3, noise_w=1e-6, name=["Zoë"])
    plan = jotrd.solve(alone, str(write("rule.m", source)))
    assert plan.cost == jotrd.judge(alone, 0.5, [0]).cost


@pytest.mark.parametrize(
    ("value", "says"),
    [("{0, 0, 0}", "relay_s"), ("[0 0]", "has shape"), ("[NaN 0 0]", "NaN"), ("[1i 0 0]", "real")],
)
def test_a_malformed_answer_is_a_failure(write, value, says):
    source = f"function [duration_s, relay_s] = rule(s)\nduration_s = 1; relay_s = {value};"
    with pytest.raises(SolverError, match=f"in its answer, .*{says}"):
        jotrd.solve(small(), str(write("rule.m", source)))


def test_a_variants_parameters_arrive(write):
    source = """function [duration_s, relay_s] = rule(max_relays, bs_gain)
    duration_s = max_relays / 4; relay_s = 0 * bs_gain';"""
    model = jotrd.Model("few-relays", max_relays=2)
    assert jotrd.solve(small(), str(write("rule.m", source)), model=model).duration_s == 0.5
