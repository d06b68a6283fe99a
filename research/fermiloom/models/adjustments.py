"""Changing a built model's default sector or its number of modes."""

from dataclasses import replace
from numbers import Integral

from fermiloom.models.limits import MAX_MODES, check_limit
from fermiloom.models.model import Model
from fermiloom.models.molecules import check_sector


def in_sector(model: Model, electrons: int | None, spin: int | None) -> Model:
    """The same Hamiltonian, with this electron count and 2 Sz as its default sector.

    A lattice that is given only the spin is half filled.
    """
    if not model.fermionic:
        raise ValueError(
            f"{'spin' if electrons is None else 'electrons'} does not apply to {model.name}; "
            "leave it out, and give any initial state as bits"
        )
    if model.lattice is not None and spin is not None:
        if not model.spinful:
            raise ValueError(f"{model.name} has no separate spin to fix; leave out the spin")
        if electrons is None and model.electrons is None:
            electrons = model.n_sites
    if electrons is None or electrons == model.electrons:
        electrons, spin = model.electrons, model.spin if spin is None else spin
    if electrons is None:
        raise ValueError(f"{model.name} has no electron count; give electrons with the spin")
    if not 0 <= electrons <= model.size:
        raise ValueError(f"{model.name} takes from 0 to {model.size} electrons, not {electrons}")
    if spin is not None:
        if model.size % 2:
            raise ValueError(f"{model.name} has an odd number of modes; leave out the spin")
        check_sector(model.name, model.size // 2, electrons, spin)
    return replace(model, electrons=electrons, spin=spin, reference=None)


def resized(model: Model, n_modes: int) -> Model:
    """The same operator on `n_modes` modes, of which it leaves the last ones unused."""
    if not isinstance(n_modes, Integral):
        raise ValueError(f"n_modes must be a whole number, not {n_modes!r}")
    if n_modes == model.size:
        return model
    if model.lattice or model.integrals:
        raise ValueError(f"n_modes does not apply to {model.name}, whose size is {model.size}")
    if n_modes < model.size:
        raise ValueError(f"n_modes is {n_modes}, but {model.name} needs at least {model.size}")
    check_limit(model.name, n_modes, MAX_MODES, "modes")
    return replace(model, size=int(n_modes))
