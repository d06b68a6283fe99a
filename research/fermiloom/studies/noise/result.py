"""What `noise` returns."""

from dataclasses import dataclass

from fermiloom.results.result import Result
from fermiloom.studies.candidates import Skipped


@dataclass(frozen=True)
class Row:
    """One encoding at one error rate. Errors are mean absolute errors of the final populations.

    `two_qubit_gates` includes the preparation, and `check_gates` are those spent on measuring
    the stabilizers. The post-selected figures rest on `survivors` faulty trajectories, and are
    None with fewer than two. On a device, `scheme` says how the circuit was fitted to it.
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
    scheme: str | None = None


@dataclass(frozen=True)
class NoiseErrors(Result):
    """A row for each encoding that applies and each error rate.

    Attributes:
        engine: "gaussian" for free fermions, and otherwise "state-vector".
        interaction_at_zero: Whether the circuits hold the interaction's gates at angle zero.
        calibrated: Whether the errors are the device's own. A row's `error_rate` is then the
            mean over its two-qubit gates.
    """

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
    engine: str = "state-vector"
    interaction_at_zero: bool = False
    device: str | None = None
    calibrated: bool = False
