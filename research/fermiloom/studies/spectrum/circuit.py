"""The probe circuit in one-qubit gates and CNOTs, for QASM and for devices."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.preparation import preparation
from fermiloom.circuits.synthesis import synthesise
from fermiloom.circuits.synthesis.layerwise import layer_gates
from fermiloom.hardware.qasm import to_qasm
from fermiloom.studies.spectrum.formula import Formula
from fermimap.algebra.paulis import PauliSum

if TYPE_CHECKING:
    import cirq

_MOST_GATES = 1_000_000


def probe_circuits(formula: Formula, frequencies: np.ndarray) -> Iterator[Circuit]:
    """For each frequency, the gates from all zeros up to the measurement of the last qubit."""
    system, start = formula.problem.system, formula.problem.start
    probe, order = system.n_qubits, formula.order or 2
    opening = list(preparation(system, start).gates)
    opening += [Gate("X", (probe,))] * formula.probe.bit
    opening += synthesise(system, formula.dt / 2, 1, order).gates
    coupling = [
        gate
        for layer, duration in formula.coupling_stages()
        for gate in layer_gates(_scaled(layer.blocks, duration))
    ]
    free = synthesise(system, formula.dt, 1, order).gates
    total = len(frequencies) * formula.steps * (len(coupling) + len(free) + 1)
    if total > _MOST_GATES:
        raise ValueError(
            f"{formula.steps:,} steps make {total:,} gates in all, past the limit of "
            f"{_MOST_GATES:,}; use fewer steps or points, a shorter time or a smaller system"
        )
    for frequency in frequencies.tolist():
        step = [*free, Gate("RZ", (probe,), -frequency * formula.dt), *coupling]
        yield Circuit(probe + 1, [*opening, *coupling, *step * (formula.steps - 1)])


def probe_qasm(formula: Formula, frequency: float, version: int) -> str:
    """The measured circuit at one frequency."""
    (circuit,) = probe_circuits(formula, np.array([frequency]))
    probe = formula.probe
    comment = (
        f"{formula.problem.system.model.name}: {probe.mode} at frequency {frequency!r}\n"
        f"coupling {probe.coupling!r}, time {probe.time!r}, {formula.steps} steps\n"
        f"q[{circuit.n_qubits - 1}] is the probe; it has flipped if it reads {1 - probe.bit}"
    )
    return to_qasm(measured(circuit), circuit.n_qubits, version, comment=comment)


def _scaled(blocks: Iterable[PauliSum], factor: float) -> list[PauliSum]:
    return [PauliSum(b.n_qubits, b.strings, factor * b.coefficients) for b in blocks]


def measured(circuit: Circuit) -> "cirq.Circuit":
    """With the probe read at the end."""
    import cirq

    measurement = cirq.measure(cirq.LineQubit(circuit.n_qubits - 1), key="probe")
    return circuit.to_cirq() + cirq.Moment(measurement)
