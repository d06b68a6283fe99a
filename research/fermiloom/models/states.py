"""Product states to start from."""

import logging
from collections.abc import Sequence

from fermiloom.models.model import Model
from fermimap.naming import lookup


def initial_bits(model: Model, initial: str | Sequence[int] | None) -> tuple[int, ...]:
    """The bit of each mode or spin, from bits (mode 0 first), "neel" or "hf".

    None means "hf" for a model with an electron count, and "neel" for anything else.
    """
    if initial is None:
        initial = "neel" if model.electrons is None and model.reference is None else "hf"
    if isinstance(initial, str) and initial[:1].isalpha():
        return _NAMED[lookup("initial state", initial.lower(), _NAMED)](model)
    if not hasattr(initial, "__iter__") or any(bit not in (0, 1, "0", "1") for bit in initial):
        raise ValueError(f"the initial state must be a string of 0 and 1, neel or hf: {initial!r}")
    if len(initial) != model.size:
        raise ValueError(
            f"the initial state has {len(initial)} bits, but {model.name} has {model.size} "
            f"{'modes' if model.fermionic else 'spins'}; give one bit for each"
        )
    return tuple(map(int, initial))


def _neel(model: Model) -> tuple[int, ...]:
    """Site 0 and its sublattice read 1, or hold an up electron; the rest 0, or a down one."""
    colours = model.lattice.two_colouring() if model.lattice else None
    if colours is None:
        if model.lattice:
            logging.getLogger("fermiloom").info(
                "%s has an odd loop, so neel alternates by site number", model.name
            )
        colours = tuple(site % 2 for site in range(model.size // (2 if model.spinful else 1)))
    if model.spinful:
        return tuple(bit for colour in colours for bit in (1 - colour, colour))
    return tuple(1 - colour for colour in colours)


def _hartree_fock(model: Model) -> tuple[int, ...]:
    if model.reference is not None:
        return model.reference
    if model.electrons is None:
        is_operator = model.fermionic and model.lattice is None
        raise ValueError(
            f"hf needs a molecule, with its electron count; for {model.name} give "
            f"{'--electrons, ' if is_operator else ''}neel or bits"
        )
    if model.integrals is None:
        from fermiloom.models.operator_determinant import operator_determinant

        return operator_determinant(model, electrons=model.electrons, spin=model.spin)
    from fermiloom.models.determinants import lowest_determinant

    spin = model.electrons % 2 if model.spin is None else model.spin
    return lowest_determinant(model.integrals, electrons=model.electrons, spin=spin)


_NAMED = {"neel": _neel, "hf": _hartree_fock}
