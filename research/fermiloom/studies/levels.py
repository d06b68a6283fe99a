"""What are the lowest energies in a sector?"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fermiloom.circuits.system import encode_model
from fermiloom.models.load import build_model
from fermiloom.models.model import Model
from fermiloom.simulation.subspace.basis import (
    Filling,
    count_states,
    fock_states,
    reachable,
    require_subspace,
)
from fermiloom.simulation.subspace.dynamics import threaded
from fermiloom.simulation.subspace.eigenvalues import lowest_eigenvalues
from fermiloom.simulation.subspace.operator import Allowance, SubspaceOperator
from fermiloom.studies.options import require_whole


@dataclass(frozen=True)
class Levels:
    """Energies in ascending order. Where `electrons` or `spin` is None, it takes every value."""

    model: str
    encoding: str | None
    electrons: int | None
    spin: int | None
    energies: np.ndarray


def levels(
    model: Any,
    *,
    electrons: int | None = None,
    spin: int | None = None,
    count: int = 4,
    encoding: str | None = None,
    **model_options: Any,
) -> Levels:
    """Diagonalise the encoded Hamiltonian, exactly, within its code space.

    Args:
        model: A model, its name or file, or an OpenFermion operator.
        electrons: The number of filled modes, or of spins that read 1. By default a molecule's
            own, and otherwise any.
        spin: 2 Sz, with even modes up and odd modes down. For spins alone, the sum of Z.
            A geometry's Hartree-Fock orbitals are found for this spin too.
        count: The number of levels; a degenerate one counts as often as it occurs.
        encoding: An encoding's name. All give the same energies.
        **model_options: As for `load_model`.
    """
    require_whole("the count of levels", count)
    model = build_model(model, electrons=electrons, spin=spin, **model_options)
    if electrons is None or electrons == model.electrons:
        electrons, spin = model.electrons, model.spin if spin is None else spin
    fillings = _fillings(model, electrons, spin)
    system = encode_model(model, encoding)
    hamiltonian, sector = system.hamiltonian, fock_states(system.encoding, fillings)
    if not len(sector):
        raise ValueError(
            f"the {system.encoding.name} encoding holds no state of this parity sector; "
            "choose another sector or encoding"
        )
    basis = reachable(system.encoding, sector, [[hamiltonian]])
    if len(basis) > len(sector):
        fixed = [
            name for name, value in (("electrons", electrons), ("spin", spin)) if value is not None
        ]
        raise ValueError(
            f"{model.name} does not conserve {' and '.join(fixed)}, so it has no levels "
            f"in that sector; leave out {fixed[-1]}"
        )
    # Lanczos spends its time in BLAS, whose threads would fight with the kernels' own.
    with threaded(1, len(basis)):
        energies = lowest_eigenvalues(SubspaceOperator(basis, [hamiltonian], Allowance()), count)
    return Levels(model.name, system.encoding_name, electrons, spin, energies)


def _fillings(model: Model, electrons: int | None, spin: int | None) -> list[Filling]:
    modes = range(model.size)
    if electrons is not None:
        require_whole("the number of electrons", electrons, 0, model.size)
    elif spin is None:
        require_subspace(1 << model.size, model.size)
    totals = range(model.size + 1) if electrons is None else [electrons]
    fillings: list[Filling] = [[(modes, n)] for n in totals]
    if spin is not None:
        require_whole("the spin, 2 Sz,", spin, -model.size, model.size)
        if not model.fermionic and electrons is None:
            fillings = [[(modes, n)] for n in totals if model.size - 2 * n == spin]
        elif model.lattice is not None and not model.spinful:
            raise ValueError(f"{model.name} has no separate spin to fix; leave out the spin")
        else:
            possible = [n for n in totals if n >= abs(spin) and (n + spin) % 2 == 0]
            fillings = [
                [(modes[::2], (n + spin) // 2), (modes[1::2], (n - spin) // 2)] for n in possible
            ]
    if not (size := count_states(fillings)):
        having = f"2 Sz = {spin}" + ("" if electrons is None else f" with {electrons} electrons")
        raise ValueError(
            f"no state of {model.name} has {having}; 2 Sz is the number up less the number down"
        )
    require_subspace(size, model.size)
    return fillings
