"""The determinant of least energy of a fermionic operator that comes without integrals."""

from itertools import combinations
from typing import Any

import numpy as np

from fermiloom.models.determinants import lowest_determinant
from fermiloom.models.integrals import Integrals
from fermiloom.models.model import Model
from fermimap.memory import require_memory


def operator_determinant(model: Model, *, electrons: int, spin: int | None) -> tuple[int, ...]:
    """The lowest occupations. Only if `spin` is given are even modes taken as up, odd as down."""
    n = (model.size + 1) // 2
    require_memory(24 * n**4, f"hf for {model.size} modes", "give the initial state as bits")
    w = _diagonal(model.operator, 2 * n)
    if model.size % 2:
        w[-1, -1] = 1 + 2 * abs(w).sum()  # The mode that evens out the count must stay empty.
    pairs, k = np.triu(w, 1) + np.triu(w, 1).T, np.arange(n)
    two_body = np.zeros((3, n, n, n, n))
    for s, t in (0, 0), (0, 1), (1, 1):
        two_body[s + t][k[:, None], k[:, None], k, k] = pairs[s::2, t::2]
    integrals = Integrals(0, np.array([np.diag(w.diagonal()[s::2]) for s in (0, 1)]), two_body)
    ups = range(max(0, electrons - model.size // 2), min(n, electrons) + 1)
    spins = sorted((2 * up - electrons for up in reversed(ups)), key=abs)
    candidates = [
        lowest_determinant(integrals, electrons=electrons, spin=value)
        for value in (spins if spin is None else [spin])
    ]
    return min(candidates, key=lambda bits: round(bits @ w @ bits, 10))[: model.size]


def _diagonal(operator: Any, size: int) -> np.ndarray:
    """The upper triangle W for which `<n|H|n> = constant + n . W . n`."""
    terms = operator.terms if hasattr(operator, "terms") else {t: operator[t] for t in operator}
    w = np.zeros((size, size))
    for term, coefficient in terms.items():
        actions: dict[int, list[int]] = {}
        for mode, action in term:
            actions.setdefault(mode, []).append(action)
        if any(a != [a[0], 1 - a[0]] * (len(a) // 2) for a in actions.values()):
            continue
        if len(actions) > 2:
            raise ValueError("hf takes terms of at most two bodies; give the initial state as bits")
        swaps = sum(left[0] > right[0] for left, right in combinations(term, 2))
        # Sorted by mode, the term is a product of factors n, or 1 - n where a+ acts first.
        monomials: dict[tuple[int, ...], float] = {(): (-1) ** swaps * complex(coefficient).real}
        for mode, (creates, *_) in sorted(actions.items()):
            raised = {(*m, mode): c if creates else -c for m, c in monomials.items()}
            monomials = raised if creates else monomials | raised
        for modes, value in monomials.items():
            if modes:
                w[modes[0], modes[-1]] += value
    return w
