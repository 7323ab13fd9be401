"""The public functions that make and store instances: `draw`, `load` and `save`."""

import inspect
from collections.abc import Mapping
from typing import Any, overload

from ...basics.atomic import PathLike
from ...basics.data_files import Data, save_data
from ...comparisons.problems.choosing import problem_of
from ...formulations.offloading.random import draws
from ...formulations.offloading.scenarios.scenario import Batch, Scenario
from ...formulations.user_model import ModelLike


@overload
def draw(count: int = 1, *, model: None = None, **settings: Any) -> Batch: ...
@overload
def draw(count: int = 1, *, model: ModelLike, size: int | None = None, **settings: Any) -> Any: ...
def draw(
    count: int = 1, *, model: ModelLike | None = None, size: int | None = None, **settings: Any
) -> Any:
    """Draw random instances. Draw k of a seed is always the same, whatever `count` is.

    Args:
        count: the number of draws.
        model: a model with its own data, whose `random_data` then makes the instances.
        size: for such a model, the size of every instance; by default from 2 to 10, at random.
        **settings: `seed` and `start`, the number of the first draw. The rest are for scenarios:

            - `devices`: the size of the group.
            - `distance_m`: D, from the base station to the centre of the group.
            - `radius_m`: R, of the group.
            - `layout`: `disc` is uniform over the area, and `circle` is evenly spaced on its edge.
            - `positions`: a table of `name`, `x_m` and `y_m`, with the base station at the origin.
              It replaces the four settings above. `encoding` and `sheet` say how to read it.
            - `channel`: `power-law`, or one of 3GPP TR 38.901: `uma`, `umi` or `indoor-office`.
            - `fading`: whether each link has unit-mean exponential fading, the same both ways.
            - `path_loss_exponent`: kappa. Under `power-law`, a gain is fading / distance^kappa.
            - `carrier_hz`, `line_of_sight` (`random`, `always` or `never`), `shadowing` and
              `noise_figure_db`: for a 3GPP channel. The noise is then thermal, unless it is given.
            - Any other keyword of `Scenario`, such as `energy_budget_j=0.01`.

    Returns:
        A `Batch` of scenarios, or for a model with its own data a list of dicts. Either way,
        `draw(...)[k]` is one instance.

    Raises:
        InputError: a setting is unknown, out of range, or does not apply with the others.

    Examples:
        >>> jotrd.draw(100, devices=4, seed=1)
        <Batch of 100 scenarios with 4 devices>
        >>> data = jotrd.draw(model="water-filling", size=3)[0]
        >>> data["gain"].shape
        (3,)
    """
    problem = problem_of(model)
    if size is not None:
        settings["size"] = size
    problem.messages.refuse_foreign(settings.keys() - {"seed", "start"})
    return problem.instances.sample(count, **settings)


def _with_the_scenarios_keywords(own: inspect.Signature) -> inspect.Signature:
    """So that `help(draw)` and a notebook's completion show each setting with its default."""
    *named, other_settings = own.parameters.values()
    of_scenarios = inspect.signature(draws.DrawOptions).parameters.values()
    return own.replace(parameters=[*named, *of_scenarios, other_settings])


draw.__signature__ = _with_the_scenarios_keywords(inspect.signature(draw))  # type: ignore[attr-defined]


@overload
def load(path: PathLike, *, model: None = None, **settings: Any) -> Scenario: ...
@overload
def load(path: PathLike, *, model: ModelLike, **settings: Any) -> Any: ...
def load(
    path: PathLike,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    model: ModelLike | None = None,
    **settings: Any,
) -> Any:
    """Read a scenario, or the data of a model that has its own.

    Args:
        path: a scenario file (TOML or JSON) or a device table (CSV, TSV or xlsx). A model's own
            data are read from TOML, JSON, `.npz` or `.mat`.
        encoding: for a text file that is in neither UTF-8 nor UTF-16.
        sheet: for a workbook with more than one sheet of data.
        model: the model that the file is for. It matters only if it has its own data.
        **settings: values that override the file's, such as `noise_dbm=-100`.

    Returns:
        A `Scenario`, or a dict of numbers and read-only arrays.

    Raises:
        InputError: the file cannot be read, or a value in it is not valid.

    Examples:
        >>> jotrd.save(jotrd.draw(devices=3)[0], "group.toml")
        >>> jotrd.load("group.toml", deadline_s=2).deadline_s
        2.0
    """
    return problem_of(model).instances.load(path, encoding=encoding, sheet=sheet, **settings)


def save(scenario: Scenario | Data, path: PathLike, *, comment: str = "") -> None:
    """Write a scenario, or a model's own data, so that `load` gives it back exactly.

    The file is replaced only once it is complete.

    Args:
        scenario: a `Scenario`, or a dict of numbers, flags and arrays.
        path: the file. It is JSON if the name ends in `.json`, and otherwise TOML.
        comment: text for the top of a TOML file.

    Raises:
        InputError: the file cannot be written, or the dict holds something other than numbers.

    Examples:
        >>> jotrd.save({"gain": [0.5, 0.25], "noise_w": 1e-9}, "case.toml")
        >>> jotrd.load("case.toml", model="water-filling")["gain"]
        array([0.5 , 0.25])
    """
    if isinstance(scenario, Mapping):
        save_data(scenario, path, comment)
    else:
        problem = problem_of(None)
        problem.instances.save(problem.instances.checked(scenario), path, comment)
