"""The Fermi-Hubbard model."""

from functools import partial
from typing import Any

from fermiloom.models.couplings import Values, per_edge, per_site, warn_of_unused
from fermiloom.models.fermion_terms import hopping, occupation
from fermiloom.models.lattice import Lattice
from fermiloom.models.load_lattice import DEFAULT_LATTICE, load_lattice
from fermiloom.models.model import Model
from fermiloom.models.operators import Term, symbolic_operator


def hubbard(
    lattice: Any = DEFAULT_LATTICE,
    *,
    periodic: bool = False,
    t: Values = None,
    u: Values = None,
    mu: Values = None,
) -> Model:
    """H = -sum_(ij),s (t a+_is a_js + h.c.) + sum_i u n_i,up n_i,down - sum_i,s mu n_is.

    Mode = 2 * site + spin, up being 0. Each parameter is a number, a sequence or a mapping.
    One that is not given comes from the lattice, or else is t = 1, u = 4, mu = 0.
    """
    graph = load_lattice(lattice, periodic=periodic)
    warn_of_unused(graph, edge=["t"], site=["u", "mu"])
    build = partial(
        _operator,
        graph,
        per_edge(graph, "t", t, default=1, real=False),
        per_site(graph, "u", u, default=4),
        per_site(graph, "mu", mu, default=0),
    )
    return Model(
        name=f"hubbard {graph.name}",
        size=2 * graph.n_sites,
        fermionic=True,
        spinful=True,
        lattice=graph,
        build=build,
    )


def _operator(lattice: Lattice, t: list[complex], u: list[complex], mu: list[complex]) -> Any:
    terms: list[tuple[Term, complex]] = []
    for edge, (i, j) in enumerate(lattice.edges):
        for spin in (0, 1):
            terms += hopping(2 * i + spin, 2 * j + spin, t[edge])
    for site in range(lattice.n_sites):
        up, down = occupation(2 * site), occupation(2 * site + 1)
        terms += [(up + down, u[site]), (up, -mu[site]), (down, -mu[site])]
    return symbolic_operator(terms, fermionic=True)
