"""Qiskit's routing of any circuit onto a chip's working couplers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from fermiloom.circuits.chips.chip import Chip
from fermiloom.circuits.chips.fitted import Fitted
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.gates import Circuit, Gate, inverse
from fermiloom.circuits.preparation.starts import preparation
from fermiloom.circuits.system import System
from fermiloom.hardware.chips import require_qubits
from fermiloom.hardware.devices import transpiled
from fermiloom.hardware.qasm import to_qiskit
from fermiloom.states.state import State

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.transpiler import Target

_QISKIT_NAMES = {
    name: name.lower() for name in ("CX", "CZ", "H", "X", "Y", "Z", "S", "RX", "RY", "RZ")
}
_QISKIT_NAMES |= {"S_DAG": "sdg", "SQRT_X": "sx", "SQRT_X_DAG": "sxdg"}
_OUR_NAMES = {theirs: ours for ours, theirs in _QISKIT_NAMES.items() if ours != "CZ"}
_LARGE = 500_000  # Gates times qubits, past which a low effort takes fewer trials.


class Routed(NamedTuple):
    """A circuit on the chip's qubit numbers, and where each original qubit starts and ends."""

    circuit: Circuit
    layout: tuple[int, ...]
    final_layout: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class RoutedScheme:
    """The all-to-all circuit, routed by Qiskit at optimisation level `effort`."""

    system: System
    chip: Chip
    seed: int = 0
    effort: int = 3

    @property
    def name(self) -> str:
        """A few words for a report."""
        return "Qiskit's routing"

    def fitted(
        self, formula: Formula, start: State | None, *, steps: int | None = None, measured: bool
    ) -> Fitted:
        """Prepare `start`, if given, and run the formula or its first `steps`."""
        require_qubits(self.chip, self.system.n_qubits)
        parts = [] if start is None else [preparation(self.system, start)]
        if steps != 0:
            parts.append(formula.circuit(self.system, steps))
        gates = [gate for part in parts for gate in part.gates]
        whole = Circuit(self.system.n_qubits, gates, sum(part.phase for part in parts))
        found = routed(whole, self.chip, self.seed, measured=measured, effort=self.effort)
        return Fitted(found.circuit, found.layout, self.system.encoding, found.final_layout)


def routed(
    circuit: Circuit,
    chip: Chip,
    seed: int = 0,
    *,
    layout: Sequence[int] | None = None,
    final_layout: Sequence[int] | None = None,
    measured: bool = False,
    effort: int = 3,
) -> Routed:
    """The same unitary, phase included, in CNOTs on working couplers. Spare qubits stay 0.

    Either `layout` may fix where the qubits start, or `final_layout` where they end. If they are
    to be `measured`, readout errors count too. From an `effort` of 2, Qiskit rebuilds pairs of
    qubits' gates, and may round a pair to a simpler one within an infidelity of 1e-9.
    """
    require_qubits(chip, circuit.n_qubits)
    if final_layout is not None:
        if layout is not None:
            raise ValueError("routing cannot fix both where qubits start and end; give one layout")
        back = routed(_inverted(circuit), chip, seed, layout=final_layout, effort=effort)
        return Routed(_inverted(back.circuit), back.final_layout, back.layout)
    from qiskit.transpiler import PassManager, generate_preset_pass_manager
    from qiskit.transpiler.passes import SabreLayout

    qubits = _piece(chip, layout, circuit.n_qubits)
    source, symbols = _to_qiskit(circuit)
    if measured:
        source.measure_all()
    manager = generate_preset_pass_manager(
        effort,
        target=_target(chip, qubits),
        initial_layout=None if layout is None else [qubits.index(qubit) for qubit in layout],
        seed_transpiler=seed,
        qubits_initially_zero=False,
    )
    if effort < 2 and layout is None and circuit.two_qubit_gates * len(qubits) > _LARGE:
        search = SabreLayout(
            _target(chip, qubits), seed=seed, max_iterations=1, swap_trials=1, layout_trials=1
        )
        manager.layout = PassManager([search])
    found = [_read(manager.run(source), qubits, chip.size, symbols, circuit)]
    if effort == 3 and layout is None and not symbols and _is_whole_device(chip):
        found.append(_natively_routed(circuit, chip, seed, measured))
    return min(found, key=lambda r: (r.circuit.two_qubit_gates, r.circuit.two_qubit_depth))


def _inverted(circuit: Circuit) -> Circuit:
    return Circuit(circuit.n_qubits, inverse(circuit.gates), -circuit.phase)


def _piece(chip: Chip, layout: Sequence[int] | None, n_qubits: int) -> tuple[int, ...]:
    """The connected working qubits to route among."""
    if layout is None:
        return tuple(chip.pieces[0])
    for piece in chip.pieces:
        if len(set(layout).intersection(piece)) == len(layout) == n_qubits:
            return tuple(piece)
    raise ValueError(f"a layout must name {n_qubits} connected working qubits of {chip.name}")


def _is_whole_device(chip: Chip) -> bool:
    if chip.backend is None or chip.dead_couplers or len(chip.pieces[0]) < chip.size:
        return False
    return chip.backend.coupling_map is not None


def _natively_routed(circuit: Circuit, chip: Chip, seed: int, measured: bool) -> Routed:
    """As Qiskit routes in the device's own gates, where its random search may have more luck."""
    from qiskit import transpile

    source = to_qiskit(Circuit(circuit.n_qubits, circuit.gates).to_cirq(), circuit.n_qubits)
    if measured:
        source.measure_all()
    native = transpiled(source, chip.backend, seed)
    plain = transpile(native, basis_gates=list(_OUR_NAMES), optimization_level=1)
    return _read(plain, range(chip.size), chip.size, {}, circuit, native.layout)


@lru_cache(maxsize=8)
def _target(chip: Chip, qubits: tuple[int, ...]) -> Target:
    """Our own gates on these qubits, numbered from 0, with the chip's errors."""
    from qiskit.circuit.library import get_standard_gate_name_mapping
    from qiskit.transpiler import InstructionProperties, Target

    def known(error: float) -> InstructionProperties | None:
        return InstructionProperties(error=error) if chip.is_calibrated else None

    index = {qubit: k for k, qubit in enumerate(qubits)}
    places = {name: {(k,): None for k in index.values()} for name in _OUR_NAMES}
    pairs = {
        (index[a], index[b]): known(chip.error(a, b)) for a in qubits for b in chip.neighbours[a]
    }
    reads = {(k,): known(chip.readout_errors[qubit]) for qubit, k in index.items()}
    target, gates = Target(num_qubits=len(qubits)), get_standard_gate_name_mapping()
    for name, properties in (places | {"cx": pairs, "measure": reads}).items():
        if properties:
            target.add_instruction(gates[name], properties)
    return target


def _to_qiskit(circuit: Circuit) -> tuple[QuantumCircuit, dict[str, Any]]:
    """The gates without the phase, and the SymPy angle that each parameter's name stands for."""
    from qiskit import QuantumCircuit
    from qiskit.circuit import Parameter

    result, parameters = QuantumCircuit(circuit.n_qubits), dict[Any, Any]()
    for name, qubits, angle in circuit.gates:
        add = getattr(result, _QISKIT_NAMES[name])
        if angle is None:
            add(*qubits)
        elif getattr(angle, "free_symbols", None):
            if angle not in parameters:
                parameters[angle] = Parameter(f"angle{len(parameters)}")
            add(parameters[angle], *qubits)
        else:
            add(float(angle), *qubits)
    return result, {parameter.name: angle for angle, parameter in parameters.items()}


def _read(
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
        formula = angle.sympify()
        return formula.xreplace({symbol: symbols[symbol.name] for symbol in formula.free_symbols})

    names = dict(zip(result.qubits, qubits))
    gates = [
        Gate(
            _OUR_NAMES[step.name],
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
