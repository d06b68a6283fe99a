"""What is this operator on qubits?"""

import logging
from os import PathLike
from typing import Any

from fermiloom.circuits.register import encode_model
from fermiloom.models.load import load_model
from fermiloom.results.output import saves_output
from fermiloom.studies.encode.result import Encoded


@saves_output(Encoded)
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
        output: A file for the result: .json, .csv or a plot. Any other name gets the operator
            in OpenFermion's plain text.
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
