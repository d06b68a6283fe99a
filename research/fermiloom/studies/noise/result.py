"""What `noise` returns."""

from dataclasses import dataclass

from fermiloom.results.result import Result
from fermiloom.studies.candidates import Skipped


@dataclass(frozen=True)
class Row:
    """One encoding at one error rate. Errors are mean absolute errors of the final populations.

    `two_qubit_gates` includes the preparation, and `check_gates` are those spent on measuring
    the stabilizers. The post-selected figures rest on `survivors` faulty trajectories, and are
    None with fewer than two.
    """

    encoding: str | None
    error_rate: float
    error: float
    standard_error: float
    postselected_error: float | None
    postselected_standard_error: float | None
    kept: float
    survivors: int
    qubits: int
    two_qubit_gates: int
    check_gates: int


@dataclass(frozen=True)
class NoiseErrors(Result):
    """A row for each encoding that applies and each error rate."""

    model: str
    initial: str
    time: float
    steps: int
    trajectories: int
    one_qubit_error: float
    idle_error: float
    readout_error: float
    noisy_checks: bool
    rows: tuple[Row, ...]
    skipped: tuple[Skipped, ...]
