"""An evolution on a chip's own qubits, and the ways of making one."""

from dataclasses import dataclass
from typing import Protocol

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.gates import Circuit
from fermiloom.circuits.system import System
from fermiloom.states.state import State
from fermimap.encoding import Encoding


@dataclass(frozen=True, eq=False)
class Fitted:
    """A circuit whose two-qubit gates all lie on working couplers.

    Attributes:
        circuit: On the chip's own qubit numbers. Spare qubits start and end as 0.
        layout: At the start, the chip's qubit for each qubit of the scheme's encoding.
        encoding: The one in force at the end. Fermionic swaps change the mode order.
        final_layout: At the end, the chip's qubit for each qubit of that encoding.
    """

    circuit: Circuit
    layout: tuple[int, ...]
    encoding: Encoding
    final_layout: tuple[int, ...]


class Scheme(Protocol):
    """One way to run a Hamiltonian on a chip."""

    @property
    def name(self) -> str:
        """A few words for a report."""

    @property
    def system(self) -> System:
        """The encoding at the start, with the layers in the order in which they run."""

    def fitted(
        self, formula: Formula, start: State | None, *, steps: int | None = None, measured: bool
    ) -> Fitted:
        """The circuit that prepares `start`, if given, and runs the formula or its first `steps`.

        If it is to be `measured`, gates that cannot change the occupations may be left out.
        """
