"""A model's operator as Majorana monomials, the form that everything downstream reads."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fermiloom.models.model import Model
from fermiloom.models.operators import operator_model
from fermiloom.models.rounding import hermitian_coefficients, made_conserving, made_hermitian
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.paulis import PauliSum, X, Y, Z
from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import POWERS_OF_I

_HERMITIAN = 1e-10


def monomials_of(model: Model) -> MajoranaSum:
    """The operator, cleaned of rounding noise unless the model keeps it or is built in."""
    operator = model.operator
    if has_symbols(operator):
        raise ValueError(f"{model.name} has SymPy coefficients; give the symbols values")
    monomials = MajoranaSum.of(operator) if model.fermionic else spin_monomials(operator)
    if model.keep_noise or model.lattice is not None:
        return monomials
    monomials = made_hermitian(monomials, model.name, fermionic=model.fermionic)
    return monomials if model.fermionic else made_conserving(monomials, model.name, model.size)


def with_monomials(model: Model, monomials: MajoranaSum) -> Model:
    """Another Hamiltonian on the model's modes, with the same lattice and sector."""
    build = partial(_operator_of, monomials, model)
    other = replace(model, build=build, integrals=None, terms_at=None)
    vars(other)["monomials"] = monomials  # Expanding the operator again would only add rounding.
    return other


def at_time(model: Model, time: float) -> Model:
    """A model at one time, refused if its functions fail there or leave it not Hermitian."""
    if model.terms_at is None:
        return model
    try:
        terms = model.terms_at(time)
    except (ValueError, ArithmeticError) as error:
        raise ValueError(f"at time {time:.6g}: {error}") from error
    hermitian = hermitian_coefficients(terms, fermionic=model.fermionic)
    mismatch = abs(terms.coefficients - hermitian).max(initial=0)
    if not mismatch <= _HERMITIAN * abs(terms.coefficients).max(initial=0):
        raise ValueError(
            f"at time {time:.6g}: the Hamiltonian is not Hermitian; give a Hermitian operator a "
            "real function, and add the conjugate of any other with the conjugate function"
        )
    kept = MajoranaSum(terms.monomials, hermitian + 0j).take(np.flatnonzero(hermitian))
    return with_monomials(model, kept)


def _operator_of(monomials: MajoranaSum, model: Model) -> Any:
    import openfermion

    from fermiloom.models.spins import Spins

    if not model.fermionic:
        return Spins.of(model.size).encode_monomials(monomials).to_openfermion()
    terms = dict(zip(map(tuple, monomials.monomials.lists()), monomials.coefficients.tolist()))
    return operator_model(openfermion.MajoranaOperator.from_dict(terms)).operator


def has_symbols(operator: Any) -> bool:
    """Whether any coefficient is a SymPy expression with symbols."""
    return any(getattr(c, "free_symbols", None) for c in getattr(operator, "terms", {}).values())


def spin_monomials(operator: Any) -> MajoranaSum:
    """A `QubitOperator` as products of X and Y, using `Z = -i X Y`."""
    paulis = PauliSum.from_terms(operator.terms.items(), 0)
    factors, size = paulis.strings.values, len(paulis)
    both = Rows(
        2 * paulis.strings.starts, (2 * (factors >> 2)[:, None] + [0, 1]).astype(np.int32).ravel()
    )
    present = np.column_stack([factors & 3 != Y, factors & 3 != X]).ravel()
    n_z = np.bincount(paulis.strings.owners[factors & 3 == Z], minlength=size)
    return MajoranaSum(both.where(present), paulis.coefficients * POWERS_OF_I[-n_z % 4])
