"""What `evolve` returns."""

from dataclasses import dataclass, field
from itertools import repeat
from typing import Any

import numpy as np

from fermiloom.hardware.plan import PlannedJob
from fermiloom.results.result import Result
from fermiloom.states.distributions import Distribution
from fermiloom.states.state import State
from fermiloom.studies.truncation import Truncation


@dataclass(frozen=True)
class Evolution(Result):
    """`populations[k, i]` is the chance that mode or spin `i` reads 1 at `times[k]`.

    Each of `observables` has time as its first axis, and `axes` names any further ones. `state` is
    the final State on a simulator; it is not saved. `positions` are those of a lattice's sites.
    An eigenstate as the start has its `initial_energy`, and `ground` its `initial_sector`.

    An approximate back end estimates its `truncation_error` at each time: the largest error in any
    population or observable. If its memory runs out, the times end early.
    With `qdrift`, the values are means over its `draws`, with `errors`, and there is no one state.
    With a tolerance, `trotter_error` estimates the final state's distance from the exact one.

    With shots, populations are sampled, `probabilities` are the shares of the decoded bit strings
    at the final time, and `fidelity` is `(sum sqrt(p q))^2` between those and exact evolution.
    The raw fields are the same before mitigation, and `kept` is the share of the final time's
    shots that post-selection keeps, with at most `wrong_particles` at each time.

    A device adds `errors`, which holds the standard errors of other fields under their names,
    and `simulated`, which is true for a fake one, with its `noise_model`. The noiseless fields
    hold what the same circuits should give, if that is cheap to know. `two_qubit_gates` counts the
    last circuit before routing, and `stabilizer_gates` those that serve to read the stabilizers.
    The routed gates and depth are that circuit's as it ran, by `scheme`. On a simulator, `device`
    and `scheme` say whose order of blocks it followed. A dry run has no times, but a `plan`
    of jobs, and the number of `circuits` for each purpose, calibrations apart.
    """

    model: str
    encoding: str | None
    backend: str
    qubits: int
    initial: str
    labels: tuple[str, ...]
    times: np.ndarray
    populations: np.ndarray
    observables: dict[str, np.ndarray]
    steps: int | None = None
    trotter_error: float | None = None
    shots: int | None = None
    probabilities: Distribution | None = None
    raw_probabilities: Distribution | None = None
    fidelity: float | None = None
    raw_fidelity: float | None = None
    kept: float | None = None
    simulated: bool | None = None
    mitigation: tuple[str, ...] | None = None
    raw_populations: np.ndarray | None = None
    raw_observables: dict[str, np.ndarray] | None = None
    state_fidelity: float | None = None
    raw_state_fidelity: float | None = None
    errors: dict[str, Any] | None = None
    two_qubit_gates: int | None = None
    stabilizer_gates: int | None = None
    job_ids: tuple[str, ...] | None = None
    plan: tuple[PlannedJob, ...] | None = None
    truncation_error: np.ndarray | None = None
    initial_energy: float | None = None
    initial_sector: str | None = None
    axes: dict[str, tuple[str, ...]] | None = None
    positions: tuple[tuple[float, ...], ...] | None = field(default=None, repr=False)
    state: State | None = field(default=None, repr=False, compare=False, metadata={"json": False})
    device: str | None = None
    scheme: str | None = None
    fractional: bool | None = None
    routed_two_qubit_gates: int | None = None
    routed_two_qubit_depth: int | None = None
    wrong_particles: tuple[int, ...] | None = None
    noise_model: str | None = None
    noiseless_populations: np.ndarray | None = None
    noiseless_observables: dict[str, np.ndarray] | None = None
    circuits: dict[str, int] | None = None
    low_rank: Truncation | None = None
    qdrift: int | None = None
    mixture: float | None = None
    draws: int | None = None

    def __post_init__(self) -> None:
        for name, axes in (self.axes or {}).items():
            for values in (self.observables, self.raw_observables, self.noiseless_observables):
                # In JSON a complex number is [re, im], which adds an axis.
                if values and name in values and values[name].ndim == len(axes) + 2:
                    values[name] = values[name] @ np.array([1, 1j])

    def curves(self, name: str) -> list[tuple[str, Any, Any]]:
        """The label, values and errors (or None) of each curve in the field `name`.

        An observable with further axes has a curve for each entry, such as `spin[0]`.
        """
        values, errors = getattr(self, name), (self.errors or {}).get(name)
        if name.endswith("populations"):
            return list(zip(self.labels, values.T, repeat(None) if errors is None else errors.T))
        return [
            (
                f"{label}[{','.join(map(str, entry))}]" if entry else label,
                array[:, *entry],
                np.asarray(errors[label])[:, *entry] if errors else None,
            )
            for label, array in (values or {}).items()
            for entry in np.ndindex(array.shape[1:])
        ]
