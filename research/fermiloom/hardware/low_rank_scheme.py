"""Low-rank steps on a line of a chip's qubits, where nothing needs routing."""

from dataclasses import dataclass
from itertools import combinations

from fermiloom.circuits.chips.chip import Chip
from fermiloom.circuits.chips.fitted import Fitted
from fermiloom.circuits.chips.placement import place_line
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.gates import Circuit
from fermiloom.circuits.low_rank.lowering import lowered
from fermiloom.circuits.low_rank.system import LowRank
from fermiloom.circuits.preparation import preparation
from fermiloom.circuits.preparation.encoder import placed
from fermiloom.hardware.routing import routed
from fermiloom.states.state import State


@dataclass(frozen=True, eq=False)
class LowRankScheme:
    """See `Scheme`. Qubit `k` starts on `line[k]`, and the register may end reversed."""

    system: LowRank
    line: tuple[int, ...]
    chip: Chip
    seed: int

    @property
    def name(self) -> str:
        """See `Scheme`."""
        return f"Givens and parity networks{'' if self._is_complete else ' on a line'}"

    def fitted(
        self, formula: Formula, start: State | None, *, steps: int | None = None, measured: bool
    ) -> Fitted:
        """See `Scheme`."""
        steps, opening = formula.steps if steps is None else steps, self._opening(start)
        time, on_line = formula.time * steps / formula.steps, not self._is_complete
        gates, ending = lowered(self.system, time, steps, formula.order, self.line, on_line=on_line)
        gates[:0] = opening.gates
        circuit = Circuit(self.chip.size, gates, opening.phase - self.system.constant * time)
        return Fitted(circuit, self.line, self.system.encoding, ending)

    @property
    def _is_complete(self) -> bool:
        return all(pair in self.chip.couplers for pair in combinations(sorted(self.line), 2))

    def _opening(self, start: State | None) -> Circuit:
        if start is None:
            return Circuit(self.chip.size, [])
        prepared = preparation(self.system, start)
        if prepared.two_qubit_gates:
            return routed(prepared, self.chip, self.seed, final_layout=self.line).circuit
        return Circuit(self.chip.size, placed(prepared.gates, self.line), prepared.phase)


def low_rank_scheme(system: LowRank, chip: Chip, seed: int) -> LowRankScheme | None:
    """None if the chip has no line that is long enough."""
    line = place_line(chip, system.n_qubits)
    return LowRankScheme(system, line.rails[0], chip, seed) if line else None
