"""What `response` returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from fermiloom.circuits.gates import Circuit
from fermiloom.hardware.plan import PlannedJob
from fermiloom.results.result import Result
from fermiloom.studies.response.ancilla import measured

if TYPE_CHECKING:
    import cirq

_COMPLEX = ("correlations", "reference", "correlation_errors")


@dataclass(frozen=True, eq=False, kw_only=True)
class Response(Result):
    """Spectra as `[row, frequency]`, and the correlations that they come from as `[row, time]`.

        spectral = Re integral_0^T exp(i w t - broadening t) correlations(t) dt / pi

    A row is a momentum on a regular lattice, and otherwise a site or orbital. With `pair` there
    is one row.

    Attributes:
        energy: The ground state's, in `sector`.
        degeneracy: The number of ground states that were averaged over.
        evolutions: The number of excited states that were evolved.
        momenta: In radians a cell: numbers on a chain, and otherwise `[row, axis]`.
        zone: The named points of the Brillouin zone, along which the plot goes.
        addition: The part of `spectral` from adding a particle, and `removal` the rest.
        occupations: The weight of `removal` in each row, over all frequencies.
        local: The spectrum of each of `sites`.
        total: The mean of `local`, times the number of sites in the model.
        truncation_error: An approximate back end's estimate of its largest error in `spectral`,
            or in the correlation of a pair.
        pair: The modes `p, q` whose one correlation was asked for.
        part: Which of its parts the circuit of `to_cirq` measures.
        reference: On a device, the correlation that its circuits give without noise.
        correlation_errors: There, the standard errors of the real and the imaginary part.
        simulated: False if the device was a real one.
        two_qubit_gates: Of the pair's circuit for the last time, before it is fitted to a chip.
        plan: The jobs of a dry run, whose correlations are the reference.
        job_ids: On a real device. A fake one has the name of its `noise_model` instead.
    """

    model: str
    kind: str
    sector: str
    energy: float
    degeneracy: int
    backend: str
    encoding: str | None
    steps: int
    order: int | None
    evolutions: int
    broadening: float
    momenta: np.ndarray | None = field(default=None, repr=False)
    zone: dict[str, tuple[float, ...]] | None = field(default=None, repr=False)
    frequencies: np.ndarray = field(repr=False)
    spectral: np.ndarray = field(repr=False)
    addition: np.ndarray | None = field(default=None, repr=False)
    removal: np.ndarray | None = field(default=None, repr=False)
    occupations: np.ndarray | None = field(default=None, repr=False)
    n_sites: int
    sites: tuple[int, ...] | None = field(default=None, repr=False)
    local: np.ndarray | None = field(default=None, repr=False)
    total: np.ndarray | None = field(default=None, repr=False)
    times: np.ndarray = field(repr=False)
    correlations: np.ndarray = field(repr=False)
    truncation_error: float | None = None
    pair: tuple[int, int] | None = None
    part: str | None = None
    reference: np.ndarray | None = field(default=None, repr=False)
    correlation_errors: np.ndarray | None = field(default=None, repr=False)
    shots: int | None = None
    simulated: bool | None = None
    two_qubit_gates: int | None = None
    plan: tuple[PlannedJob, ...] | None = None
    job_ids: tuple[str, ...] | None = None
    noise_model: str | None = None
    circuit: Circuit | None = field(default=None, repr=False, metadata={"json": False})
    qasm_version: int = field(default=2, repr=False, metadata={"json": False})

    def __post_init__(self) -> None:
        for name in _COMPLEX:  # JSON has each complex number as a pair.
            if (values := getattr(self, name)) is not None and values.shape[2:] == (2,):
                vars(self)[name] = values @ np.array([1, 1j])

    @property
    def noiseless(self) -> np.ndarray:
        """The correlations, or on a device their reference."""
        return self.correlations if self.reference is None else self.reference

    def to_cirq(self) -> "cirq.Circuit":
        """The circuit for the last time. Its last qubit's mean of Z is the `part` asked for."""
        if self.circuit is None:
            raise ValueError(
                "this result has no circuit; run response with output='FILE.qasm', or on a device"
            )
        return measured(self.circuit)
