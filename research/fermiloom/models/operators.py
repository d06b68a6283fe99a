"""Passing between tables of terms, other libraries' operators and models."""

import cmath
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any, TypeVar

from fermiloom.models.limits import MAX_MODES, check_limit
from fermiloom.models.model import Model

Term = tuple[tuple[int, Any], ...]
Terms = Iterable[tuple[Term, complex]]
T = TypeVar("T")

# For each library, its classes and the functions in this package that make models of them.
_CONVERTERS = {
    "openfermion": {
        "FermionOperator": "from_openfermion.symbolic_model",
        "QubitOperator": "from_openfermion.symbolic_model",
        "InteractionOperator": "from_openfermion.interaction_model",
        "MajoranaOperator": "from_openfermion.majorana_model",
        "QuadraticHamiltonian": "from_openfermion.quadratic_model",
        "DiagonalCoulombHamiltonian": "from_openfermion.diagonal_coulomb_model",
        "MolecularData": "from_openfermion.molecular_data_model",
    },
    "qiskit": {
        "SparsePauliOp": "from_paulis.qiskit_model",
        "SparseObservable": "from_paulis.observable_model",
    },
    "cirq": {"PauliSum": "from_paulis.cirq_model", "PauliString": "from_paulis.cirq_model"},
    "fermimap": {"PauliSum": "from_paulis.fermimap_model"},
    "ffsim": {
        "FermionOperator": "from_ffsim.ladder_model",
        "DiagonalCoulombHamiltonian": "from_ffsim.ladder_model",
        "MolecularHamiltonian": "from_ffsim.molecular_model",
        "MolecularHamiltonianUnrestricted": "from_ffsim.unrestricted_model",
        "MolecularHamiltonianSpinless": "from_ffsim.spinless_model",
        "DoubleFactorizedHamiltonian": "from_ffsim.factorized_model",
        "SingleFactorizedHamiltonian": "from_ffsim.factorized_model",
        "MolecularData": "from_ffsim.molecular_data_model",
    },
    "pyscf": {"SCF": "mean_field.mean_field_model"},
}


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
    """The model of another library's object. Of a bare operator no spin order is assumed."""
    # Going by name spares importing libraries that the operator does not come from.
    for base in type(operator).__mro__:
        library = base.__module__.partition(".")[0]
        if converter := _CONVERTERS.get(library, {}).get(base.__name__):
            module, _, function = converter.rpartition(".")
            model: Model = getattr(import_module(f"fermiloom.models.{module}"), function)(operator)
            return model
    known = "; ".join(f"{library}'s {', '.join(kinds)}" for library, kinds in _CONVERTERS.items())
    raise ValueError(
        f"cannot use a {type(operator).__name__} as a model; give a model's name, a file, "
        f"or one of these: {known}"
    )


def terms_model(name: str, terms: Terms, size: int, *, fermionic: bool) -> Model:
    """The model of a sum of terms, in which repeats add."""
    check_limit(f"the {name}", size, MAX_MODES, "modes" if fermionic else "spins")
    table: dict[Term, complex] = {}
    for term, coefficient in terms:
        try:
            value = complex(coefficient)
        except (TypeError, RuntimeError):
            raise ValueError(
                f"the {name} has the coefficient {coefficient}; give its parameters values first"
            ) from None
        table[term] = table.get(term, 0) + (value if value.imag else value.real)
    if not all(map(cmath.isfinite, table.values())):
        raise ValueError(f"the {name} has a coefficient that is not finite; remove or correct it")
    build = partial(symbolic_operator, list(table.items()), fermionic=fermionic)
    return Model(name=name, size=size, fermionic=fermionic, build=build)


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
    return replace(model, name=f"{model.name}, perturbed", build=partial(identity, operator))


def identity(value: T) -> T:
    """Unlike a lambda, this lets a model be sent to another process."""
    return value
