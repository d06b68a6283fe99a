"""Passing between tables of terms, OpenFermion operators and models."""

import cmath
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from numbers import Complex
from typing import Any, TypeVar

from fermiloom.models.limits import MAX_MODES, check_limit
from fermiloom.models.model import Model

Term = tuple[tuple[int, Any], ...]
Terms = Iterable[tuple[Term, complex]]
T = TypeVar("T")


def symbolic_operator(terms: Terms, *, fermionic: bool) -> Any:
    """Make a FermionOperator or QubitOperator of distinct terms, leaving out exact zeros.

    The table is filled directly because OpenFermion's `+` drops coefficients under 1e-8.
    """
    import openfermion

    operator = openfermion.FermionOperator() if fermionic else openfermion.QubitOperator()
    operator.terms = {term: coefficient for term, coefficient in terms if coefficient != 0}
    return operator


def matrix_operator(matrix: Any) -> Any:
    """The QubitOperator of a matrix of side 2^n, with qubit 0 as the most significant bit.

    The coefficient of `P = i^|x & z| X^x Z^z` is `Tr(P M) / 2^n`, a Hadamard transform over `z`.
    """
    import numpy as np
    from scipy.linalg import hadamard

    side = len(matrix)
    size, b = side.bit_length() - 1, np.arange(side)
    bands = np.asarray(matrix)[b, b[:, None] ^ b]
    traces = bands @ hadamard(side) * 1j ** (np.bitwise_count(b[:, None] & b) % 4)
    cancelled = abs(traces) <= 4 * np.finfo(float).eps * abs(bands).sum(axis=1, keepdims=True)

    def term(x: int, z: int) -> Term:
        codes = [(x >> bit & 1) + 2 * (z >> bit & 1) for bit in reversed(range(size))]
        return tuple((qubit, "IXZY"[code]) for qubit, code in enumerate(codes) if code)

    kept = np.argwhere(~cancelled).tolist()
    return symbolic_operator(
        ((term(x, z), complex(traces[x, z]) / side) for x, z in kept), fermionic=False
    )


def span(terms: Iterable[Term]) -> int:
    """One more than the highest mode or spin that the terms act on."""
    return int(max((index for term in terms for index, _ in term), default=-1)) + 1


def operator_model(operator: Any) -> Model:
    """Wrap a bare OpenFermion operator, about whose spin order nothing is assumed."""
    refusal = ValueError(
        f"cannot use a {type(operator).__name__} as a model; give a model's name, a file, "
        "or OpenFermion's FermionOperator, InteractionOperator or QubitOperator"
    )
    if not any(base.__module__.startswith("openfermion") for base in type(operator).__mro__):
        raise refusal
    import numpy as np
    import openfermion

    if isinstance(operator, openfermion.InteractionOperator):
        size = operator.n_qubits
        finite = all(np.isfinite(tensor).all() for tensor in operator.n_body_tensors.values())
    elif isinstance(operator, openfermion.FermionOperator | openfermion.QubitOperator):
        size = span(operator.terms)
        finite = all(cmath.isfinite(c) for c in operator.terms.values() if isinstance(c, Complex))
    else:
        raise refusal
    if not finite:
        raise ValueError("the operator has a coefficient that is not finite; remove or correct it")
    check_limit("the operator", size, MAX_MODES, "modes")
    return Model(
        name=type(operator).__name__,
        size=size,
        fermionic=not isinstance(operator, openfermion.QubitOperator),
        build=partial(_identity, operator),
    )


def perturbed(model: Model, perturbation: Model, strength: float) -> Model:
    """The model with the Hamiltonian `H + strength * perturbation`."""
    if perturbation.fermionic != model.fermionic or perturbation.size > model.size:
        kind = "FermionOperator on {} modes" if model.fermionic else "QubitOperator on {} spins"
        raise ValueError(
            f"the perturbation does not fit {model.name}; give a {kind.format(model.size)} or fewer"
        )
    terms: dict[Term, complex] = {}
    for part, factor in ((model.operator, 1), (perturbation.operator, strength)):
        table = part.terms if hasattr(part, "terms") else {term: part[term] for term in part}
        for term, coefficient in table.items():
            terms[term] = terms.get(term, 0) + factor * coefficient
    operator = symbolic_operator(terms.items(), fermionic=model.fermionic)
    return replace(model, name=f"{model.name}, perturbed", build=partial(_identity, operator))


def _identity(value: T) -> T:
    """Unlike a lambda, this lets a model be sent to another process."""
    return value
