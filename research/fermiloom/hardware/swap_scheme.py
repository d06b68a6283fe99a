"""Jordan-Wigner, or plain spins, on a swap network that lies along a chip's couplers."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

import fermimap
from fermiloom.circuits.chips.chip import Chip, Placement
from fermiloom.circuits.chips.fitted import Fitted
from fermiloom.circuits.chips.folding import along
from fermiloom.circuits.chips.lowering import before_measuring, lowered
from fermiloom.circuits.chips.pairs import pair_blocks
from fermiloom.circuits.chips.placement import place_ladder, place_line
from fermiloom.circuits.chips.search import best_on_ladder, best_on_line
from fermiloom.circuits.chips.sweeps import EMPTY, Sweep, formula_moves
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.formulas import sweeps
from fermiloom.circuits.gates import Circuit
from fermiloom.circuits.preparation import preparation
from fermiloom.circuits.synthesis.cliffords import fused
from fermiloom.circuits.system import Reordered, System
from fermiloom.hardware.routing import routed
from fermiloom.models.model import Model
from fermiloom.models.spins import Spins
from fermiloom.states.products import FockState
from fermiloom.states.state import State
from fermimap.encoding import Encoding
from fermimap.memory import require_memory

_BYTES_PER_MOVE = 6000  # A dozen gates, each a tuple and then a Cirq operation.


@dataclass(frozen=True, eq=False)
class SwapScheme:
    """See `Scheme`. Place `k` of the sweep is the `k`-th qubit along the placement's rails."""

    model: Model
    sweep: Sweep
    placement: Placement
    chip: Chip
    seed: int

    @property
    def name(self) -> str:
        """See `Scheme`."""
        shape = (
            "folded ladder" if self.placement.bridges else ("line", "ladder")[self.sweep.rails - 1]
        )
        return f"swap network on a {shape}"

    @cached_property
    def system(self) -> Reordered:
        """See `Scheme`."""
        return Reordered(self.model, self._encoded(self._laid[0].order)[0], self.sweep.blocks)

    @cached_property
    def _laid(self) -> tuple[Sweep, list[int]]:
        return along(self.sweep, self.placement)

    def fitted(
        self, formula: Formula, start: State | None, *, steps: int | None = None, measured: bool
    ) -> Fitted:
        """See `Scheme`."""
        (sweep, qubits), steps = self._laid, formula.steps if steps is None else steps
        count = sum(map(len, sweep.layers)) * len(sweeps(formula.order)) * steps
        require_memory(_BYTES_PER_MOVE * count, "the circuit", "use fewer steps or a lower order")
        driven = formula.driven(self.system, range(steps))
        moves = formula_moves(sweep, steps, formula.order, driven.terms if driven else ())
        layout = self._encoded(sweep.order)[1]
        opening, bits = Circuit(self.chip.size, []), None
        if measured and isinstance(start, FockState):
            bits = start.bits
        elif start is not None:
            prepared = preparation(self.system, start)
            opening = routed(prepared, self.chip, self.seed, final_layout=layout)[0]
        moves = before_measuring(moves) if measured else moves
        native_cnot = self.chip.backend is None or "cx" in self.chip.backend.target
        gates, phase, order = lowered(
            sweep, moves, qubits, formula.duration, bits, native_cnot=native_cnot
        )
        gates, saved = fused([*opening.gates, *gates], self.chip.size)
        phase += opening.phase + saved - formula.constant_angle(self.system, range(steps))
        return Fitted(Circuit(self.chip.size, gates, phase), layout, *self._encoded(order))

    def _encoded(self, order: list[int]) -> tuple[Encoding, tuple[int, ...]]:
        """The encoding while the modes stand in this order, and the chip's qubit for its own."""
        qubits = [qubit for qubit, mode in zip(self._laid[1], order) if mode != EMPTY]
        order = [mode for mode in order if mode != EMPTY]
        if self.model.fermionic:
            return fermimap.build("jw", n_modes=len(order), mode_order=order), tuple(qubits)
        return Spins.of(len(order)), tuple(qubits[place] for place in np.argsort(order))


def swap_schemes(system: System, chip: Chip, seed: int) -> Iterator[SwapScheme]:
    """On a line and on a ladder, each if the Hamiltonian and the chip allow it."""
    encoding, size = system.encoding, system.model.size
    is_plain = system.encoding_name in (None, "jordan-wigner") and encoding.n_qubits == size
    if not is_plain or size < 2 or not (blocks := pair_blocks(system)):
        return
    if line := place_line(chip, size):
        yield SwapScheme(system.model, best_on_line(blocks), line, chip, seed)
    degrees = Counter(qubit for coupler in chip.couplers for qubit in coupler)
    has_room = (
        size > 2 and len(chip.couplers) >= size and max(degrees.values()) >= min(size // 2, 3)
    )
    if has_room and (sweep := best_on_ladder(blocks)):
        length = size // 2
        links = (move.places for layer in sweep.layers for move in layer)
        loads = Counter(link[0] for link in links if link[-1] == link[0] + 1)
        if ladder := place_ladder(chip, length, [loads[k] for k in range(length - 1)]):
            yield SwapScheme(system.model, sweep, ladder, chip, seed)
