"""Product states to start from."""

import warnings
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
        colours = tuple(site % 2 for site in range(model.size // (2 if model.spinful else 1)))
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
