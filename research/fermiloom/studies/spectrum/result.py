"""What a scan of the probe's frequency finds."""

from dataclasses import dataclass, field

import numpy as np

from fermiloom.hardware.plan import PlannedJob
from fermiloom.results.result import Result
from fermiloom.studies.spectrum.peaks import Peak


@dataclass(frozen=True, eq=False, kw_only=True)
class Spectrum(Result):
    """The probe's chance of flipping at each frequency, and the transitions fitted to that.

    Attributes:
        backend: What ran; `simulated` says whether a device was a noise model.
        qubits: The system's, and the probe.
        overlap: The start's weight in the initial level, as the matrix elements assume it.
        order: Of the system's product formula; None if its step was exact.
        trotter_error: Where the steps were chosen, the largest error at the trial frequencies.
        unit: Of energy, where the model has one.
        initial_energy: Of the start `ground`, which is the lowest state in `initial_sector`.
        plan: The jobs of a dry run, which has no frequencies or probabilities.
        most_points: Of an adaptive dry run, whose plan ends at the first batch not yet measured.
        job_ids: On a real device. A fake one has the name of its `noise_model` instead.
        qasm: The circuit at one frequency, if `output` asked for it.
    """

    model: str
    encoding: str | None
    initial: str
    qubits: int
    backend: str
    simulated: bool | None
    mode: str
    coupling: float
    time: float
    window: tuple[float, float]
    steps: int | None
    order: int | None
    trotter_error: float | None
    shots: int | None
    overlap: float
    unit: str | None
    frequencies: np.ndarray
    probabilities: np.ndarray
    peaks: tuple[Peak, ...]
    initial_energy: float | None = None
    initial_sector: str | None = None
    plan: tuple[PlannedJob, ...] | None = None
    most_points: int | None = None
    job_ids: tuple[str, ...] | None = None
    noise_model: str | None = None
    qasm: str | None = field(default=None, repr=False, metadata={"json": False})
