"""The circuits of an evolution as they run on a device's chip, all by one scheme."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from fermiloom.circuits.chips.fitted import Fitted, Scheme
from fermiloom.circuits.fractional import with_rzz
from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.system import System
from fermiloom.hardware.backend import Backend, Placed
from fermiloom.hardware.fitting import fit
from fermiloom.hardware.routing import RoutedScheme, routed
from fermiloom.hardware.symmetries import decoder, group_decoder
from fermiloom.simulation.quench import Quench
from fermiloom.studies.evolve.device.reference import exact_vector, order_notes
from fermimap.algebra.majoranas import MajoranaSum


@dataclass(frozen=True, eq=False)
class Placer:
    """Builds nothing, and so loads no device, until a circuit is asked for.

    Attributes:
        effort: As for `fit`.
        keeps_order: Whether the blocks must run in their all-to-all order.
    """

    quench: Quench
    backend: Backend
    effort: int = 3
    keeps_order: bool = False
    _built: dict[tuple[int, bool], Fitted] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def scheme(self) -> Scheme:
        """The cheapest on the day's chip."""
        system, chip, seed = self.quench.system, self.backend.chip, self.backend.seed
        if self.keeps_order:
            return RoutedScheme(system, chip, seed, self.effort)
        return fit(system, chip, self.quench.formula, seed, effort=self.effort)

    def sampled(self, steps: int, with_checks: bool, folds: int = 1) -> Placed:
        """The circuit whose bits give the occupations after these steps, and the stabilizers."""
        fitted = self._fitted(steps, measured=not with_checks)
        checks = fitted.encoding.checks
        reader = decoder(fitted.encoding.parities, checks if with_checks else checks.take([]))
        order = order_notes(self.scheme.system) if steps == self.quench.formula.steps else {}
        return replace(self._placed(fitted, reader.gates, reader.notes | order), folds=folds)

    def grouped(self, steps: int, group: MajoranaSum, with_checks: bool, folds: int = 1) -> Placed:
        """The one whose bits give commuting terms instead, and the conserved parities."""
        fitted, quench = self._fitted(steps, measured=False), self.quench
        sector = quench.system.sector(quench.start) if with_checks else []
        reader = group_decoder(fitted.encoding, group, sector, stabilizers=with_checks)
        return replace(self._placed(fitted, reader.gates, reader.notes), folds=folds)

    def turned(self, change: Sequence[Gate]) -> Placed:
        """The whole evolution and a change of basis, with the state that it should reach."""
        last = self._fitted(self.quench.formula.steps, measured=False)
        return self._placed(last, change, self._target)

    @cached_property
    def _target(self) -> dict[str, Any]:
        last = self._fitted(self.quench.formula.steps, measured=False)
        state = exact_vector(self.quench, System(self.quench.system.model, last.encoding))
        return {"state": [[z.real, z.imag] for z in state.tolist()]}

    def _fitted(self, steps: int, *, measured: bool) -> Fitted:
        if (steps, measured) not in self._built:
            formula, start = self.quench.formula, self.quench.start
            fitted = self.scheme.fitted(formula, start, steps=steps, measured=measured)
            self._built[steps, measured] = fitted
        return self._built[steps, measured]

    def _placed(self, fitted: Fitted, ending: Sequence[Gate], notes: dict[str, Any]) -> Placed:
        """With the `ending`, which is on the qubits of the final encoding."""
        chip, qubits = self.backend.chip, fitted.final_layout
        tail = Circuit(len(qubits), ending)
        if tail.two_qubit_gates:
            tail, _, qubits = routed(tail, chip, self.backend.seed, layout=qubits)
        else:
            tail = Circuit(chip.size, [g._replace(qubits=(qubits[g.qubits[0]],)) for g in ending])
        circuit = Circuit(chip.size, [*fitted.circuit.gates, *tail.gates])
        circuit = with_rzz(circuit) if self.backend.fractional else circuit
        costs = {"gates": circuit.two_qubit_gates, "depth": circuit.two_qubit_depth}
        return Placed(circuit, qubits, {"scheme": self.scheme.name, **costs, **notes})
