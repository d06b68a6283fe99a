"""An evolution under one control qubit, as Hadamard tests and phase estimation need it."""

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.low_rank.lowering import low_rank_circuit
from fermiloom.circuits.low_rank.system import LowRank
from fermiloom.circuits.synthesis.cliffords import controlled, fused
from fermiloom.circuits.system import System
from fermimap.algebra.paulis import X, Z


def controlled_evolution(system: System, formula: Formula, steps: int | None = None) -> Circuit:
    """`|0><0| + |1><1| U`, with the control as a further, last qubit.

    Without its rotations, `U` is the phase of the Hamiltonian's constant, so its Cliffords need no
    control. A rotation is cut in halves, and two CNOTs reverse the second where the control is 1.
    """
    count = formula.steps if steps is None else steps
    if isinstance(system, LowRank):
        time = formula.duration * count
        return low_rank_circuit(system, time, count, formula.order, controlled=True)
    evolution, angle = formula.circuit(system, steps), formula.constant_angle(system, range(count))
    control, gates = evolution.n_qubits, list[Gate]()
    for gate in evolution.gates:
        if gate.angle is None:
            gates.append(gate)
            continue
        flip = controlled(4 * control + Z, 4 * gate.qubits[0] + (Z if gate.name == "RX" else X))
        half, back = (gate._replace(angle=sign * gate.angle / 2) for sign in (1, -1))
        gates += [half, *flip, back, *flip]
    if angle != 0:
        gates.append(Gate("RZ", (control,), -angle))
    gates, saved = fused(gates, control + 1)
    return Circuit(control + 1, gates, evolution.phase + saved + angle / 2)
