"""The Fermi-Hubbard model."""

from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from fermiloom.models.couplings import Values, per_edge, per_site, warn_of_unused
from fermiloom.models.defaults import DEFAULTS
from fermiloom.models.driving import takes_functions
from fermiloom.models.fermion_terms import hopping, occupation
from fermiloom.models.hops import Hops, hops_of
from fermiloom.models.lattice import Lattice
from fermiloom.models.load_lattice import DEFAULT_LATTICE, load_lattice
from fermiloom.models.model import Model
from fermiloom.models.operators import Term, symbolic_operator

_USUAL = DEFAULTS["hubbard"]


@takes_functions
def hubbard(
    lattice: Any = DEFAULT_LATTICE,
    *,
    periodic: bool = False,
    t: Values = None,
    u: Values = None,
    mu: Values = None,
    v: Values = None,
    t2: Values = None,
    flux: float | str | None = None,
) -> Model:
    """H = -sum_(ij),s (t a+_is a_js + h.c.) + sum_i u n_i,up n_i,down - sum_i,s mu n_is.

    Mode = 2 * site + spin, up being 0. Each parameter is a number, a sequence or a mapping,
    or a function of time that gives one.
    One that is not given comes from the lattice, or else is t = 1, u = 4, mu = 0.

    `v` adds `v n_i n_j` on each edge, with `n_i` for both spins, and `t2` adds hops of `-t2`
    between second neighbours. `flux` is the radians through each plaquette, or through a ring.
    These three are zero unless given here.
    """
    graph = load_lattice(lattice, periodic=periodic)
    warn_of_unused(graph, edge=["t"], site=["u", "mu"])
    build = partial(
        _operator,
        graph,
        hops_of(graph, per_edge(graph, "t", t, default=_USUAL["t"], real=False), t2, flux),
        per_site(graph, "u", u, default=_USUAL["u"]),
        per_site(graph, "mu", mu, default=_USUAL["mu"]),
        per_edge(replace(graph, edge_values={}), "v", v, default=0),
    )
    return Model(
        name=f"hubbard {graph.name}",
        size=2 * graph.n_sites,
        fermionic=True,
        spinful=True,
        lattice=graph,
        build=build,
    )


def _operator(
    lattice: Lattice, hops: Hops, u: list[complex], mu: list[complex], v: list[complex]
) -> Any:
    terms: list[tuple[Term, complex]] = []
    for (i, j), t in hops.items():
        for spin in (0, 1):
            terms += hopping(2 * i + spin, 2 * j + spin, t)
    for site in range(lattice.n_sites):
        up, down = occupation(2 * site), occupation(2 * site + 1)
        terms += [(up + down, u[site]), (up, -mu[site]), (down, -mu[site])]
    for edge, value in zip(lattice.edges, v):
        for p, q in product(*((2 * site, 2 * site + 1) for site in edge)) if value else ():
            terms.append((occupation(p) + occupation(q), value))
    return symbolic_operator(terms, fermionic=True)
