"""The paper's scans of five-qubit water, and the exact transitions to hold them against."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import fermiloom
from fermiloom.papers.figure import Numbers

MODEL = "water-csf"
BACKEND = "qsim"
_STATES, _PADDING = 32, 14


@dataclass(frozen=True, kw_only=True)
class Scan:
    """Absorption through A = (sum of the n `strings`) / sqrt(n), with qubit 0 on the left."""

    strings: str
    initial: str
    coupling: float
    time: float
    window: tuple[float, float]
    points: int

    def parameters(self) -> dict[str, Any]:
        strings = self.strings.split()
        return {
            "model": MODEL,
            "operator A": f"({' + '.join(strings)}) / √{len(strings)}",
            "start": self.initial,
            "coupling c (hartree)": self.coupling,
            "time τ (ħ/hartree)": self.time,
            "window (hartree)": self.window,
            "points": self.points,
            "back end": BACKEND,
        }

    def operator(self) -> Any:
        from openfermion import QubitOperator

        strings, total = self.strings.split(), QubitOperator()
        for string in strings:
            factors = [(qubit, letter) for qubit, letter in enumerate(string) if letter != "I"]
            total += QubitOperator(factors, len(strings) ** -0.5)
        return total

    def curves(self) -> Numbers:
        """The probe's chance of decaying at each frequency: in the circuit, and exactly."""
        circuit, exact = self._run(BACKEND), self._run("exact")
        return {
            "frequencies": np.round(circuit.frequencies, 10),
            "probabilities": np.round(circuit.probabilities, 8),
            "exact_probabilities": np.round(exact.probabilities, 8),
        }

    def _run(self, backend: str) -> Any:
        return fermiloom.spectrum(
            MODEL,
            operator=self.operator(),
            initial=self.initial,
            window=self.window,
            points=self.points,
            coupling=self.coupling,
            time=self.time,
            backend=backend,
        )


# The operators are the paper's Eqs. 5, 6 and 7.
SINGLE_FLIPS = Scan(
    strings="IIIIX IIIXI IIXII IXIII XIIII",
    initial="00010",
    coupling=0.005,
    time=500,
    window=(0.4, 2.0),
    points=200,
)
INSET = replace(SINGLE_FLIPS, coupling=0.001, time=2500, window=(0.94, 1.12), points=180)
DOUBLE_FLIPS = replace(SINGLE_FLIPS, strings="IIIIX IIIXI IIXII IIIXX IIXXI")
FROM_PADDING = Scan(
    strings="XXXXX XXXIX XXXII XXIIX XXIII XIXXX XIIXX XIIIX IXXXI",
    initial="11111",
    coupling=0.002,
    time=800,
    window=(0.4, 2.5),
    points=525,
)


def exact_levels() -> tuple[float, np.ndarray]:
    """The energy of the padding states, which lie lowest, and the molecule's 18 levels."""
    energies = fermiloom.levels(MODEL, count=_STATES).energies
    return float(energies[0]), energies[_PADDING:]
