"""Choosing how a Hamiltonian runs on a chip."""

from fermiloom.circuits.chips.chip import Chip
from fermiloom.circuits.chips.fitted import Scheme
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.low_rank.system import LowRank
from fermiloom.circuits.system import Reordered, System
from fermiloom.hardware.chips import require_qubits
from fermiloom.hardware.local_layout import local_scheme
from fermiloom.hardware.low_rank_scheme import low_rank_scheme
from fermiloom.hardware.routing import RoutedScheme
from fermiloom.hardware.swap_scheme import swap_schemes

_TRIAL_TIME = 0.37  # No angle is then a Clifford's, which a compiler would get for nothing.
_WITHIN_REACH = 1.4  # Qiskit's best effort saves less than this over its quick one.


def fit(system: System, chip: Chip, formula: Formula, seed: int = 0, *, effort: int = 3) -> Scheme:
    """The scheme with the fewest two-qubit gates, and of those the shallowest.

    It is judged on at most two steps from no particular state, so the order of the blocks does not
    hang on the start, the time or further steps. At an `effort` of 1, Qiskit rebuilds no gates,
    and so the circuit does not hang on the angles either.
    """
    require_qubits(chip, system.n_qubits)
    general = RoutedScheme(system, chip, seed, effort)
    if isinstance(system, LowRank):
        return low_rank_scheme(system, chip, seed) or general
    if formula.commutator or formula.qdrift:
        return general
    schemes: list[Scheme] = list(swap_schemes(system, chip, seed))
    schemes += filter(None, [local_scheme(system, chip, seed)])
    if not schemes:
        return general
    trial = Formula(_TRIAL_TIME, min(formula.steps, 2), min(formula.order, 2))
    costs = {scheme: _cost(scheme, trial) for scheme in schemes}
    best, one_step = min(costs, key=costs.__getitem__), Formula(_TRIAL_TIME, 1, 1)
    quick = _cost(RoutedScheme(system, chip, seed, effort=1), one_step)[0]
    if quick < _WITHIN_REACH * _cost(best, one_step)[0] and _cost(general, trial) < costs[best]:
        return general
    return best


def reordered(system: System, scheme: Scheme) -> System:
    """The system in its own encoding, with the blocks in the scheme's order."""
    if isinstance(scheme.system, Reordered):
        return Reordered(system.model, system.encoding, scheme.system.blocks)
    return system


def _cost(scheme: Scheme, formula: Formula) -> tuple[int, int]:
    circuit = scheme.fitted(formula, None, measured=False).circuit
    return circuit.two_qubit_gates, circuit.two_qubit_depth
