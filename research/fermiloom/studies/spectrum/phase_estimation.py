"""Textbook phase estimation: the baseline that the probe is compared with.

It reads the energy of a level with a chance equal to the start's squared overlap with it, and so
finds nothing of the levels that the start does not overlap.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.results.result import Result
from fermiloom.results.tables import Column, Table, counted
from fermiloom.simulation.qsim import running as qsim
from fermiloom.simulation.qsim.matrix_gates import matrix_gate
from fermiloom.simulation.threads import thread_count
from fermiloom.studies.options import require_whole, require_window
from fermiloom.studies.spectrum.formula import WIDEST_GATE
from fermiloom.studies.spectrum.problem import probe_problem

if TYPE_CHECKING:
    import cirq
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class PhaseEstimate(Result):
    """The chance of reading each of `energies`, and the local maxima of at least `threshold`."""

    backend: str
    energies: np.ndarray
    probabilities: np.ndarray
    levels: np.ndarray
    circuit: "cirq.Circuit" = field(repr=False, metadata={"json": False})


def phase_estimation(
    model: Any,
    *,
    bits: int = 10,
    window: tuple[float, float] | None = None,
    threshold: float = 1e-3,
    **options: Any,
) -> PhaseEstimate:
    """Run the circuit on qsim, with each controlled power of `exp(-i H t)` as one matrix gate.

    Qubit `k` of the system's register is bit `k` of the index among the reachable basis states,
    of which there may be 32. The `bits` counting qubits follow.

    Args:
        model: A model, its name or file, or an operator of OpenFermion, Qiskit or Cirq.
        bits: The window is read in `2^bits` equal steps.
        window: The lowest and highest energy; by default just beyond the spectrum. An energy
            outside it is read modulo its width.
        threshold: The least chance of a maximum that is reported as a level.
        **options: `initial`, `encoding` and the model's options, as for `spectrum`.
    """
    import cirq

    bits = require_whole("the number of bits", bits, 1, 20)
    problem = probe_problem(model, **options)
    size = max(1, (len(problem.basis) - 1).bit_length())
    if size >= WIDEST_GATE:
        raise ValueError(
            f"phase estimation takes up to {1 << WIDEST_GATE - 1} reachable states, for qsim's "
            f"widest gate, and this has {len(problem.basis):,}; use a smaller system"
        )
    hamiltonian, _, start = problem.dense()
    spectrum, vectors = np.linalg.eigh(hamiltonian)
    margin = 0.05 * np.ptp(spectrum) or 1.0
    default = spectrum[0] - margin, spectrum[-1] + margin
    low, high = require_window(default if window is None else window)

    counters = [cirq.LineQubit(size + k) for k in range(bits)]
    operations = cirq.H.on_each(counters)
    for k, counter in enumerate(counters):
        turns = (spectrum - low) / (high - low) * 2**k
        controlled, reached = (
            np.eye(2 << size, dtype=complex),
            slice(1 << size, (1 << size) + len(start)),
        )
        controlled[reached, reached] = vectors * np.exp(-2j * np.pi * turns) @ vectors.conj().T
        operations.append(matrix_gate(controlled, [*range(size), counter.x]))
    # The phases run backwards, as evolution is exp(-iHt), so the forward transform reads them.
    operations += cirq.decompose_once(cirq.qft(*counters[::-1]))

    qsim.require_state_vector(size + bits, "use fewer bits")
    state = np.zeros(1 << size + bits, np.complex64)
    state[: len(start)] = start
    state = qsim.compiled(operations, size + bits, thread_count(None))(state)
    chances = (abs(state.reshape(1 << bits, -1)) ** 2).sum(axis=1, dtype=float)
    chances /= chances.sum()
    energies = np.linspace(low, high, 1 << bits, endpoint=False)
    found = (
        (chances > np.roll(chances, 1)) & (chances >= np.roll(chances, -1)) & (chances >= threshold)
    )
    return PhaseEstimate(
        qsim.engine_name(), energies, chances, energies[found], cirq.Circuit(operations)
    )


def table(result: PhaseEstimate) -> Table:
    return [
        Column("energy", result.energies.tolist(), "z.6f"),
        Column("probability", result.probabilities.tolist(), ".4f"),
    ]


def report(result: PhaseEstimate) -> Iterator[str | Table]:
    yield _title(result)
    yield [
        Column("level", result.levels.tolist(), "z.6f"),
        Column("probability", _heights(result).tolist(), ".4f"),
    ]


def draw(figure: "Figure", result: PhaseEstimate) -> None:
    axes = figure.subplots()
    axes.plot(result.energies, result.probabilities, lw=1, label="readings")
    axes.plot(result.levels, _heights(result), "v", label="levels")
    axes.set(xlabel="energy", ylabel="probability")
    axes.legend()
    figure.suptitle(_title(result))


def _heights(result: PhaseEstimate) -> np.ndarray:
    return result.probabilities[np.isin(result.energies, result.levels)]


def _title(result: PhaseEstimate) -> str:
    found = counted(len(result.levels), "level")
    return f"Phase estimation on {result.backend}: {found} in {len(result.energies)} readings"
