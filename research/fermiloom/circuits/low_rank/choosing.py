"""From a study's options to the system that its formula runs on."""

from typing import Any

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.low_rank.system import LowRank, low_rank_system
from fermiloom.circuits.register import DEFAULT_ENCODING, encode_model, resolve_encoding
from fermiloom.circuits.system import System
from fermiloom.models.model import Model
from fermimap.errors import NotApplicable


def system_for(
    formula: Formula,
    model: Model,
    encoding: Any,
    mode_order: Any,
    *,
    initial: Any,
    taper: bool,
    low_rank: float | None,
) -> System:
    """As `encode_model`; or, given the tolerance `low_rank`, the factorised molecule."""
    if low_rank is None:
        return encode_model(model, encoding, mode_order, initial=initial, taper=taper)
    is_reordered = not (mode_order is None or str(mode_order) in ("auto", "backbone"))
    clashes = {
        "the encoding": resolve_encoding(encoding) != DEFAULT_ENCODING,
        "the mode order": is_reordered,
        "taper": taper,
    }
    for option in filter(clashes.get, clashes):
        raise NotApplicable(
            "low-rank steps rotate neighbouring orbitals in plain Jordan-Wigner, with one spin "
            f"after the other; leave out {option}, or low-rank"
        )
    return factorised_for(formula, model, low_rank)


def factorised_for(formula: Formula, model: Model, tolerance: float) -> LowRank:
    """Refuse a formula that needs blocks of Pauli strings, or integrals that change."""
    if formula.drive:
        raise NotApplicable(
            "low-rank steps factorise fixed integrals, and this Hamiltonian changes in time; "
            "leave out one or the other"
        )
    if formula.commutator or formula.qdrift:
        raise NotApplicable(
            f"{'qdrift draws' if formula.qdrift else 'the commutator corrects'} blocks of Pauli "
            "strings, and low-rank steps have none; leave out one or the other"
        )
    return low_rank_system(model, tolerance)
