"""One encoding's row of a comparison."""

from dataclasses import dataclass

from fermiloom.circuits.chips.chip import Chip
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.fractional import with_rzz
from fermiloom.circuits.gates import Circuit
from fermiloom.circuits.low_rank.stages import low_rank_stages
from fermiloom.circuits.low_rank.system import LowRank
from fermiloom.circuits.preparation import preparation
from fermiloom.circuits.system import System
from fermiloom.hardware.chips import require_qubits
from fermiloom.hardware.fitting import fit
from fermiloom.hardware.native import native_success
from fermiloom.states.state import State
from fermiloom.studies.compare.result import EncodingCost, RoutedCost
from fermimap.algebra.paulis import PauliSum


@dataclass(frozen=True)
class Work:
    """What is counted: the formula and, if there is a `start`, preparing that and measuring."""

    formula: Formula
    start: State | None
    chip: Chip | None
    fractional: bool
    seed: int


def cost_of(system: System, work: Work) -> EncodingCost:
    """With all qubits coupled, and on the chip if there is one."""
    return _row(system.encoding.name, system, [system.hamiltonian], work)


def low_rank_row(system: LowRank, work: Work) -> EncodingCost:
    """Its terms are the strings that one first-order step turns about."""
    strings = [block for stage in low_rank_stages(system, 1, 1) for block in stage.layer.blocks]
    return _row("low-rank", system, strings, work)


def _row(name: str, system: System, sums: list[PauliSum], work: Work) -> EncodingCost:
    heaviest, chip = max((each.max_weight for each in sums), default=0), work.chip
    weights = sum(map(len, sums)), heaviest, sum(each.total_weight for each in sums)
    plain = name, system.n_qubits, *weights, *_all_to_all(system, work)
    if chip is None:
        return EncodingCost(*plain)
    try:
        require_qubits(chip, system.n_qubits)
    except ValueError as error:
        too_few = f"the device has only {chip.size} qubits"
        reason = too_few if system.n_qubits > chip.size else str(error).partition(";")[0]
        return RoutedCost(*plain, note=reason)
    scheme = fit(system, chip, work.formula, work.seed)
    fitted = scheme.fitted(work.formula, work.start, measured=work.start is not None)
    circuit = with_rzz(fitted.circuit) if work.fractional else fitted.circuit
    success = native_success(circuit, chip, fitted.final_layout)
    return RoutedCost(
        *plain, circuit.two_qubit_gates, circuit.two_qubit_depth, success, scheme=scheme.name
    )


def _all_to_all(system: System, work: Work) -> tuple[int, int]:
    opening = None if work.start is None else preparation(system, work.start)
    if opening is None or not opening.two_qubit_gates:
        return work.formula.cost(system)
    whole = Circuit(system.n_qubits, [*opening.gates, *work.formula.circuit(system).gates])
    return whole.two_qubit_gates, whole.two_qubit_depth
