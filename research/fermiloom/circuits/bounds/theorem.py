"""The commutator bounds of Childs, Su, Tran, Wiebe and Zhu, Phys. Rev. X 11, 011020 (2021).

Let the layers `H_k` act in rising order, and let `R_k` be the sum of those after `H_k`. One step
of length `d` and order `p` is within `W_p d^(p+1)` of `exp(-i H d)` in the spectral norm, where

    W_1 = sum_k || [R_k, H_k] || / 2
    W_2 = sum_k || [R_k, [R_k, H_k]] || / 12  +  sum_k || [H_k, [H_k, R_k]] || / 24

The errors of unitary steps at most add. Layers are taken before encoding, so one bound holds on the
code space of every encoding.
"""

import math
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from fermiloom.circuits.bounds.commutators import IndexedSum
from fermiloom.circuits.bounds.norms import norm_bound, one_norm
from fermiloom.circuits.system import System
from fermiloom.progress import track
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.rows import Rows
from fermimap.memory import require_memory

MOST_STEPS = 10**15
_ROUNDING_MARGIN = 1 + 1e-9
# The work allowed for all layers together: a fixed amount, and more for each mode.
_PAIRS, _PAIRS_PER_MODE = 60_000_000, 50_000
_CLUSTERS, _CLUSTERS_PER_MODE = 1000, 40
_MOST_PAIRS_PER_MODE_AT_ONCE = 200_000
_BYTES_PER_PAIR = 120


@dataclass(frozen=True)
class ErrorBound:
    """`|| formula - exp(-i H t) || <= coefficient (energy |t|)^(order+1) / (steps / stride)^order`.

    Attributes:
        coefficient: `W` of the Hamiltonian in units of `energy`, so that no power overflows.
        plain: The same with the 1-norm of each commutator.
        energy: The largest coefficient of the Hamiltonian.
        order: The order that the bound has.
        stride: 2 where first-order steps alternate, as each pair is then one step of order 2.
    """

    coefficient: float
    plain: float
    energy: float
    order: int
    stride: int = 1

    def at(self, time: float, steps: int) -> float:
        """The bound for a number of steps that is a multiple of the stride."""
        return self._scaled(self.coefficient, time, steps)

    def plain_at(self, time: float, steps: int) -> float:
        """The same from 1-norms."""
        return self._scaled(self.plain, time, steps)

    def steps_for(self, time: float, error: float) -> int:
        """The fewest steps whose bound is at most `error`."""
        needed = (self.at(time, self.stride) / error) ** (1 / self.order)
        if needed > MOST_STEPS:
            raise ValueError(
                f"an error of {error:.3g} takes over {MOST_STEPS:.0e} steps; "
                "allow a larger error or a shorter time"
            )
        steps = self.stride * max(1, math.floor(needed))
        while self.at(time, steps) > error:
            steps += self.stride
        return steps

    def _scaled(self, coefficient: float, time: float, steps: int) -> float:
        angle = self.energy * abs(time)
        factors = [coefficient, angle, *[angle * self.stride / steps] * self.order]
        return math.prod(factors) if coefficient else 0.0


def error_bound(system: System, order: int) -> ErrorBound:
    """The bound for the formula of order 1 or 2 that runs `system.blocks`."""
    stride = 2 if order == 1 and system.alternates else 1
    order, size, fermionic = order * stride, system.model.size, system.model.fermionic
    terms, edges = _layer_terms(system)
    energy = float(abs(terms.coefficients).max(initial=0)) or 1.0
    whole = IndexedSum(MajoranaSum(terms.monomials, terms.coefficients / energy), size, fermionic)
    layers = [range(*ends) for ends in pairwise(edges[:-1])]
    shares = max(1, len(layers))
    most_pairs = min(
        (_PAIRS + _PAIRS_PER_MODE * size) // shares, _MOST_PAIRS_PER_MODE_AT_ONCE * size
    )
    most_clusters = (_CLUSTERS + _CLUSTERS_PER_MODE * size) // (shares * order)
    tight = plain = 0.0
    for layer in track(layers, "commutators of layers"):
        later, own = range(layer.stop, edges[-1]), whole.terms.take(np.array(layer))
        if order == 1:
            parts = [(1 / 2, *_expanded(whole, later, own, math.inf))]
        else:
            inner = _expanded(whole, later, own, math.inf)[0]
            parts = [
                (weight, *_expanded(whole, outer, inner, most_pairs))
                for weight, outer in ((1 / 12, later), (1 / 24, layer))
            ]
        for weight, commutator, rest in parts:
            tight += weight * (norm_bound(commutator, fermionic, most_clusters) + rest)
            plain += weight * (one_norm(commutator) + rest)
    return ErrorBound(tight * _ROUNDING_MARGIN, plain * _ROUNDING_MARGIN, energy, order, stride)


def _layer_terms(system: System) -> tuple[MajoranaSum, list[int]]:
    """The terms of all layers in turn, with each gauge multiplied out, and where layers begin."""
    real = system.real_part
    given = dict(zip(map(tuple, real.monomials.lists()), real.coefficients.tolist()))
    layers = [
        [
            (monomial, given[monomial] if block.gauge else block.terms[monomial])
            for block in layer
            for monomial in sorted(block.monomials)
        ]
        for layer in system.blocks
    ]
    terms = [term for layer in layers for term in layer]
    coefficients = np.array([coefficient for _, coefficient in terms], complex)
    edges = list(accumulate(map(len, layers), initial=0))
    return MajoranaSum(Rows.of(monomial for monomial, _ in terms), coefficients), edges


def _expanded(
    whole: IndexedSum, run: range, other: MajoranaSum, most_pairs: float
) -> tuple[MajoranaSum, float]:
    """`i [whole[run], other]` for the heaviest terms of `other`, and a bound on what the rest add.

    A term `c` adds at most `2 |c|` times the 1-norm of the terms that it may anticommute with.
    """
    pairs, weights = whole.meetings(run, other)
    sizes, rest = 2 * abs(other.coefficients) * weights, 0.0
    if pairs.sum() > most_pairs:
        order = np.argsort(-sizes, kind="stable")
        kept, left = np.split(order, [np.searchsorted(pairs[order].cumsum(), most_pairs)])
        other, pairs, rest = other.take(kept), pairs[kept], float(sizes[left].sum())
    require_memory(_BYTES_PER_PAIR * pairs.sum(), "a commutator", "use a smaller model")
    return whole.commutator(run, other), rest
