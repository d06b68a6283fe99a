"""Populations and observables, as linear functions of the means of Hermitian operators."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np

from fermiloom.observables.measuring import Meter
from fermiloom.observables.observable import Observable
from fermiloom.simulation.propagation.terms import RealTerms, parity, real_terms

Assembly = Callable[[np.ndarray], np.ndarray]
"""From all the operators' means, after any leading axes."""


@dataclass(frozen=True, eq=False)
class Targets:
    """The `operators` to propagate, and how their means make up a reading."""

    operators: list[RealTerms]
    populations: Assembly
    observables: dict[str, Assembly]


def is_linear(observable: Observable) -> bool:
    """Whether it is the mean of operators with few terms."""
    return bool(observable.diagonal or observable.operator or observable.axes == ("mode", "mode"))


def targets_of(meter: Meter, fermionic: bool, conserved: list[list[int]]) -> Targets:
    """For a start that has a fixed number of particles in each of the `conserved` sets.

    Every operator's largest coefficient is 1, or less for a parity that counts for less than it
    would in a population: the same threshold then leaves the same error in each result.
    """
    weights: dict[tuple[int, ...], float] = {(mode,): 1.0 for mode in range(meter.size)}
    for form in (each.diagonal for each in meter.observables.values() if each.diagonal):
        largest = abs(form.weights).max(axis=0).toarray().ravel()
        for modes, weight in zip(form.sets, largest.tolist()):
            if modes and weight:
                weights[modes] = max(weights.get(modes, 0), min(2 * weight, 1))
    operators = [
        {monomial: weight * sign for monomial, sign in parity(modes, fermionic).items()}
        for modes, weight in weights.items()
    ]
    places = {modes: place for place, modes in enumerate(weights)}

    def populations(means: np.ndarray) -> np.ndarray:
        return (1 - means[..., : meter.size]) / 2

    observables: dict[str, Assembly] = {}
    for name, each in meter.observables.items():
        if each.diagonal:
            own = [places.get(modes, 0) for modes in each.diagonal.sets]
            scales = np.array([weights.get(modes, 0) for modes in each.diagonal.sets])
            observables[name] = partial(_diagonal, each.diagonal.values, own, scales)
        elif each.operator:
            bare = each.operator.monomials
            terms = real_terms(zip(bare.monomials.lists(), bare.coefficients.tolist()), fermionic)
            constant, scale = terms.pop((), 0.0), max(map(abs, terms.values()), default=0.0)
            observables[name] = partial(_scalar, len(operators) if terms else 0, scale, constant)
            operators += [{monomial: c / scale for monomial, c in terms.items()}] if terms else []
        else:
            sector = {mode: k for k, modes in enumerate(conserved) for mode in modes}
            pairs = [
                (p, q)
                for p, q in combinations(range(meter.size), 2)
                if sector.get(p) == sector.get(q)
            ]
            observables[name] = partial(_one_body, populations, len(operators), pairs)
            operators += [part for pair in pairs for part in _hop(*pair)]
    return Targets(operators, populations, observables)


def _hop(p: int, q: int) -> Iterator[RealTerms]:
    """Twice the real and the imaginary part of `a+_p a_q`."""
    bare = {(2 * p + a, 2 * q + b): (-1j) ** a * 1j**b / 2 for a in (0, 1) for b in (0, 1)}
    return (real_terms(((m, c / unit) for m, c in bare.items()), True) for unit in (1, 1j))


def _diagonal(
    values: Assembly, own: list[int], scales: np.ndarray, means: np.ndarray
) -> np.ndarray:
    return values(np.where(scales, means[..., own] / np.where(scales, scales, 1), 1))


def _scalar(place: int, scale: float, constant: float, means: np.ndarray) -> np.ndarray:
    return constant + scale * means[..., place]


def _one_body(
    populations: Assembly, first: int, pairs: list[tuple[int, int]], means: np.ndarray
) -> np.ndarray:
    diagonal = populations(means)
    matrix = diagonal[..., None] * np.eye(diagonal.shape[-1], dtype=complex)
    parts, (p, q) = (
        means[..., first : first + 2 * len(pairs)],
        np.array(pairs, int).reshape(-1, 2).T,
    )
    matrix[..., p, q] = (parts[..., ::2] + 1j * parts[..., 1::2]) / 2
    matrix[..., q, p] = matrix[..., p, q].conj()
    return matrix
