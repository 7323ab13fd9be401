"""Links in arrays: a square matrix, perhaps with repeats, and perhaps a base station's vector."""

import math
from typing import Any

import numpy as np

from .....basics.errors import InputError, listed, unknown
from .....basics.tables.arrays import StoredArray
from ..direction import rows_receive
from ..links import Links, ReadingReport, plural
from ..request import ImportRequest
from ..vocabulary import KINDS, TX_POWER, kind_in_header, names
from .square import check_nodes

Array = np.ndarray[Any, Any]
Arrays = dict[str, StoredArray]

_STATION = "bs"


def read_arrays(held: Arrays, request: ImportRequest, first_node: int) -> Links:
    """Nodes count from `first_node`: 1 for MATLAB, and 0 for NumPy. NaN is no link."""
    name = _choose_matrix(held, request)
    report = ReadingReport(f"the array {name!r}" if name else "an array")
    report.layout += f", {_size(held[name])}"
    check_nodes(_nodes(held[name]))
    values = held[name].load()
    are_last = values.ndim == 2 or _has_repeats_last(values, first_node, report)
    cube = np.atleast_3d(values) if are_last else np.moveaxis(values, 0, -1)
    size, kinds = len(cube), {name: _kind(name, cube, request)}
    cube = _as_power(cube, report)
    report.layout += f", whose nodes count from {first_node}"
    is_transposed = rows_receive(request.rows, "", name, report)
    _name_others(held, name, request, report)

    to_itself = {
        k: value for k, value in enumerate(cube[:, :, 0].diagonal()) if not np.isnan(value)
    }
    cube[np.arange(size), np.arange(size)] = math.nan
    is_heard = ~np.isnan(cube)
    row, column, _ = np.nonzero(is_heard)
    source, destination = (column, row) if is_transposed else (row, column)
    nodes, value = [str(first_node + k) for k in range(size)], cube[is_heard]
    links = Links(
        nodes, source, destination, value, row + first_node, "row", kinds[name], report, to_itself
    )
    if request.bs_variable is None:
        return links

    vector = _station_vector(held, request.bs_variable, name)
    if vector.shape[1] == size and not are_last:  # Its repeats lie as the matrix's do.
        vector = vector.T
    if np.iscomplexobj(vector) != np.iscomplexobj(values):
        report.warnings.append("Only one array is complex; the other is read as |h|^2, not as |h|")
    kinds[request.bs_variable] = _kind(request.bs_variable, vector, request)
    if len(stated := set(filter(None, kinds.values()))) > 1:
        said = " and ".join(f"{key!r} is {KINDS[str(kind)]}" for key, kind in kinds.items())
        raise InputError(f"{said}; convert one, so that both have the same unit")
    report.layout += f"; the base station's links are in {request.bs_variable!r}"
    vector = _as_power(vector, report)
    device, _ = np.nonzero(~np.isnan(vector))
    return links._replace(
        nodes=[*nodes, _STATION],
        source=np.append(source, np.full(len(device), size)),
        destination=np.append(destination, device),
        value=np.append(value, vector[~np.isnan(vector)]),
        row=np.append(links.row, device + first_node),
        kind=next(iter(stated), None),
        base_station=_STATION,
    )


def _size(array: StoredArray) -> str:
    return " by ".join(map(str, array.shape)) or "one number"


def _nodes(array: StoredArray) -> int:
    """The side of its square, or 0 if it is no matrix of links."""
    shape = array.shape
    is_square = len(shape) in (2, 3) and shape[1] in (shape[0], *shape[2:]) and len(set(shape)) < 3
    return shape[1] if is_square and not array.fault and shape[1] > 1 and min(shape) else 0


def _choose_matrix(held: Arrays, request: ImportRequest) -> str:
    square = [name for name in held if _nodes(held[name]) and name != request.bs_variable]
    given = "" if "" in held else request.variable
    if given is not None:
        # A struct's name stands for its fields.
        inside = [name for name in square if name == given or name.startswith(f"{given}.")]
        if len(inside) == 1:
            return inside[0]
        choices = f"; choose from {listed(inside or square)}" if square else ""
        if given in held:
            what = held[given].fault or _size(held[given])
            raise InputError(
                f"expected a square matrix of real numbers or complex coefficients, but "
                f"{repr(given) if given else 'this'} is {what}{choices}"
            )
        if square:
            raise (
                InputError(f"{given!r} holds several square arrays{choices}")
                if inside
                else unknown("variable", given, square)
            )
    plain = [name for name in square if len(held[name].shape) == 2 and "." not in name]
    if len(square) == 1 or len(plain) == 1:
        return (plain or square)[0]
    if square:
        raise InputError(
            f"it holds {len(square)} square arrays; choose --variable from {listed(square)}"
        )
    found = listed(f"{name} ({array.fault or _size(array)})" for name, array in held.items())
    raise InputError(
        f"it holds no square array, but {found or 'nothing'}; save the links as a matrix, or as a "
        "CSV list with the header src,dst,rssi"
    )


def _has_repeats_last(values: Array, first_node: int, report: ReadingReport) -> bool:
    is_last: bool = values.shape[0] == values.shape[1]
    if len(set(values.shape)) == 1:  # Only a diagonal filled in one way can tell the axes apart.
        last, first = (len(np.unique(values.diagonal(0, k, k + 1))) == 1 for k in (0, 1))
        is_last = last if last != first else bool(first_node)
        if last == first:
            report.warnings.append(
                "All three axes are equally long, so the repeats are assumed to be where "
                f"{'MATLAB' if is_last else 'NumPy'} code usually has them. If they are not, swap "
                "the axes"
            )
    report.layout += f", with repeats along its {'last' if is_last else 'first'} axis"
    return is_last


def _kind(name: str, values: Array, request: ImportRequest) -> str | None:
    kind = kind_in_header(name.rpartition(".")[2])
    if values.dtype.kind != "c":
        return kind
    claimed = request.values or ("rx-dbm" if request.tx_power_dbm is not None else kind)
    if claimed not in (None, "gain"):
        raise InputError(
            f"{name or 'the array'} is complex, so it holds coefficients h, whose linear gain is "
            f"abs(h)^2; they cannot be {KINDS[str(claimed)]}"
        )
    return "gain"


def _as_power(values: Array, report: ReadingReport) -> Array:
    if values.dtype.kind != "c":
        return values
    report.layout += " (complex coefficients h, taken as |h|^2)"
    with np.errstate(over="ignore"):
        return np.asarray(values.real**2 + values.imag**2)


def _vectors(held: Arrays, matrix: str) -> list[str]:
    """The arrays that have a value, or the matrix's repeats, for each of its nodes."""
    size = _nodes(held[matrix])
    repeats = math.prod(held[matrix].shape) // size**2
    fitting = ([size], sorted([size, repeats]))
    axes = {name: sorted(n for n in a.shape if n != 1) for name, a in held.items() if not a.fault}
    return [name for name in axes if name != matrix and axes[name] in fitting]


def _station_vector(held: Arrays, name: str, matrix: str) -> Array:
    """With a row for each device, and a column for each repeat."""
    size, fitting = _nodes(held[matrix]), _vectors(held, matrix)
    if name not in fitting:
        choices = f"choose from {listed(fitting)}" if fitting else "the file has no such vector"
        raise InputError(f"--bs-variable: {name!r} is not a vector of {size} values; {choices}")
    values = np.atleast_2d(held[name].load().squeeze())
    return values if len(values) == size else values.T


def _name_others(held: Arrays, matrix: str, request: ImportRequest, report: ReadingReport) -> None:
    if any(request.columns) or request.sheet or (request.variable and not matrix):
        report.warnings.append("The flags that name a column, a sheet or a variable are not used")
    others = {name: a for name, a in held.items() if name not in (matrix, request.bs_variable)}
    shown = {name: f"{name!r} ({a.fault or _size(a)})" for name, a in others.items()}
    large = [name for name, a in others.items() if not a.fault and math.prod(a.shape) > 1]
    powers = [repr(name) for name in others if names(TX_POWER, name.rpartition(".")[2])]
    if powers and request.tx_power_dbm is not None:
        report.warnings.append(f"--tx-power-dbm overrides the file's {listed(powers)}")
    if small := [shown[name] for name in others if name not in large]:
        report.unused.append(f"{plural('variable', len(small))} {listed(small)}")
    if large:
        warning = f"Another array is not used: {listed(shown[name] for name in large)}"
        if request.bs_variable is None and (vectors := _vectors(held, matrix)):
            if request.base_station is None:
                raise InputError(
                    f"give --bs-variable, from {listed(vectors)}, if the matrix holds only the "
                    "devices; otherwise give --base-station"
                )
            warning += (
                f". If {listed(vectors)} holds the base station's gains, and the matrix holds only "
                "the devices, name it with --bs-variable instead of giving --base-station"
            )
        report.warnings.append(warning)
