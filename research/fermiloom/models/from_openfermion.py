"""OpenFermion's operators and Hamiltonians as models."""

import cmath
import math
from collections.abc import Iterator
from functools import partial
from itertools import chain, product
from numbers import Complex
from typing import Any

import numpy as np
import openfermion

from fermiloom.models.integrals import Integrals
from fermiloom.models.limits import MAX_MODES, MAX_TERMS, check_limit
from fermiloom.models.model import Model
from fermiloom.models.molecules import check_sector, molecule
from fermiloom.models.operators import Term, identity, span, terms_model


def symbolic_model(operator: Any) -> Model:
    """A `FermionOperator` or `QubitOperator` as it is. Coefficients may be SymPy's."""
    finite = all(cmath.isfinite(c) for c in operator.terms.values() if isinstance(c, Complex))
    return _wrapped(operator, span(operator.terms), finite)


def interaction_model(operator: Any) -> Model:
    """An `InteractionOperator` as it is."""
    finite = all(np.isfinite(tensor).all() for tensor in operator.n_body_tensors.values())
    return _wrapped(operator, operator.n_qubits, finite)


def majorana_model(operator: Any) -> Model:
    """With `g_2p = a_p + a+_p` and `g_2p+1 = i (a+_p - a_p)`."""
    factors = [(_majorana_factors(term), c) for term, c in operator.terms.items()]
    count = sum(1 << min(64, len(sums)) for sums, _ in factors)
    check_limit("the MajoranaOperator, written in ladder operators,", count, MAX_TERMS, "terms")
    terms = (
        (sum((term for term, _ in choice), ()), math.prod(c for _, c in choice) * coefficient)
        for sums, coefficient in factors
        for choice in product(*sums)
    )
    size = int(max(chain.from_iterable(operator.terms), default=-1)) // 2 + 1
    return terms_model("MajoranaOperator", terms, size, fermionic=True)


def quadratic_model(operator: Any) -> Model:
    """Hops and pairing. The tensors already hold the chemical potential."""
    terms = (
        term
        for actions, tensor in operator.n_body_tensors.items()
        for term in _entries(tensor, actions)
    )
    return terms_model("QuadraticHamiltonian", terms, operator.n_qubits, fermionic=True)


def diagonal_coulomb_model(operator: Any) -> Model:
    """`sum T_pq a+_p a_q + sum V_pq n_p n_q + constant`."""
    coulomb = (
        (((p, 1), (p, 0), (q, 1), (q, 0)), value)
        for ((p, _), (q, _)), value in _entries(operator.two_body, (1, 1))
    )
    terms = chain([((), operator.constant)], _entries(operator.one_body, (1, 0)), coulomb)
    return terms_model("DiagonalCoulombHamiltonian", terms, len(operator.one_body), fermionic=True)


def molecular_data_model(data: Any) -> Model:
    """A molecule, whose `two_body_integrals[p, q, r, s]` is (ps|qr)."""
    parts = data.nuclear_repulsion, data.one_body_integrals, data.two_body_integrals
    if any(part is None for part in parts):
        raise ValueError(
            "the MolecularData has no integrals; compute or load them first, "
            "or give the geometry as a file"
        )
    constant, one_body, two_body = map(np.array, parts)
    if not all(np.isfinite(part).all() for part in parts):
        raise ValueError("the MolecularData has an integral that is not finite; correct it")
    electrons, spin = int(data.n_electrons), int(data.multiplicity) - 1
    check_sector(data.name, len(one_body), electrons, spin)
    integrals = Integrals(constant.item(), one_body, two_body.transpose(0, 3, 1, 2))
    return molecule(integrals, name=data.name, electrons=electrons, spin=spin)


def _wrapped(operator: Any, size: int, finite: bool) -> Model:
    if not finite:
        raise ValueError("the operator has a coefficient that is not finite; remove or correct it")
    check_limit("the operator", size, MAX_MODES, "modes")
    return Model(
        name=type(operator).__name__,
        size=size,
        fermionic=not isinstance(operator, openfermion.QubitOperator),
        build=partial(identity, operator),
    )


def _majorana_factors(indices: tuple[int, ...]) -> list[list[tuple[Term, complex]]]:
    """A monomial as a product of sums of two, using `g_2p g_2p+1 = i (1 - 2 n_p)`."""
    sums: list[list[tuple[Term, complex]]] = []
    for previous, index in zip((None, *indices), map(int, indices)):
        raising, lowering = (index // 2, 1), (index // 2, 0)
        if index % 2 == 0:
            sums.append([((raising,), 1), ((lowering,), 1)])
        elif previous == index - 1:
            sums[-1] = [((), 1j), ((raising, lowering), -2j)]
        else:
            sums.append([((raising,), 1j), ((lowering,), -1j)])
    return sums


def _entries(tensor: Any, actions: tuple[int, ...]) -> Iterator[tuple[Term, complex]]:
    """The terms of a tensor. OpenFermion's own conversion drops those under 1e-8."""
    tensor = np.asarray(tensor)
    for modes in np.argwhere(tensor).tolist():
        yield tuple(zip(modes, actions, strict=True)), tensor[tuple(modes)]
