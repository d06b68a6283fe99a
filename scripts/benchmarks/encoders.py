"""Encoders. Each converts its input, then returns the work to time and a reader of its answer."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import fermimap

Terms = dict[tuple[tuple[int, str], ...], complex]
"""A sum of Pauli strings, in OpenFermion's notation."""
Encoder = tuple[Callable[[], Any], Callable[[Any], Terms]]


def ours(operator: Any, encoding: str) -> Encoder:
    return (
        lambda: fermimap.build(encoding, operator).encode(operator),
        lambda answer: dict(answer.terms()),
    )


def fastfermion(operator: Any, encoding: str) -> Encoder:
    """Jordan-Wigner, whatever is asked: it has no other encoding."""
    import fastfermion as peer

    polynomial = peer.from_openfermion(_fermion_operator(operator))
    return (
        lambda: peer.jw(polynomial),
        lambda answer: {tuple(string.indices()): value for string, value in answer.terms.items()},
    )


def ferrmion(operator: Any, encoding: str) -> Encoder:
    import ferrmion as peer

    hamiltonian = peer.molecular_hamiltonian(
        operator.one_body_tensor, operator.two_body_tensor, operator.constant
    )
    build = getattr(peer.MajoranaEncoding, {"jw": "jordan_wigner", "bk": "bravyi_kitaev"}[encoding])
    return (
        lambda: build(operator.n_qubits).encode(hamiltonian),
        lambda answer: {
            tuple((qubit, pauli) for qubit, pauli in enumerate(label) if pauli != "I"): value
            for label, value in answer.items()
        },
    )


def qiskit_fermions(operator: Any, encoding: str) -> Encoder:
    """Its balanced ternary tree, whatever is asked."""
    sys.path.insert(0, str(Path(sys.prefix, "apart")))
    from openfermion import count_qubits
    from qiskit_fermions.mappers import TernaryTree, TernaryTreeEncoding, library
    from qiskit_fermions.operators import FermionOperator

    n_modes = count_qubits(operator)
    terms = {
        tuple((bool(action), mode) for mode, action in term): value
        for term, value in operator.terms.items()
    }
    # Merging equal terms beforehand shortens the timed work.
    converted = FermionOperator.from_dict(terms).normal_ordered().simplify(1e-14)

    def encode() -> Any:
        tree = TernaryTreeEncoding(TernaryTree.breadth_first(n_modes, 3))
        return library.fermion_ternary_tree(converted, tree, n_modes).simplify(1e-14)

    return encode, lambda answer: {
        tuple(sorted(zip(qubits, letters))): value
        for letters, qubits, value in answer.to_sparse_list()
    }


def _fermion_operator(operator: Any) -> Any:
    """OpenFermion's own conversion is slow, and drops coefficients below 1e-8."""
    from openfermion import FermionOperator

    converted = FermionOperator()
    converted.terms = {(): operator.constant}
    for actions in ((1, 0), (1, 1, 0, 0)):
        tensor = operator.n_body_tensors[actions]
        where = tensor.nonzero()
        for *modes, value in zip(*(axis.tolist() for axis in where), tensor[where].tolist()):
            converted.terms[tuple(zip(modes, actions))] = value
    return converted


PEERS: dict[str, Callable[..., Encoder]] = {
    "fastfermion": fastfermion,
    "ferrmion": ferrmion,
    "qiskit-fermions": qiskit_fermions,
}
