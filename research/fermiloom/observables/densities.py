"""Densities of charge and spin on each site, and their products."""

from collections import defaultdict
from itertools import product

import numpy as np

from fermiloom.models.model import Model
from fermiloom.observables.observable import Diagonal, Observable, Polynomial
from fermiloom.states.bits import require_spinful
from fermiloom.states.state import State
from fermimap.memory import require_memory


def double_occupancy(model: Model, _: State) -> Observable:
    """`n_up n_down` on each site."""
    if not model.fermionic:
        raise ValueError(f"double-occupancy needs electrons, and {model.name} has spins")
    require_spinful(model, "double-occupancy")
    return _on_sites([_times(_number(p), _number(p + 1)) for p in range(0, model.size, 2)])


def spin(model: Model, _: State) -> Observable:
    """`Sz` on each site: `(n_up - n_down) / 2`, or `Z / 2`."""
    return _on_sites(_spins(model, "spin"))


def spin_correlation(model: Model, _: State) -> Observable:
    """`Sz_i Sz_j`, whole and not its connected part."""
    return _on_pairs(_spins(model, "spin-correlation"))


def density_correlation(model: Model, _: State) -> Observable:
    """`n_i n_j`, with both spins in `n`; whole and not its connected part."""
    if not model.spinful:
        return _on_pairs([_number(p) for p in range(model.size)])
    return _on_pairs([{(): 1.0, (p,): -0.5, (p + 1,): -0.5} for p in range(0, model.size, 2)])


def _number(mode: int) -> Polynomial:
    return {(): 0.5, (mode,): -0.5}


def _spins(model: Model, name: str) -> list[Polynomial]:
    if not model.fermionic:
        return [{(site,): 0.5} for site in range(model.size)]
    require_spinful(model, name)
    return [{(p,): -0.25, (p + 1,): 0.25} for p in range(0, model.size, 2)]


def _times(one: Polynomial, other: Polynomial) -> Polynomial:
    terms: dict[tuple[int, ...], float] = defaultdict(float)
    for (left, a), (right, b) in product(one.items(), other.items()):
        terms[tuple(sorted(set(left) ^ set(right)))] += a * b
    return terms


def _on_sites(entries: list[Polynomial]) -> Observable:
    return Observable(axes=("site",), diagonal=Diagonal.of(entries, (len(entries),)))


def _on_pairs(entries: list[Polynomial]) -> Observable:
    """All products of two entries, which are linear in the modes' parities."""
    from scipy.sparse import csr_array

    if not (size := len(entries)):
        return Observable(axes=("site", "site"), diagonal=Diagonal.of([], (0, 0)))
    # Modes count from 1 here, so that 0 can stand for the constant.
    terms = [(k, sum(s) + len(s), c) for k, entry in enumerate(entries) for s, c in entry.items()]
    require_memory(
        250 * len(terms) ** 2, f"correlations of {size:,} sites", "use a smaller lattice"
    )
    sites, modes, values = map(np.array, zip(*terms))
    base = modes.max() + 1
    keys = np.minimum.outer(modes, modes) * base + np.maximum.outer(modes, modes)
    keys[np.equal.outer(modes, modes)] = 0
    is_used = np.bincount(keys.ravel()) > 0
    places = np.add.outer(sites * size, sites).ravel(), (is_used.cumsum() - 1)[keys.ravel()]
    weights = csr_array((np.outer(values, values).ravel(), places))
    low, high = (np.array(np.divmod(np.flatnonzero(is_used), base)) - 1).tolist()
    sets = tuple((p, q) if p >= 0 else (q,) if q >= 0 else () for p, q in zip(low, high))
    return Observable(axes=("site", "site"), diagonal=Diagonal(sets, weights, (size, size)))
