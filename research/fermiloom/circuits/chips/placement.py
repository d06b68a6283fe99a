"""Where on a chip a line or a ladder errs least, and the chance that a circuit runs cleanly."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache

from fermiloom.circuits.chips.chip import Chip, Placement
from fermiloom.circuits.chips.ladder_search import best_ladder
from fermiloom.circuits.gates import Circuit


@lru_cache(maxsize=64)
def place_line(chip: Chip, length: int) -> Placement | None:
    """A path of `length` working qubits with the least error found, or None if none is found."""
    from fermiloom.circuits.chips.line_search import best_path

    path = best_path(chip, length) if 0 < length <= len(chip.pieces[0]) else None
    return None if path is None else Placement((path,))


def place_ladder(chip: Chip, length: int, loads: Sequence[float]) -> Placement | None:
    """Two rails of `length` qubits with the least error found, or None if none is found.

    `loads[k]` operations cross the link from place `k` to `k + 1` of each rail. Each costs two
    CNOTs, and four more for every spare qubit of a bridge. Bridges are kept apart.
    """
    if not 0 < 2 * length <= len(chip.pieces[0]):
        return None
    if len(loads) < length - 1:
        raise ValueError(f"a ladder of {length} has {length - 1} links; give a load for each")
    return _placed_ladder(chip, tuple(map(float, loads[: length - 1])))


_placed_ladder = lru_cache(maxsize=64)(best_ladder)


def success_chance(circuit: Circuit, chip: Chip, measured_qubits: Iterable[int]) -> float | None:
    """`prod (1 - error)` over two-qubit gates and readouts, or None if there is no calibration.

    One-qubit gates, decay of idle qubits and crosstalk are left out.
    """
    if not chip.is_calibrated:
        return None
    errors = [chip.error(*gate.qubits) for gate in circuit.gates if len(gate.qubits) == 2]
    errors += [chip.readout_errors.get(qubit, 1.0) for qubit in measured_qubits]
    return math.prod((1 - error for error in errors), start=1.0)
