"""A device's own gates: whether RZZ is among them, and putting a circuit in them."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from fermiloom.circuits.chips.chip import Chip
from fermiloom.circuits.chips.placement import success_chance
from fermiloom.circuits.gates import Circuit
from fermiloom.hardware.chips import load_chip, require_qubits
from fermiloom.hardware.devices import compiled, is_device, load_device, no_rzz
from fermiloom.hardware.folding import folded

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.transpiler import Target

_IRREGULAR_NAMES = {"S_DAG": "sdg", "SQRT_X": "sx", "SQRT_X_DAG": "sxdg"}


def chosen_chip(device: Any, fractional: bool) -> Chip | None:
    """The chip, if a device is given. A bare graph has no set of gates, so it may have RZZ."""
    if device is None:
        if fractional:
            raise ValueError("fractional gates are a device's; name one, such as fake_fractional")
        return None
    if not fractional:
        return load_chip(device)
    chip = load_chip(load_device(device, fractional=True) if is_device(device) else device)
    if chip.backend is not None and "rzz" not in chip.backend.target:
        raise no_rzz(chip.name)
    if gates := getattr(getattr(device, "metadata", None), "gateset", None):
        import cirq

        if cirq.ZZ**0.3 not in gates:
            raise no_rzz(chip.name)
    return chip


def native_success(circuit: Circuit, chip: Chip, read: Sequence[int]) -> float | None:
    """`prod (1 - error)` over the device's own gates and these readouts, if it is calibrated.

    Decay of idle qubits and crosstalk are left out, and so are one-qubit gates if any has a symbol.
    """
    symbolic = any(getattr(gate.angle, "free_symbols", None) for gate in circuit.gates)
    if chip.backend is None or symbolic or not chip.is_calibrated:
        return success_chance(circuit, chip, read)
    native, target = translated(circuit, chip, read), chip.backend.target
    numbers = {qubit: k for k, qubit in enumerate(native.qubits)}
    steps = Counter((step.name, tuple(map(numbers.get, step.qubits))) for step in native.data)
    errors = (getattr(target[name].get(on), "error", None) or 0.0 for name, on in steps)
    return math.prod((1 - error) ** count for error, count in zip(errors, steps.values()))


def translated(
    fitted: Circuit, chip: Chip, read: Sequence[int], *, folds: int = 1
) -> "QuantumCircuit":
    """A circuit that fits the chip, in its gates, with `read[k]` measured into bit `k`.

    `folds` multiplies its gates, and so its noise.
    """
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(chip.size, len(read)) if read else QuantumCircuit(chip.size)
    for name, qubits, angle in fitted.gates:
        angles = () if angle is None else (float(angle),)
        getattr(circuit, _IRREGULAR_NAMES.get(name, name.lower()))(*angles, *qubits)
    for bit, qubit in enumerate(read):
        circuit.measure(qubit, bit)
    target, places = _working(chip, rzz="rzz" in circuit.count_ops()), list(range(chip.size))
    return folded(compiled(circuit, target, 1, initial_layout=places, routing_method="none"), folds)


def placed_by_qiskit(circuit: "QuantumCircuit", chip: Chip, seed: int) -> "QuantumCircuit":
    """Any circuit in the chip's gates, on the working qubits where it should err least."""
    require_qubits(chip, circuit.num_qubits)
    return compiled(circuit, _working(chip), 3, seed_transpiler=seed)


def _working(chip: Chip, *, rzz: bool = False) -> "Target":
    """The device's gates, less those on dead qubits and couplers.

    Qiskit would not keep the angles of its own RZZ in range, so that comes from `with_rzz` alone.
    """
    from qiskit.transpiler import Target

    whole = chip.backend.target
    names = [name for name in whole if rzz or name != "rzz"]
    if not chip.dead_couplers and (len(chip.readout_errors), len(names)) == (chip.size, len(whole)):
        return whole
    places = {(qubit,) for qubit in chip.readout_errors}
    alive = places | set(chip.couplers) | {(b, a) for a, b in chip.couplers}
    target = Target(num_qubits=chip.size, dt=whole.dt, qubit_properties=whole.qubit_properties)
    for name in names:
        if kept := {on: known for on, known in whole[name].items() if on in alive}:
            target.add_instruction(whole.operation_from_name(name), kept, name=name)
    return target
