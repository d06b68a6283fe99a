"""The t-V model of spinless fermions."""

from functools import partial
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

_USUAL = DEFAULTS["spinless"]


@takes_functions
def spinless(
    lattice: Any = DEFAULT_LATTICE,
    *,
    periodic: bool = False,
    t: Values = None,
    v: Values = None,
    mu: Values = None,
    t2: Values = None,
    flux: float | str | None = None,
) -> Model:
    """H = -sum_(ij) (t a+_i a_j + h.c.) + sum_(ij) v n_i n_j - sum_i mu n_i.

    Each parameter is a number, a sequence or a mapping,
    or a function of time that gives one.
    One that is not given comes from the lattice, or else is t = 1, v = 1, mu = 0.

    `t2` adds hops of `-t2` between second neighbours. `flux` is the radians through each
    plaquette, or through a ring. Both are zero unless given here.
    """
    graph = load_lattice(lattice, periodic=periodic)
    warn_of_unused(graph, edge=["t", "v"], site=["mu"])
    build = partial(
        _operator,
        graph,
        hops_of(graph, per_edge(graph, "t", t, default=_USUAL["t"], real=False), t2, flux),
        per_edge(graph, "v", v, default=_USUAL["v"]),
        per_site(graph, "mu", mu, default=_USUAL["mu"]),
    )
    return Model(
        name=f"spinless {graph.name}",
        size=graph.n_sites,
        fermionic=True,
        lattice=graph,
        build=build,
    )


def _operator(lattice: Lattice, hops: Hops, v: list[complex], mu: list[complex]) -> Any:
    terms: list[tuple[Term, complex]] = []
    repulsions = dict(zip(lattice.edges, v))
    for (i, j), t in hops.items():
        terms += [*hopping(i, j, t), (occupation(i) + occupation(j), repulsions.get((i, j), 0))]
    terms += [(occupation(site), -value) for site, value in enumerate(mu)]
    return symbolic_operator(terms, fermionic=True)
