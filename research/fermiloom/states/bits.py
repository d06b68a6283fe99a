"""Fock states by name, by bits, or by one letter for each site."""

import logging
import re
import warnings
from collections.abc import Sequence

import numpy as np

from fermiloom.models.model import Model
from fermimap.naming import lookup

_SITES = {"u": (1, 0), "d": (0, 1), "0": (0, 0), "2": (1, 1)}


def initial_bits(model: Model, initial: str | Sequence[int] | None) -> tuple[int, ...]:
    """The bit of each mode or spin, from bits (mode 0 first), letters or a name.

    None means "neel", at the model's filling if a lattice has one, and "hf" for a molecule.
    """
    if initial is None and model.lattice and model.electrons is not None:
        return _doped_neel(model, model.electrons)
    if initial is None:
        initial = "neel" if model.electrons is None and model.reference is None else "hf"
    if isinstance(initial, str) and is_letters(initial):
        return _from_letters(model, initial.lower())
    if isinstance(initial, str) and initial[:1].isalpha():
        return _NAMED[lookup("initial state", initial.lower(), _NAMED)](model)
    if not hasattr(initial, "__iter__") or any(bit not in (0, 1, "0", "1") for bit in initial):
        raise ValueError(f"the initial state must be a string of 0 and 1, or a name: {initial!r}")
    if len(initial) != model.size:
        raise ValueError(
            f"the initial state has {len(initial)} bits, but {model.name} has {model.size} "
            f"{'modes' if model.fermionic else 'spins'}; give one bit for each"
        )
    return tuple(map(int, initial))


def is_letters(text: str) -> bool:
    """Whether text gives each site as up, down, empty or both, and cannot be bits."""
    return bool(re.fullmatch("[ud02]+", text.lower()) and text.strip("0"))


def require_spinful(model: Model, what: str) -> None:
    """Refuse fermions with no spin. A bare operator is taken in OpenFermion's order."""
    if model.spinful:
        return
    if model.lattice is not None or model.size % 2:
        raise ValueError(f"{what} needs two modes for each site, and {model.name} has no spin")
    logging.getLogger("fermiloom").info("For %s, even modes are taken as up and odd as down", what)


def _from_letters(model: Model, letters: str) -> tuple[int, ...]:
    """A spin that is up has Z = +1, and so reads 0."""
    if model.fermionic:
        require_spinful(model, f"the start {letters}")
        bits = tuple(bit for letter in letters for bit in _SITES[letter])
    elif set(letters) - {"u", "d"}:
        raise ValueError(f"{model.name} has spins, so give u or d for each, not {letters!r}")
    else:
        bits = tuple(int(letter == "d") for letter in letters)
    if len(bits) != model.size:
        sites = model.size // 2 if model.fermionic else model.size
        raise ValueError(
            f"the initial state has {len(letters)} letters, but {model.name} has {sites} sites; "
            "give one letter for each"
        )
    return bits


def _domain_wall(model: Model) -> tuple[int, ...]:
    return tuple(int(mode < model.size // 2) for mode in range(model.size))


def _doped_neel(model: Model, electrons: int) -> tuple[int, ...]:
    """Neel, with evenly spaced particles taken out or put in; those go first to empty sites."""
    bits = np.array(_neel(model)).reshape(model.n_sites, -1)
    counts = [electrons]
    if model.spinful:
        up = (electrons + (electrons % 2 if model.spin is None else model.spin)) // 2
        counts = [up, electrons - up]

    def spread(sites: np.ndarray, count: int) -> np.ndarray:
        return sites[((np.arange(count) + 0.5) * len(sites) / max(count, 1)).astype(int)]

    for column, count in zip(bits.T, counts):
        column[spread(np.flatnonzero(column), max(column.sum() - count, 0))] = 0
    for column, count in zip(bits.T, counts):
        for free in (np.flatnonzero(bits.sum(axis=1) == 0), None):
            free = np.flatnonzero(column == 0) if free is None else free
            column[spread(free, min(count - column.sum(), len(free)))] = 1
    return tuple(bits.ravel().tolist())


def _neel(model: Model) -> tuple[int, ...]:
    """Site 0 and its sublattice read 1, or hold an up electron; the rest 0, or a down one."""
    colours = model.lattice.two_colouring() if model.lattice else None
    if colours is None:
        colours = tuple(site % 2 for site in range(model.n_sites))
        if model.lattice or (not model.spinful and _couples_alike(model)):
            cause = "an odd loop" if model.lattice else "no lattice"
            warnings.warn(
                f"{model.name} has {cause}, so neel alternates by "
                f"{'site' if model.lattice else 'index'} number, and some neighbours are alike; "
                "for another pattern, give the initial state as bits",
                stacklevel=2,
            )
    if model.spinful:
        return tuple(bit for colour in colours for bit in (1 - colour, colour))
    return tuple(1 - colour for colour in colours)


def _couples_alike(model: Model) -> bool:
    """Whether a bare operator hops between two even modes or spins, or two odd ones."""
    from fermimap.algebra.majoranas import MajoranaSum
    from fermimap.graphs.interactions import coupled_pairs, flip_sets

    # Unlike the model's own monomials, this expansion takes symbols.
    monomials = MajoranaSum.of(model.operator) if model.fermionic else model.monomials
    return bool((coupled_pairs(flip_sets(monomials)).sum(axis=1) % 2 == 0).any())


def _hartree_fock(model: Model) -> tuple[int, ...]:
    if model.reference is not None:
        return model.reference
    if model.electrons is None:
        raise ValueError(
            f"hf needs a molecule, with its electron count; for {model.name} give "
            f"{'--electrons, ' if model.fermionic else ''}neel or bits"
        )
    if model.integrals is None:
        from fermiloom.models.operator_determinant import operator_determinant

        return operator_determinant(model, electrons=model.electrons, spin=model.spin)
    from fermiloom.models.determinants import lowest_determinant

    spin = model.electrons % 2 if model.spin is None else model.spin
    return lowest_determinant(model.integrals, electrons=model.electrons, spin=spin)


_NAMED = {"neel": _neel, "hf": _hartree_fock, "domain-wall": _domain_wall}
BIT_NAMES = tuple(_NAMED)
