"""Which gates run this evolution?"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from numbers import Real
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any, ParamSpec

import numpy as np

from fermiloom.circuits.commutator import with_commutator
from fermiloom.circuits.formulas import check_formula
from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.register import encode_model
from fermiloom.circuits.step_size import warn_if_coarse
from fermiloom.circuits.synthesis import synthesise
from fermiloom.circuits.system import System
from fermiloom.hardware.qasm import check_version
from fermiloom.models.load import load_model
from fermiloom.results.output import saves_output
from fermiloom.states.bits import initial_bits
from fermiloom.studies.circuit.result import Export, Readout

if TYPE_CHECKING:
    import cirq

_Options = ParamSpec("_Options")


@saves_output(Export)
def export(
    model: Any,
    *,
    encoding: Any = None,
    mode_order: Any = "auto",
    initial: str | Sequence[int] | None = None,
    time: Any = 1.0,
    steps: int = 10,
    order: int = 2,
    commutator: bool = False,
    output: str | PathLike[str] | None = None,
    qasm_version: int = 2,
    taper: bool = False,
    **model_options: Any,
) -> Export:
    """The product formula for `exp(-i H time)` and its costs, as the command line prints them.

    Args:
        model: A model, its name or file, or an operator of OpenFermion, Qiskit or Cirq.
        encoding: A name, a file of Majorana images or an `Encoding`; by default Jordan-Wigner.
        mode_order: `"auto"`, `"natural"` or a permutation. **The default is not `encode`'s**, so
            qubit `k` need not hold mode `k`: give both the same order before you combine a
            circuit with an encoded operator. The circuit's `tags` say where each mode is.
        initial: A bit string with mode 0 on the left, `"neel"` or `"hf"`. The circuit then
            prepares that state first, and at the end measures every qubit under the key `"m"`.
        time: The final time; a SymPy expression gives a parameterised circuit.
        steps: The number of Trotter steps.
        order: The product formula's order: 1, or any even number.
        commutator: Reach order 2 by a commutator before each first-order step, not by Strang.
        output: A file to write: a drawing for `.png`, `.pdf` or `.svg`, the gates for `.csv`,
            the costs for `.json`, and otherwise QASM.
        qasm_version: 2 or 3.
        taper: Remove a qubit for each conserved parity, in the sector of the initial state.
        **model_options: As for `load_model`.
    """
    check_formula(time, steps, order, symbols=True)
    check_version(qasm_version)
    model = load_model(model, **model_options)
    bits = None if initial is None else initial_bits(model, initial)
    system = encode_model(model, encoding, mode_order, initial=bits, taper=taper)
    if isinstance(time, Real):
        warn_if_coarse(system, float(time), steps, order)
    formula, formula_order = (
        with_commutator(system, time, steps, order) if commutator else (system, order)
    )

    start = [] if bits is None else system.encoding.preparation(np.flatnonzero(bits).tolist())
    evolution = synthesise(formula, time, steps, formula_order)
    gates = [*(Gate(*gate) for gate in start), *evolution.gates]
    unitary = Circuit(system.n_qubits, gates, evolution.phase)
    return Export(
        model=model.name,
        encoding=system.encoding_name,
        qubits=system.n_qubits,
        initial=None if bits is None else "".join(map(str, bits)),
        time=time,
        steps=steps,
        order=order,
        gates=len(gates),
        two_qubit_gates=unitary.two_qubit_gates,
        two_qubit_depth=unitary.two_qubit_depth,
        global_phase=unitary.phase,
        mode_order=system.encoding.mode_order,
        readout=_readout(system),
        output=None if output is None else fspath(output),
        unitary=unitary,
        qasm_version=qasm_version,
    )


def _with_options_of(
    study: Callable[_Options, Export],
) -> Callable[[Callable[..., cirq.Circuit]], Callable[_Options, cirq.Circuit]]:
    """Give a function the signature and the `Args` of `study`, for `help` and type checkers."""

    def decorate(function: Any) -> Any:
        returned = inspect.signature(function).return_annotation
        function.__signature__ = inspect.signature(study).replace(return_annotation=returned)
        _, heading, arguments = (inspect.getdoc(study) or "").partition("Args:")
        function.__doc__ = f"{inspect.getdoc(function)}\n\n{heading}{arguments}"
        return function

    return decorate


@_with_options_of(export)
def circuit(model: Any, **options: Any) -> cirq.Circuit:
    """The product formula for `exp(-i H time)` as a Cirq circuit, global phase included.

    The circuit's `tags` say which qubits hold each mode.
    """
    return export(model, **options).to_cirq()


def _readout(system: System) -> tuple[Readout, ...]:
    parities = system.encoding.readout
    return tuple(
        Readout(mode, tuple(factor >> 2 for factor in factors), int(sign.real < 0))
        for mode, (factors, sign) in enumerate(zip(parities.strings.lists(), parities.coefficients))
    )
