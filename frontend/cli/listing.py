"""The command that lists the solvers."""

from .options import AsJson
from .output import print_json


def solvers(as_json: AsJson = False) -> None:
    """List the solvers of the paper's problem, and what each one supports."""
    from ...reports.terminal.solvers import show_solvers
    from ...solvers.registry import registered

    known = list(registered().values())
    if as_json:
        fields = ("name", "summary", "role", "circuit_power", "max_devices")
        rows = [{f: getattr(s, f) for f in fields} | {"available": True} for s in known]
        print_json({"solvers": rows})
    else:
        show_solvers(known)
