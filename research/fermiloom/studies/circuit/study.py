"""Which gates run this evolution?"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any, ParamSpec

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.gates import Circuit
from fermiloom.circuits.preparation import preparation
from fermiloom.circuits.register import encode_model
from fermiloom.circuits.step_size import warn_if_coarse
from fermiloom.circuits.system import System
from fermiloom.hardware.qasm import check_version
from fermiloom.models.load import load_model
from fermiloom.results.output import saves_output
from fermiloom.states.products import FockState
from fermiloom.states.starts import start_of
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
    initial: Any = None,
    holes: str | int | Sequence[int] | None = None,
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
        initial: Any start of `evolve` but `"ground"`; a general vector only on few qubits. The
            circuit then prepares that state first, and at the end measures every qubit under the
            key `"m"`.
        holes: Sites to empty in a product state, which by default is `"neel"`.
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
    formula = Formula(time, steps, order, commutator)
    check_version(qasm_version)
    model = load_model(model, **model_options)
    start = None if initial is None and holes is None else start_of(model, initial, holes)
    system = encode_model(model, encoding, mode_order, initial=start, taper=taper)
    opening = Circuit(system.n_qubits, []) if start is None else preparation(system, start)
    if not formula.is_symbolic:
        warn_if_coarse(system, float(time), steps, order)
    evolution = formula.circuit(system)
    # A Fock state keeps the phase that `Encoding.prepare` gives it.
    phase = evolution.phase + (0 if isinstance(start, FockState) else opening.phase)
    unitary = Circuit(system.n_qubits, [*opening.gates, *evolution.gates], phase)
    return Export(
        model=model.name,
        encoding=system.encoding_name,
        qubits=system.n_qubits,
        initial=None if start is None else start.label,
        time=time,
        steps=steps,
        order=order,
        gates=len(unitary.gates),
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
