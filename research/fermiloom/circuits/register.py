"""Putting a model on a register of qubits, in the encoding that a user names."""

import os
from functools import partial
from typing import Any

import numpy as np

import fermimap
from fermiloom.circuits.system import System
from fermiloom.models.expansion import has_symbols
from fermiloom.models.lattice import Lattice
from fermiloom.models.model import Model
from fermiloom.models.readers.majorana_table import read_encoding
from fermiloom.models.spins import Spins
from fermiloom.states.starts import is_ground, start_of
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.rows import Rows
from fermimap.encoding import Encoding
from fermimap.errors import NotApplicable
from fermimap.maps.binary_code import SectorCode, from_binary_code
from fermimap.maps.custom import Table
from fermimap.registry import full_name, is_binary_code
from fermimap.tapering import tapered

DEFAULT_ENCODING = "jordan-wigner"


def resolve_encoding(encoding: Any) -> str | Encoding:
    """A built-in encoding's full name, or the encoding itself if it is an object or a file."""
    if isinstance(encoding, Encoding):
        return encoding
    if is_binary_code(encoding):
        return from_binary_code(encoding)
    if isinstance(encoding, os.PathLike) or any(mark in str(encoding) for mark in "./\\"):
        return read_encoding(encoding)
    return full_name(DEFAULT_ENCODING if encoding is None else encoding)


def encode_model(
    model: Model,
    encoding: Any = None,
    mode_order: Any = None,
    *,
    initial: Any = None,
    taper: bool = False,
) -> System:
    """Put a model on qubits. Spins take no encoding; `mode_order` may be text, such as `2,0,1`.

    Where only one parity sector can be held, it is that of the state `initial`. With none given
    it is the even one or, when tapering, that of the model's default start.
    """
    bits: tuple[int, ...] = ()
    if taper or initial is not None:
        bits = start_of(model, None if is_ground(initial) else initial).anchor
    occupied = np.flatnonzero(bits).tolist()
    system = System(model, _built(model, resolve_encoding(encoding), mode_order, occupied))
    if taper and isinstance(system.encoding, SectorCode):
        raise NotApplicable("the code already saves qubits by fixing parities; do not taper it")
    if taper:
        return System(model, tapered(system.encoding, system.conserved_parities, occupied))
    return system


def _structure(model: Model) -> Any:
    """The model's one expansion, which all encodings share; with symbols, its operator."""
    return model.operator if has_symbols(model.operator) else model.monomials


def _lattice_hops(model: Model, lattice: Lattice) -> MajoranaSum:
    """One monomial for each hop between nearest neighbours."""
    spins = model.size // lattice.n_sites
    modes = spins * np.sort(lattice.edges)[:, None] + np.arange(spins)[:, None]
    rows = Rows.from_matrix(2 * modes.reshape(-1, 2))
    return MajoranaSum(rows, np.full(rows.size, 1j))


def _built(model: Model, chosen: str | Encoding, mode_order: Any, occupied: list[int]) -> Encoding:
    if model.fermionic and isinstance(chosen, str):
        if isinstance(mode_order, str) and mode_order.replace(",", "").replace(" ", "").isdecimal():
            mode_order = [int(mode) for mode in mode_order.replace(",", " ").split()]
        build = partial(
            fermimap.build, chosen, n_modes=model.size, mode_order=mode_order, occupied=occupied
        )
        try:
            return build(_structure(model))
        except NotApplicable:
            if model.lattice is None or not model.lattice.edges:
                raise
        # An encoding that needs the bare lattice reaches second neighbours along its edges.
        return build(_lattice_hops(model, model.lattice))
    if not (mode_order is None or str(mode_order) in ("auto", "natural", "backbone")):
        raise ValueError(
            "spins have no mode order, and your own encoding takes only auto or natural; "
            "leave it out"
        )
    if isinstance(chosen, str) or not model.fermionic:
        if chosen != DEFAULT_ENCODING:
            raise ValueError(f"{model.name} is already on qubits; leave out the encoding")
        return Spins.of(model.size)
    if chosen.n_modes != model.size:
        raise ValueError(
            f"the encoding {chosen.name} has {chosen.n_modes} modes, but {model.name} has "
            f"{model.size}; give one of the model's size"
        )
    if not chosen.clifford:
        raise ValueError("circuits need the auxiliary encoding at angle 0; leave the angle out")
    if isinstance(chosen, SectorCode):
        return fermimap.build(chosen, model.operator)
    if isinstance(chosen, Table) and mode_order == "auto":
        return fermimap.build(chosen, model.operator, mode_order="auto")
    return chosen
