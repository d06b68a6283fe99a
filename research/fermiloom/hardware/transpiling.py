"""Our circuits and chips in Qiskit's terms, and what its transpiler returns in ours."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from fermiloom.circuits.chips.chip import Chip
from fermiloom.circuits.gates import Circuit, Gate

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.transpiler import Target

_QISKIT_NAMES = {
    name: name.lower() for name in ("CX", "CZ", "H", "X", "Y", "Z", "S", "RX", "RY", "RZ")
}
_QISKIT_NAMES |= {"S_DAG": "sdg", "SQRT_X": "sx", "SQRT_X_DAG": "sxdg"}
OUR_NAMES = {theirs: ours for ours, theirs in _QISKIT_NAMES.items() if ours != "CZ"}
_ROUNDING, _FAINT = 1e-13, 2e-4


class Routed(NamedTuple):
    """A circuit on the chip's qubit numbers, and where each original qubit starts and ends."""

    circuit: Circuit
    layout: tuple[int, ...]
    final_layout: tuple[int, ...]


@lru_cache(maxsize=8)
def chip_target(chip: Chip, qubits: tuple[int, ...]) -> Target:
    """Our own gates on these qubits, numbered from 0, with the chip's errors."""
    from qiskit.circuit.library import get_standard_gate_name_mapping
    from qiskit.transpiler import InstructionProperties, Target

    def known(error: float) -> InstructionProperties | None:
        return InstructionProperties(error=error) if chip.is_calibrated else None

    index = {qubit: k for k, qubit in enumerate(qubits)}
    places = {name: {(k,): None for k in index.values()} for name in OUR_NAMES}
    pairs = {
        (index[a], index[b]): known(chip.error(a, b)) for a in qubits for b in chip.neighbours[a]
    }
    reads = {(k,): known(chip.readout_errors[qubit]) for qubit, k in index.items()}
    target, gates = Target(num_qubits=len(qubits)), get_standard_gate_name_mapping()
    for name, properties in (places | {"cx": pairs, "measure": reads}).items():
        if properties:
            target.add_instruction(gates[name], properties)
    return target


def routable(circuit: Circuit) -> tuple[QuantumCircuit, dict[str, Any]]:
    """The gates without the phase, and the angle that each parameter's name stands for.

    Faint angles become parameters as symbolic ones do, since Qiskit would round them to 0.
    """
    from qiskit import QuantumCircuit
    from qiskit.circuit import Parameter

    result, parameters = QuantumCircuit(circuit.n_qubits), dict[Any, Any]()
    for name, qubits, angle in circuit.gates:
        add = getattr(result, _QISKIT_NAMES[name])
        if angle is None:
            add(*qubits)
        elif getattr(angle, "free_symbols", None) or _ROUNDING < abs(angle) < _FAINT:
            if angle not in parameters:
                parameters[angle] = Parameter(f"angle{len(parameters)}")
            add(parameters[angle], *qubits)
        else:
            add(float(angle), *qubits)
    return result, {parameter.name: angle for angle, parameter in parameters.items()}


def read_routed(
    result: QuantumCircuit,
    qubits: Sequence[int],
    size: int,
    symbols: dict[str, Any],
    original: Circuit,
    layout: Any = None,
) -> Routed:
    """Qiskit's result as our gates, with its qubit `k` renamed `qubits[k]`."""

    def number(angle: Any) -> Any:
        if not getattr(angle, "parameters", None):
            return float(angle)
        values = {parameter: symbols[parameter.name] for parameter in angle.parameters}
        if not any(getattr(value, "free_symbols", None) for value in values.values()):
            return float(angle.bind({key: float(value) for key, value in values.items()}))
        formula = angle.sympify()
        return formula.xreplace({symbol: symbols[symbol.name] for symbol in formula.free_symbols})

    names = dict(zip(result.qubits, qubits))
    gates = [
        Gate(
            OUR_NAMES[step.name],
            tuple(map(names.__getitem__, step.qubits)),
            *map(number, step.params),
        )
        for step in result.data
        if step.name not in ("barrier", "measure")
    ]
    layout = layout or result.layout
    first = last = range(original.n_qubits)
    if layout is not None:
        first, last = layout.initial_index_layout(filter_ancillas=True), layout.final_index_layout()
    return Routed(
        Circuit(size, gates, original.phase + number(result.global_phase)),
        tuple(qubits[k] for k in first),
        tuple(qubits[k] for k in last),
    )
