"""What is this operator on qubits?"""

import logging
from dataclasses import dataclass
from os import PathLike
from typing import Any

from fermiloom.circuits.register import encode_model
from fermiloom.files import write_atomically
from fermiloom.models.load import load_model
from fermiloom.models.readers.operator_text import format_operator
from fermimap.algebra.paulis import PauliSum


@dataclass(frozen=True)
class Encoded:
    """An encoded operator, which acts on the states where every stabilizer is +1."""

    model: str
    encoding: str | None
    qubits: int
    terms: int
    max_weight: int
    total_weight: int
    mode_order: tuple[int, ...]
    operator: PauliSum
    stabilizers: tuple[PauliSum, ...]


def encode(
    model: Any,
    *,
    encoding: Any = None,
    mode_order: Any = None,
    cutoff: float = 0.0,
    output: str | PathLike[str] | None = None,
    initial: Any = None,
    taper: bool = False,
    **model_options: Any,
) -> Encoded:
    """Map an operator, Hermitian or not, to qubits.

    Args:
        model: A model, its name or file, or an operator of OpenFermion, Qiskit or Cirq.
        encoding: A name, a file of Majorana images or an `Encoding`; by default Jordan-Wigner.
        mode_order: `"auto"`, `"natural"` or a permutation; by default the encoding's own.
            **That is not `circuit`'s default**, which is `"auto"`: give both the same order
            before you combine an encoded operator with a circuit.
        cutoff: Leave out strings whose coefficient is no larger, and say how many.
        output: A file to write in OpenFermion's plain text.
        initial: A state in the parity sector wanted, where only one can be held.
        taper: Remove a qubit for each conserved parity, in the sector of the initial state.
        **model_options: As for `load_model`.
    """
    system = encode_model(
        load_model(model, **model_options), encoding, mode_order, initial=initial, taper=taper
    )
    if system.model.fermionic:
        whole = system.encoding.encode(system.model.operator)
    else:
        whole = system.encoding.merged(system.encoding.encode_monomials(system.monomials))
    operator = whole.above(cutoff)
    if dropped := len(whole) - len(operator):
        logging.getLogger("fermiloom").info("the cut-off %g left out %d strings", cutoff, dropped)
    if output is not None:
        write_atomically(output, format_operator(operator.to_openfermion()))
    return Encoded(
        system.model.name,
        system.encoding_name,
        system.n_qubits,
        len(operator),
        operator.max_weight,
        operator.total_weight,
        system.encoding.mode_order,
        operator,
        system.encoding.stabilizers,
    )
