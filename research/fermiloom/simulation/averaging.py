"""Averaging parity strings over the symmetries of a product formula and its start.

A symmetry here permutes the modes, exchanges particle and hole (or flips the spin) on some, and
changes the signs of some. If it fixes a Fock state, the exchanges follow from the permutation. So
the terms are rewritten with the start as their vacuum, and permutations and signs are left to find.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import repeat

import numpy as np
from scipy.sparse import csr_array

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.low_rank.system import LowRank
from fermiloom.circuits.system import System
from fermiloom.simulation.propagation.schedule import schedule_of
from fermiloom.simulation.propagation.symmetry import Coloured, automorphisms
from fermiloom.simulation.propagation.terms import RealTerms, permuted, phase
from fermiloom.simulation.quench import Quench
from fermiloom.states.products import FockState
from fermiloom.states.state import ModeSets, State

_SAME = 1e-12
_ANY_STEP = Formula(0.37, 1, 1)
_LARGEST_ORBIT = 512  # Any part of an orbit has the same mean, and a whole one may be vast.


def symmetric_average(
    system: System, start: State, sets: Sequence[tuple[int, ...]], formula: Formula | None = None
) -> tuple[ModeSets, csr_array]:
    """`sets`, then the images that they lack; and `M`, such that `M @ means` averages each orbit.

    A set stands for `prod_p (1 - 2 n_p)`. Only symmetries that the product formula keeps exactly
    are used, so without noise `M` changes nothing. They hold at every order, time and number of
    steps. A start that is no Fock state gets the identity, and so does a formula with a drive,
    which may lack the symmetries of its envelope, or one of low rank.

    Args:
        system: With its blocks in the order in which they run, such as a scheme's `system`.
        start: The state before the first step.
        sets: The modes of each string.
        formula: Needed only if it has a drive, or commutators, which are further blocks.
    """
    wider = [tuple(modes) for modes in sets]
    is_plain = not isinstance(system, LowRank) and (formula is None or formula.repeats)
    if not (isinstance(start, FockState) and wider and is_plain):
        return tuple(wider), csr_array((np.ones(n := len(wider)), (range(n), range(n))), (n, n))
    generators = _symmetries(formula.plain(system)[0] if formula else system, start)
    keys = [tuple(sorted(modes)) for modes in wider]
    place = {key: k for k, key in reversed(list(enumerate(keys)))}
    orbit_of: dict[tuple[int, ...], list[int]] = {}
    for key in keys:
        if key not in orbit_of:
            orbit = _orbit(key, generators)
            for image in orbit:
                if place.setdefault(image, len(wider)) == len(wider):
                    wider.append(image)
            orbit_of |= zip(orbit, repeat([place[image] for image in orbit]))
    lengths = np.array([len(orbit_of[key]) for key in keys])
    rows, columns = np.arange(len(keys)).repeat(lengths), np.hstack([orbit_of[k] for k in keys])
    signs = start.parity_means(tuple(wider))
    weights = signs[rows] * signs[columns] / lengths[rows]
    return tuple(wider), csr_array((weights, (rows, columns)), (len(keys), len(wider)))


def _orbit(first: tuple[int, ...], generators: list[list[int]]) -> list[tuple[int, ...]]:
    orbit, seen = [first], {first}
    for modes in orbit:
        for images in generators:
            image = tuple(sorted([images[mode] for mode in modes]))
            if image not in seen and len(orbit) < _LARGEST_ORBIT:
                seen.add(image)
                orbit.append(image)
    return orbit


def _symmetries(system: System, start: FockState) -> list[list[int]]:
    """Generators, as each mode's image."""
    holes = {2 * mode + 1 for mode, bit in enumerate(start.bits) if bit}
    levels = [
        {each: value * (-1) ** len(holes.intersection(each)) for each, value in terms.items()}
        for terms in _levels(system, start)
    ]
    coloured = [c for k, terms in enumerate(levels) for c in _coloured(k, terms, start.fermionic)]
    found = automorphisms(start.size, coloured, lambda g: _has_signs(g, levels, start.fermionic))
    return [images.tolist() for images in found]


def _levels(system: System, start: State) -> list[RealTerms]:
    """A step's rotations, each as early as it can come: Foata's normal form.

    It is the same however commuting blocks are shared among layers, as a swap network shares them.
    """
    schedule = schedule_of(Quench(system, start, _ANY_STEP, 1), system.conserved_numbers)
    rotations = [
        (tuple(monomial), angle)
        for layer in schedule.cycle[0]
        for monomial, angle in zip(layer.monomials.lists(), layer.angles.tolist())
    ]
    least = _SAME * max((abs(angle) for _, angle in rotations), default=0)
    rotations = [(monomial, angle) for monomial, angle in rotations if abs(angle) > least]
    holds = np.zeros((2 * start.size, len(rotations)), bool)
    for k, (monomial, _) in enumerate(rotations):
        holds[monomial, k] = True
    odd, level = np.logical_xor.reduce(holds), np.zeros(len(rotations), int)
    levels: dict[int, RealTerms] = defaultdict(lambda: defaultdict(float))
    for k, (monomial, angle) in enumerate(rotations):
        met = np.array(monomial) ^ (not start.fermionic)
        anticommutes = np.logical_xor.reduce(holds[met, :k]) ^ (odd[:k] & odd[k] & start.fermionic)
        level[k] = 1 + level[:k].max(initial=0, where=anticommutes)
        levels[level[k]][monomial] += angle
    return [{m: a for m, a in terms.items() if abs(a) > least} for terms in levels.values()]


def _flips(monomial: tuple[int, ...]) -> int:
    """The mask of the modes whose occupation it changes."""
    return sum(1 << (index >> 1) for index in monomial if index ^ 1 not in monomial)


def _coloured(level: int, terms: RealTerms, fermionic: bool) -> list[Coloured]:
    """What no choice of signs changes: diagonal values, and how strongly flips leave the vacuum."""
    amplitudes = {
        m: c * phase(m, fermionic) * 1j ** sum(i & 1 for i in m) for m, c in terms.items()
    }
    totals: dict[int, complex] = defaultdict(complex)
    for monomial, amplitude in amplitudes.items():
        totals[_flips(monomial)] += amplitude
    return [
        (m, (level, abs(a), round(abs(totals[f] / a), 6)) if (f := _flips(m)) else (level, a.real))
        for m, a in amplitudes.items()
    ]


def _has_signs(images: list[int], levels: list[RealTerms], fermionic: bool) -> bool:
    """Whether a sign for each mode takes the permuted terms back: a linear system modulo 2."""
    pivots: dict[int, int] = {}
    for terms in levels:
        for monomial, value in permuted(terms, images, fermionic).items():
            if not math.isclose(abs(value), abs(wanted := terms.get(monomial, 0)), rel_tol=_SAME):
                return False
            equation = _flips(monomial) << 1 | ((value < 0) != (wanted < 0))
            while equation > 1:
                equation ^= pivots.setdefault(equation.bit_length(), equation)
            if equation:
                return False
    return True
