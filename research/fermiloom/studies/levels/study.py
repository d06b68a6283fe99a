"""What are the lowest energies in a sector?"""

from collections.abc import Iterator
from itertools import product
from os import PathLike
from typing import Any

import numpy as np

from fermiloom.circuits.register import encode_model
from fermiloom.circuits.system import System
from fermiloom.models.load import build_model
from fermiloom.models.model import Model
from fermiloom.progress import track
from fermiloom.results.output import saves_output
from fermiloom.simulation.subspace.basis import reachable, require_subspace
from fermiloom.simulation.subspace.dynamics import threaded
from fermiloom.simulation.subspace.eigenvalues import lowest_eigenvalues
from fermiloom.simulation.subspace.operator import Allowance, SubspaceOperator
from fermiloom.simulation.subspace.sectors import Filling, count_states, fock_states
from fermiloom.studies.levels.result import Levels
from fermiloom.studies.options import require_whole

_MOST_PARITIES = 12


@saves_output(Levels)
def levels(
    model: Any,
    *,
    electrons: int | None = None,
    spin: int | None = None,
    count: int = 4,
    encoding: Any = None,
    taper: bool = False,
    output: str | PathLike[str] | None = None,
    **model_options: Any,
) -> Levels:
    """Diagonalise the encoded Hamiltonian, exactly, within its code space.

    Args:
        model: A model, its name or file, or an operator of OpenFermion, Qiskit or Cirq.
        electrons: The number of filled modes, or of spins that read 1. By default a molecule's
            own, and otherwise any.
        spin: 2 Sz, with even modes up and odd modes down. For spins alone, the sum of Z.
            A geometry's Hartree-Fock orbitals are found for this spin too.
        count: The number of levels; a degenerate one counts as often as it occurs.
        encoding: A name, a file of Majorana images or an `Encoding`. All give the same energies.
        taper: Remove a qubit for each conserved parity, and take their sectors one by one.
        output: A file for the result: .json, .csv, or a plot as .png, .pdf or .svg.
        **model_options: As for `load_model`.
    """
    require_whole("the count of levels", count)
    model = build_model(model, electrons=electrons, spin=spin, **model_options)
    if electrons is None or electrons == model.electrons:
        electrons, spin = model.electrons, model.spin if spin is None else spin
    fillings = _fillings(model, electrons, spin)
    fixed = [
        name for name, value in (("electrons", electrons), ("spin", spin)) if value is not None
    ]
    found, missing = [], count_states(fillings)
    for system in _parity_sectors(model, encoding, taper):
        hamiltonian, sector = system.hamiltonian, fock_states(system.encoding, fillings)
        if not len(sector):
            continue
        basis, missing = reachable(system.encoding, sector, [[hamiltonian]]), missing - len(sector)
        if len(basis) > len(sector):
            raise ValueError(
                f"{model.name} does not conserve {' and '.join(fixed)}, so it has no levels "
                f"in that sector; leave out {fixed[-1]}"
            )
        # Lanczos spends its time in BLAS, whose threads would fight with the kernels' own.
        with threaded(1, len(basis)):
            found.append(
                lowest_eigenvalues(SubspaceOperator(basis, [hamiltonian], Allowance()), count)
            )
    if missing:
        raise ValueError("this encoding does not hold every state of the sector; give it by name")
    return Levels(
        model.name, system.encoding_name, electrons, spin, np.sort(np.concatenate(found))[:count]
    )


def _parity_sectors(model: Model, encoding: Any, taper: bool) -> Iterator[System]:
    """The model in each sector, for an encoding that holds only one at a time."""
    first = encode_model(model, encoding, initial=[0] * model.size, taper=taper)
    yield first
    if not (fixed := first.encoding.fixed_parities) or not (taper or isinstance(encoding, str)):
        return
    # Each of these modes lies in one conserved set only, so filling it changes that parity alone.
    switches = [modes[0] for modes in first.conserved_parities]
    if len(switches) > _MOST_PARITIES:
        raise ValueError(
            f"{model.name} has 2^{len(switches)} parity sectors, too many to take one at a time; "
            "use an encoding that holds them all, without tapering"
        )
    seen = {(0,) * len(fixed)}
    for values in track(list(product((0, 1), repeat=len(switches))), "parity sectors"):
        bits = np.zeros(model.size, int)
        bits[switches] = values
        if (parities := tuple(int(bits[list(modes)].sum() % 2) for modes in fixed)) not in seen:
            seen.add(parities)
            yield encode_model(model, encoding, initial=bits.tolist(), taper=taper)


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
