"""The circuit that a device would be given, with all qubits coupled or on a chip."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fermiloom.circuits.chips.chip import Chip
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.preparation import preparation
from fermiloom.circuits.preparation.encoder import placed
from fermiloom.circuits.system import Charge, System
from fermiloom.hardware.fitting import fit
from fermiloom.hardware.routing import routed
from fermiloom.hardware.symmetries import decoder
from fermiloom.simulation.gaussian.free_limit import FAINT
from fermiloom.simulation.noise.trajectories import Engine, Experiment
from fermiloom.states.state import State
from fermimap.algebra.paulis import PauliSum
from fermimap.algebra.rows import Rows

_QUARTER_TURNS = {
    "RX": ("I", "SQRT_X", "X", "SQRT_X_DAG"),
    "RY": ("I", "SQRT_Y", "Y", "SQRT_Y_DAG"),
    "RZ": ("I", "S", "Z", "S_DAG"),
}
_ROUNDING = 1e-11
_FAINT_TERMS = 100  # More than add up in any one angle.

EngineMaker = Callable[[Sequence[Gate], PauliSum, Sequence[Charge]], Engine]


@dataclass(frozen=True, eq=False)
class Plan:
    """What is run in each encoding. With `faint`, the angles of the faint terms become zero."""

    start: State
    formula: Formula
    chip: Chip | None = None
    seed: int = 0
    faint: bool = False
    noisy_checks: bool = False


@dataclass(frozen=True, eq=False)
class Built:
    """An experiment, by which `scheme` if on a chip, and the one whose shots are selected."""

    encoding: str | None
    scheme: str | None
    plain: Experiment
    checked: Experiment


def build(system: System, plan: Plan, engine: EngineMaker) -> Built:
    """Prepare the start and evolve it.

    Qiskit may route gates but not rebuild them, since an error among rebuilt ones would leave
    the code space.
    """
    start, formula, chip = plan.start, plan.formula, plan.chip
    encoding, size, name = system.encoding, system.n_qubits, None
    qubits: Sequence[int] = range(size)
    if chip is None:
        gates = [*preparation(system, start).gates, *formula.circuit(system).gates]
    else:
        scheme = fit(system, chip, formula, plan.seed, effort=1)
        fitted = scheme.fitted(formula, start, measured=True)
        encoding, size, name, qubits = fitted.encoding, chip.size, scheme.name, fitted.final_layout
        gates = _with_cliffords(fitted.circuit.gates)
    if plan.faint:
        least = _FAINT_TERMS * FAINT * abs(formula.duration)
        gates = [g._replace(angle=0.0) if g.angle and abs(g.angle) < least else g for g in gates]
    parities, checks = (_moved(s, qubits, size) for s in (encoding.readout, encoding.checks))
    run = Experiment(gates, qubits, parities, checks, engine(gates, parities, system.sector(start)))
    if not plan.noisy_checks or not (reading := decoder(encoding.readout, encoding.checks)).gates:
        return Built(system.encoding_name, name, run, run)

    tail = Circuit(len(qubits), reading.gates)
    if chip is None or not tail.two_qubit_gates:
        ending = placed(tail.gates, qubits)
    else:
        tail, _, qubits = routed(tail, chip, plan.seed, layout=qubits, effort=1)
        ending = _with_cliffords(tail.gates)
    parities, checks = (_moved(s, qubits, size) for s in (reading.parities, reading.checks))
    checked = replace(run, gates=[*gates, *ending], qubits=qubits, parities=parities, checks=checks)
    return Built(system.encoding_name, name, run, checked)


def _with_cliffords(gates: Sequence[Gate]) -> list[Gate]:
    """Swap networks and Qiskit write some Clifford gates as rotations by quarter turns."""

    def named(gate: Gate) -> Gate:
        quarters = round(2 * gate.angle / math.pi)
        if quarters and abs(gate.angle - quarters * math.pi / 2) < _ROUNDING:
            return Gate(_QUARTER_TURNS[gate.name][quarters % 4], gate.qubits)
        return gate

    return [gate if gate.angle is None else named(gate) for gate in gates]


def _moved(strings: PauliSum, qubits: Sequence[int], size: int) -> PauliSum:
    """With qubit `k` renamed `qubits[k]`."""
    names = 4 * np.array(qubits)
    rows = (sorted(names[f >> 2] + (f & 3) for f in row) for row in strings.strings.lists())
    return PauliSum(size, Rows.of(rows), strings.coefficients)
