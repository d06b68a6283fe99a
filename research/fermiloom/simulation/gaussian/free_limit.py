"""A model with its interaction turned off, or down so far that only its gates are left."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.low_rank.system import LowRank
from fermiloom.circuits.system import Reordered, System
from fermiloom.models.expansion import with_monomials
from fermiloom.models.model import Model
from fermiloom.simulation.gaussian.frames import fits, frames_of
from fermimap.algebra.majoranas import MajoranaSum, flipped_modes
from fermimap.errors import NotApplicable

FAINT = 1e-7
"""What is left of the interaction: no shots can see it, and no compiler rounds it to zero."""


def free_limit(model: Model) -> Model:
    """The terms that are quadratic in Majoranas; for a chain of spins, after Jordan-Wigner."""
    return with_monomials(model, model.monomials.take(np.flatnonzero(_free_terms(model))))


def faintly_interacting(model: Model) -> Model:
    """The free limit, and `FAINT` times the rest: its circuits have all of the model's gates."""
    terms, factors = model.monomials, faint_factors(model)
    return with_monomials(model, MajoranaSum(terms.monomials, terms.coefficients * factors))


def faint_factors(model: Model) -> np.ndarray:
    """For each monomial, 1 or `FAINT`."""
    return np.where(_free_terms(model), 1, FAINT)


def free_formula(faint: System, formula: Formula) -> tuple[System, Formula]:
    """What a faintly interacting system runs, in the same order, without the faint terms."""
    if isinstance(faint, LowRank):
        return replace(faint, strength=0.0), formula
    (layered, order), is_free = formula.plain(faint), _criterion(faint.model)
    layers = [
        [replace(b, terms={m: c for m, c in b.terms.items() if is_free(m)}) for b in layer]
        for layer in layered.blocks
    ]
    layers = list(filter(None, ([block for block in layer if block.terms] for layer in layers)))
    system = Reordered(free_limit(faint.model), faint.encoding, layers, layered.alternates)
    return system, replace(formula, order=order, commutator=False)


def _free_terms(model: Model) -> np.ndarray:
    return np.array(list(map(_criterion(model), model.monomials.monomials.lists())), bool)


def _criterion(model: Model) -> Callable[[Sequence[int]], bool]:
    if model.fermionic:
        return lambda monomial: len(monomial) in (0, 2)
    # Bonds that flip spins are the hops. Without any, it is a field that moves the spins.
    terms = model.monomials
    flips = flipped_modes(terms.monomials).lengths
    moving = np.flatnonzero(flips >= min(2, flips.max(initial=0)))
    rows = terms.monomials.lists()
    frames = list(frames_of(with_monomials(model, terms.take(moving))))
    if not (flips > 1).any():
        frames = [f for f in frames if fits(f, [row for row in rows if len(row) == 4])]
    if not frames:
        raise NotApplicable(
            f"{model.name} has no free limit, since its couplings do not form a chain or a ring"
        )
    return lambda monomial: fits(frames[0], [list(monomial)])
