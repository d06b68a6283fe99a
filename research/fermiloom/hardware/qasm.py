"""From Cirq to OpenQASM 2 or 3, and on to Qiskit.

Cirq's own exporter renumbers qubits, loses the global phase, conditions only part of a gate, and
names gates that the standard headers lack. The text written here loads with no extra definitions.
"""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.circuits.gates import Gate
from fermimap.preparation import cirq_gates

if TYPE_CHECKING:
    import cirq
    from qiskit import QuantumCircuit

_HEADERS = {
    2: ["OPENQASM 2.0;", 'include "qelib1.inc";'],
    3: ["OPENQASM 3.0;", 'include "stdgates.inc";'],
}
_RZZ = "gate rzz(theta) a,b { cx a,b; rz(theta) b; cx a,b; }"
_NEGLIGIBLE = 1e-14


def check_version(version: int) -> None:
    """Refuse a version of OpenQASM that cannot be written."""
    if version not in list(_HEADERS):
        raise ValueError(f"there is no QASM version {version!r}; use 2 or 3")


def to_qasm(
    circuit: cirq.Circuit,
    n_qubits: int,
    version: int = 2,
    *,
    comment: str = "",
    bit_for_qubit: bool = False,
    first: Sequence[Gate] = (),
) -> str:
    """OpenQASM in which `q[i]` is `LineQubit(i)`, and measurement key `k` is register `m_k`.

    Angles keep every digit. Version 3 holds the global phase; version 2 cannot, and states it in
    a comment. With `bit_for_qubit`, qubit `i` is read into bit `i` of a register of `n_qubits`.
    The gates `first` come before the circuit, and spare a long one the way through Cirq.
    """
    check_version(version)
    return _program(circuit, n_qubits, version, comment, bit_for_qubit, first)[0]


def to_qiskit(circuit: cirq.Circuit, n_qubits: int) -> QuantumCircuit:
    """The same circuit, global phase included, by way of QASM 2. Qubit `i` stays qubit `i`."""
    from qiskit import qasm2

    text, phase = _program(circuit, n_qubits, 2)
    loaded = qasm2.loads(text)
    loaded.global_phase = phase
    return loaded


def _program(
    circuit: cirq.Circuit,
    n_qubits: int,
    version: int,
    comment: str = "",
    bit_for_qubit: bool = False,
    first: Sequence[Gate] = (),
) -> tuple[str, float]:
    """The text, and the global phase that its gates lack."""
    import cirq

    _require_exportable(circuit, n_qubits)
    declare = "{0}reg {2}[{3}];" if version == 2 else "{1}[{3}] {2};"
    measure = "measure q[{0}] -> {1}[{2}];" if version == 2 else "{1}[{2}] = measure q[{0}];"
    registers, phases = [declare.format("q", "qubit", "q", n_qubits)], []
    body = list(map(cache(_statements), first))
    keys: set[str] = set()
    for operation in circuit.all_operations():
        if isinstance(operation.gate, cirq.MeasurementGate):
            name, qubits = _register(operation.gate, keys), [q.x for q in operation.qubits]
            bits = qubits if bit_for_qubit else range(len(qubits))
            size = n_qubits if bit_for_qubit else len(qubits)
            registers.append(declare.format("c", "bit", name, size))
            body += [measure.format(qubit, name, bit) for bit, qubit in zip(bits, qubits)]
            continue
        for name, on, angle in _lowered(operation):
            if on:
                body.append(_statement(name, on, angle))
            else:
                phases.append(angle)
    phase = math.remainder(math.fsum(phases), math.tau)
    if phase:
        statement = "// global phase: {}" if version == 2 else "gphase({});"
        registers.append(statement.format(_real(phase)))
    if any(line.startswith("rzz") for line in body):
        registers.insert(0, _RZZ)
    remarks = [f"// {line.encode('unicode_escape').decode()}" for line in comment.splitlines()]
    return "\n".join([*_HEADERS[version], *remarks, *registers, *body, ""]), phase


def _statement(name: str, qubits: Sequence[int], angle: float | None) -> str:
    argument = "" if angle is None else f"({_real(angle)})"
    return f"{name}{argument} {','.join(f'q[{q}]' for q in qubits)};"


def _statements(gate: Gate) -> str:
    """One of our own gates, with no phase left over."""
    names = [gate.name.lower()] if gate.angle is not None else _clifford_names(gate.name)
    return "\n".join(_statement(name, gate.qubits, gate.angle) for name in names)


@cache
def _clifford_names(name: str) -> list[str]:
    return _plain_names()[cirq_gates()[name]]


def _require_exportable(circuit: cirq.Circuit, n_qubits: int) -> None:
    import cirq

    if strangers := circuit.all_qubits() - set(cirq.LineQubit.range(n_qubits)):
        raise ValueError(
            f"{min(strangers)} is outside the register; use LineQubit 0 to {n_qubits - 1}"
        )
    if symbols := cirq.parameter_names(circuit):
        raise ValueError(
            f"QASM needs numbers, but the circuit depends on {', '.join(sorted(symbols))}; "
            "give values with cirq.resolve_parameters"
        )


def _register(gate: cirq.MeasurementGate, keys: set[str]) -> str:
    """The register of a measurement whose key is not yet among `keys`, to which it is added."""
    if gate.key in keys or not re.fullmatch(r"\w+", gate.key, re.ASCII):
        raise ValueError(
            f"cannot export the measurement key {gate.key!r}; "
            "give each measurement its own key of letters, digits and underscores"
        )
    if any(gate.invert_mask) or gate.confusion_map:
        raise ValueError(f"the measurement {gate.key!r} alters its bits; use a plain measurement")
    keys.add(gate.key)
    return f"m_{gate.key}"


def _real(number: float) -> str:
    """QASM 2's grammar wants a decimal point, even beside an exponent."""
    if not math.isfinite(number):
        raise ValueError(f"the circuit has an angle of {number}; use a shorter time")
    text = repr(float(number))
    return text if "." in text else text.replace("e", ".0e")


@cache
def _plain_names() -> dict[Any, list[str]]:
    import cirq

    x, s, t = cirq.X, cirq.S, cirq.T
    names = {cirq.I: "", cirq.H: "h", x: "x", cirq.Y: "y", cirq.Z: "z", cirq.CX: "cx"}
    names |= {cirq.CZ: "cz", s: "s", s**-1: "sdg", t: "t", t**-1: "tdg"}
    names |= {x**0.5: "h s h", x**-0.5: "h sdg h", cirq.ResetChannel(): "reset"}
    return {gate: text.split() for gate, text in names.items()}


def _lowered(operation: cirq.Operation) -> Iterator[Gate]:
    """Exactly this operation, by QASM's names. An angle on no qubits is a global phase."""
    import cirq

    gate, qubits = operation.gate, tuple(q.x for q in operation.qubits)
    if isinstance(gate, cirq.Rx | cirq.Ry | cirq.Rz):
        yield Gate(type(gate).__name__.lower(), qubits, math.pi * float(gate.exponent))
    elif type(gate) is cirq.ZZPowGate and gate.global_shift == -0.5:
        yield Gate("rzz", qubits, math.pi * float(gate.exponent))
    elif isinstance(gate, cirq.EigenGate | cirq.IdentityGate | cirq.ResetChannel) and (
        gate in _plain_names()
    ):
        yield from (Gate(name, qubits) for name in _plain_names()[gate])
    elif cirq.control_keys(operation):
        raise ValueError("classical control cannot be exported; use quantum controls instead")
    elif not cirq.has_unitary(operation):
        raise ValueError(f"QASM has no form for {operation}; keep to gates and measurements")
    elif not qubits:
        yield Gate("gphase", (), cmath.phase(cirq.unitary(operation)[0, 0]))
    else:
        for part in _parts(operation):
            yield from _lowered(part)


def _parts(operation: cirq.Operation) -> list[cirq.Operation]:
    """Simpler operations with the same product, global phase included."""
    import cirq

    gate, qubits = operation.gate, operation.qubits
    if isinstance(gate, cirq.PauliStringPhasorGate):
        # Cirq would treat the string's identity factors as Z.
        string = gate.dense_pauli_string.on(*qubits)
        turn = cmath.exp(1j * math.pi * gate.exponent_pos)
        phasor = cirq.PauliStringPhasor(string, exponent_neg=gate.exponent_relative)
        return [*(cirq.decompose_once(phasor) if string else []), cirq.global_phase_operation(turn)]
    if len(qubits) == 1:
        angles = cirq.deconstruct_single_qubit_matrix_into_angles(cirq.unitary(operation))
        rotations = zip((cirq.rz, cirq.ry, cirq.rz), angles)
        parts = [rotation(angle).on(*qubits) for rotation, angle in rotations if angle]
    elif len(qubits) == 2:
        matrix = cirq.unitary(operation)
        parts = cirq.two_qubit_matrix_to_cz_operations(
            *qubits, matrix, allow_partial_czs=False, atol=_NEGLIGIBLE, clean_operations=False
        )
    elif (parts := cirq.decompose_once(operation, None)) is None:
        raise ValueError(f"QASM has no form for {operation}; split it into smaller gates")
    if gate is None or len(qubits) > 6:
        return parts
    # Decompositions, Cirq's own among them, are right only up to a phase.
    product = cirq.Circuit(parts).unitary(qubit_order=qubits, qubits_that_should_be_present=qubits)
    overlap = np.vdot(product, cirq.unitary(operation))
    return [*parts, cirq.global_phase_operation(overlap / abs(overlap))]
