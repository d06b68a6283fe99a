"""The XYZ model of spins in a field."""

from functools import partial
from typing import Any

from fermiloom.models.couplings import Values, per_edge, per_site, warn_of_unused
from fermiloom.models.defaults import DEFAULTS
from fermiloom.models.driving import takes_functions
from fermiloom.models.lattice import Lattice
from fermiloom.models.load_lattice import DEFAULT_LATTICE, load_lattice
from fermiloom.models.model import Model
from fermiloom.models.operators import Term, symbolic_operator

_USUAL = DEFAULTS["xyz"]


@takes_functions
def xyz(
    lattice: Any = DEFAULT_LATTICE,
    *,
    periodic: bool = False,
    jx: Values = None,
    jy: Values = None,
    jz: Values = None,
    hx: Values = None,
    hy: Values = None,
    hz: Values = None,
) -> Model:
    """H = sum_(ij) (jx X_i X_j + jy Y_i Y_j + jz Z_i Z_j) + sum_i (hx X_i + hy Y_i + hz Z_i).

    X, Y and Z are Pauli matrices. Each parameter is a number, a sequence or a mapping,
    or a function of time that gives one.
    One that is not given comes from the lattice, or else is 1 for a coupling and 0 for a field.
    """
    graph = load_lattice(lattice, periodic=periodic)
    couplings, fields = {"jx": jx, "jy": jy, "jz": jz}, {"hx": hx, "hy": hy, "hz": hz}
    warn_of_unused(graph, edge=couplings, site=fields)
    build = partial(
        _operator,
        graph,
        [per_edge(graph, name, given, default=_USUAL[name]) for name, given in couplings.items()],
        [per_site(graph, name, given, default=_USUAL[name]) for name, given in fields.items()],
    )
    return Model(
        name=f"xyz {graph.name}", size=graph.n_sites, fermionic=False, lattice=graph, build=build
    )


def _operator(lattice: Lattice, couplings: list[list[complex]], fields: list[list[complex]]) -> Any:
    terms: list[tuple[Term, complex]] = [
        (((min(pair), pauli), (max(pair), pauli)), couplings[axis][edge])
        for edge, pair in enumerate(lattice.edges)
        for axis, pauli in enumerate("XYZ")
    ]
    terms += [
        (((site, pauli),), fields[axis][site])
        for site in range(lattice.n_sites)
        for axis, pauli in enumerate("XYZ")
    ]
    return symbolic_operator(terms, fermionic=False)
