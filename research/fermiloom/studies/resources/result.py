"""What `resources` returns."""

from dataclasses import dataclass

from fermiloom.results.result import Result


@dataclass(frozen=True)
class Cost:
    """What an `error` takes. `bound` is the formula's part of it; the rotations get the rest."""

    error: float
    steps: int
    bound: float
    two_qubit_gates: int
    rotations: int
    t_gates: int


@dataclass(frozen=True)
class Resources(Result):
    """The steps and gates that keep the whole evolution within `error`, in the spectral norm.

    Attributes:
        bound: The distance of the product formula from `exp(-i H time)` is at most this.
        plain_bound: The same for these steps, from the 1-norms of the commutators.
        rotations: Those of one qubit, by angles that are no multiple of `pi / 4`.
        t_gates: For all rotations to be within `error - bound` together.
        estimated: Whether the gates of short circuits were not affine in the steps.
        costs: The same for this error and its neighbouring powers of ten.
    """

    model: str
    encoding: str | None
    qubits: int
    time: float
    order: int
    error: float
    synthesis_share: float
    steps: int
    bound: float
    plain_bound: float
    two_qubit_gates: int
    rotations: int
    t_gates: int
    estimated: bool
    costs: tuple[Cost, ...]
    device: str | None = None
    scheme: str | None = None
