"""From whatever a user gives as a model to a Model."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

from fermiloom.models.adjustments import in_sector, resized
from fermiloom.models.model import Model
from fermiloom.models.operators import operator_model
from fermiloom.models.parameters import configured
from fermiloom.models.registry import BUILT_IN
from fermimap.naming import lookup

# The options that say how to read a file, and the kind of file that takes each.
FILE_OPTIONS = {
    "basis": "a geometry",
    "charge": "a geometry",
    "frame": "a geometry",
    "units": "a geometry",
    "integral_symmetry": "an FCIDUMP",
    "orbitals": "an FCIDUMP",
    "qubit_zero": "a Pauli-label",
    "key": "a JSON or HDF5",
}
_WHOLE_NUMBERS = ("charge", "frame", "integral_symmetry", "electrons", "spin")


def load_model(
    model: Any,
    *,
    lattice: Any = None,
    periodic: bool = False,
    set: Mapping[str, Any] | str | None = None,
    n_modes: int | None = None,
    basis: str | None = None,
    charge: int | None = None,
    frame: int | None = None,
    units: str | None = None,
    integral_symmetry: int | None = None,
    orbitals: str | None = None,
    qubit_zero: str | None = None,
    key: str | None = None,
    keep_noise: bool = False,
    active: Sequence[int] | str | None = None,
    electrons: int | None = None,
    spin: int | None = None,
    **parameters: Any,
) -> Model:
    """Make a Model, refusing any option that does not apply to it.

    Args:
        model: A Model, a built-in name, a file, or an operator or Hamiltonian of
            OpenFermion, Qiskit, Cirq, ffsim or fermimap, or a PySCF mean field.
        lattice: A specification such as "4x4", a chain length, an edge-list file,
            a NetworkX graph or a Lattice.
        periodic: Join the opposite sides of a lattice given by specification.
        set: Parameters, as a mapping or as text like "u=8,t=0.5".
        n_modes: The size of an operator whose highest modes are unused.
        basis: The name of a geometry's basis set; by default sto-3g.
        charge: A geometry's charge; by default 0.
        frame: Which of a file's geometries to take, from 1.
        units: Of a geometry's coordinates, "angstrom" or "bohr".
        integral_symmetry: Whether an FCIDUMP's two-body integrals have 8 or 4 equal copies.
        orbitals: Whether an FCIDUMP counts "spatial" or "spin" orbitals.
        qubit_zero: Which end of a file's Pauli labels is qubit 0, "left" or "right".
        key: Which of a file's operators to take.
        keep_noise: Clean no rounding noise: neither what spoils Hermiticity or a conserved
            number, nor a geometry's integrals that vanish by symmetry.
        active: A molecule's active electrons and orbitals, as a pair or as text like "4,4".
        electrons: The electron count of the default sector and of `hf`, for a molecule
            (within its active space) or a fermionic operator.
        spin: 2 Sz of that sector, and of a geometry's Hartree-Fock calculation.
        **parameters: The same as `set`.
    """
    built = build_model(
        model,
        lattice=lattice,
        periodic=periodic,
        set=set,
        n_modes=n_modes,
        basis=basis,
        charge=charge,
        frame=frame,
        units=units,
        integral_symmetry=integral_symmetry,
        orbitals=orbitals,
        qubit_zero=qubit_zero,
        key=key,
        keep_noise=keep_noise,
        active=active,
        electrons=electrons,
        spin=spin,
        **parameters,
    )
    return built if electrons is None and spin is None else in_sector(built, electrons, spin)


def load_operator(operator: Any) -> Model:
    """As `load_model`, but text may also be an operator typed in place, such as `Z0 Z1`."""
    if isinstance(operator, str) and is_typed(operator):
        from fermiloom.models.readers.expression import parse_operator

        return parse_operator(operator)
    return load_model(operator)


def is_typed(text: str) -> bool:
    """Whether text is written like an operator, and names no file."""
    written = re.fullmatch(r"[-+*@^().\[\]\s\dXYZIej]+", text) and re.search(r"[XYZ^]", text)
    return bool(written) and not os.path.exists(text)


def require_fit(operator: Model, name: str, size: int, fermionic: bool, owner: str) -> None:
    """Refuse an operator that does not act on the `size` modes or spins of `owner`."""
    if operator.fermionic != fermionic:
        wanted = "FermionOperator" if fermionic else "QubitOperator"
        raise ValueError(f"{name} is of another kind than {owner}; give a {wanted}")
    if operator.size > size:
        raise ValueError(
            f"{name} acts on {operator.size} {'modes' if fermionic else 'spins'}, but {owner} has "
            f"only {size}; give an operator of that size"
        )


def build_model(
    model: Any,
    *,
    n_modes: int | None = None,
    active: Sequence[int] | str | None = None,
    electrons: int | None = None,
    spin: int | None = None,
    keep_noise: bool = False,
    **options: Any,
) -> Model:
    """As `load_model`, but the sector only guides the choice of a molecule's orbitals."""
    space = None if active is None else _active_space(active)
    given = {key: options.pop(key, None) for key in FILE_OPTIONS}
    for key, value in {**given, "electrons": electrons, "spin": spin}.items():
        if key in _WHOLE_NUMBERS and not isinstance(value, Integral | None):
            raise ValueError(f"{key} must be a whole number, not {value!r}")
    reading = {key: value for key, value in given.items() if value is not None}
    built = configured(*_builder(model, reading, electrons, spin, keep_noise), **options)
    if space:
        from fermiloom.models.active_space import active_model

        built = active_model(built, *space, spin=spin if electrons in (None, space[0]) else None)
    if keep_noise:
        built = replace(built, keep_noise=True)
    return built if n_modes is None else resized(built, n_modes)


def _builder(
    model: Any, reading: dict[str, Any], electrons: int | None, spin: int | None, keep_noise: bool
) -> tuple[str, Callable[..., Model]]:
    builder: Callable[..., Model]
    if isinstance(model, Model):
        name, builder = f"the finished model {model.name}", lambda: model
    elif not isinstance(model, str | os.PathLike):
        name, builder = "an operator", partial(operator_model, model)
    elif isinstance(model, str) and (model.lower() in BUILT_IN or not _looks_like_path(model)):
        name = lookup("model", model.lower(), BUILT_IN)
        builder = BUILT_IN[name]
    else:
        from fermiloom.models.readers import read_model

        return f"the file {model}", lambda: read_model(
            model, electrons=electrons, spin=spin, keep_noise=keep_noise, **reading
        )
    for option in reading:
        raise ValueError(
            f"{option} applies to {FILE_OPTIONS[option]} file, not to {name}; leave it out"
        )
    return name, builder


def _active_space(active: Any) -> tuple[int, int]:
    text = ",".join(map(str, active)) if isinstance(active, tuple | list) else str(active)
    if not (match := re.fullmatch(r"\s*([0-9]{1,9})\s*,\s*([0-9]{1,9})\s*", text)):
        raise ValueError(f"cannot read active {active!r}; give ELECTRONS,ORBITALS, such as 4,4")
    return int(match[1]), int(match[2])


def _looks_like_path(text: str) -> bool:
    return os.path.exists(text) or any(mark in text for mark in "./\\")
