"""The t-V model of spinless fermions."""

from functools import partial
from typing import Any

from fermiloom.models.couplings import Values, per_edge, per_site, warn_of_unused
from fermiloom.models.fermion_terms import hopping, occupation
from fermiloom.models.lattice import Lattice
from fermiloom.models.load_lattice import DEFAULT_LATTICE, load_lattice
from fermiloom.models.model import Model
from fermiloom.models.operators import Term, symbolic_operator


def spinless(
    lattice: Any = DEFAULT_LATTICE,
    *,
    periodic: bool = False,
    t: Values = None,
    v: Values = None,
    mu: Values = None,
) -> Model:
    """H = -sum_(ij) (t a+_i a_j + h.c.) + sum_(ij) v n_i n_j - sum_i mu n_i.

    Each parameter is a number, a sequence or a mapping.
    One that is not given comes from the lattice, or else is t = 1, v = 1, mu = 0.
    """
    graph = load_lattice(lattice, periodic=periodic)
    warn_of_unused(graph, edge=["t", "v"], site=["mu"])
    build = partial(
        _operator,
        graph,
        per_edge(graph, "t", t, default=1, real=False),
        per_edge(graph, "v", v, default=1),
        per_site(graph, "mu", mu, default=0),
    )
    return Model(
        name=f"spinless {graph.name}",
        size=graph.n_sites,
        fermionic=True,
        lattice=graph,
        build=build,
    )


def _operator(lattice: Lattice, t: list[complex], v: list[complex], mu: list[complex]) -> Any:
    terms: list[tuple[Term, complex]] = []
    for edge, (i, j) in enumerate(lattice.edges):
        terms += [*hopping(i, j, t[edge]), (occupation(i) + occupation(j), v[edge])]
    terms += [(occupation(site), -value) for site, value in enumerate(mu)]
    return symbolic_operator(terms, fermionic=True)
