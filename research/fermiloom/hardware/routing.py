"""Qiskit's routing of any circuit onto a chip's working couplers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from fermiloom.circuits.chips.chip import Chip
from fermiloom.circuits.chips.fitted import Fitted
from fermiloom.circuits.controlled import controlled_evolution
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.gates import Circuit, inverse
from fermiloom.circuits.preparation.starts import preparation
from fermiloom.circuits.system import System
from fermiloom.hardware.chips import require_qubits
from fermiloom.hardware.devices import transpiled
from fermiloom.hardware.qasm import to_qiskit
from fermiloom.hardware.transpiling import OUR_NAMES, Routed, chip_target, read_routed, routable
from fermiloom.states.state import State

_LARGE = 500_000  # Gates times qubits, past which a low effort takes fewer trials.


@dataclass(frozen=True, eq=False)
class RoutedScheme:
    """The all-to-all circuit, routed by Qiskit at optimisation level `effort`.

    If it is `controlled`, the control is last in both layouts.
    """

    system: System
    chip: Chip
    seed: int = 0
    effort: int = 3
    controlled: bool = False

    @property
    def name(self) -> str:
        """A few words for a report."""
        return "Qiskit's routing"

    def fitted(
        self, formula: Formula, start: State | None, *, steps: int | None = None, measured: bool
    ) -> Fitted:
        """Prepare `start`, if given, and run the formula or its first `steps`."""
        n_qubits = self.system.n_qubits + self.controlled
        require_qubits(self.chip, n_qubits)
        parts = [] if start is None else [preparation(self.system, start)]
        if steps != 0 and self.controlled:
            parts.append(controlled_evolution(self.system, formula, steps))
        elif steps != 0:
            parts.append(formula.circuit(self.system, steps))
        gates = [gate for part in parts for gate in part.gates]
        whole = Circuit(n_qubits, gates, sum(part.phase for part in parts))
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
    source, symbols = routable(circuit)
    if measured:
        source.measure_all()
    manager = generate_preset_pass_manager(
        effort,
        target=chip_target(chip, qubits),
        initial_layout=None if layout is None else [qubits.index(qubit) for qubit in layout],
        seed_transpiler=seed,
        qubits_initially_zero=False,
    )
    if effort < 2 and layout is None and circuit.two_qubit_gates * len(qubits) > _LARGE:
        search = SabreLayout(
            chip_target(chip, qubits), seed=seed, max_iterations=1, swap_trials=1, layout_trials=1
        )
        manager.layout = PassManager([search])
    found = [read_routed(manager.run(source), qubits, chip.size, symbols, circuit)]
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
    plain = transpile(native, basis_gates=list(OUR_NAMES), optimization_level=1)
    return read_routed(plain, range(chip.size), chip.size, {}, circuit, native.layout)
