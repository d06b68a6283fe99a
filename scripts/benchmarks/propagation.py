"""Propagation on one thread: Willow's 6x6 problem, and a plain monoprop script at equal error.

The error is the RMS over the last time's populations and double occupancies. Fermiloom's seconds
include every earlier time and the error estimate. The script's are for the last time alone, at a
threshold that it is told.
"""

import os
from collections.abc import Callable
from itertools import count
from time import process_time
from typing import Any

import numpy as np

from benchmarks.timing import Row, compared, in_process, rounded
from fermiloom import evolve, load_model
from fermiloom.circuits.formulas import visits
from fermiloom.circuits.register import encode_model
from fermiloom.papers.experiments.published import stripe
from fermiloom.states.starts import start_of

PACKAGES = ("monoprop",)
STEPS = 8
COARSE = 5e-4
FROM_NEEL = (("4x3", 8, 0.4), ("6x2", 4, 0.4))
"""The lattice, `u` and the time. They are small enough to have an exact answer."""
_PATIENCE = 25.0


def run() -> list[Row]:
    rows = [in_process(1, _willow, truncation) for truncation in (None, COARSE)]
    return rows + [in_process(1, _from_neel, *each) for each in FROM_NEEL]


def plain(model: Any, bits: np.ndarray, time: float, threshold: float) -> np.ndarray:
    """The same formula, built once, with half-steps merged and no chemical potential."""
    from monoprop import Circuit, ExpGate, MajoranaOperator, MajoranaPropagator

    size, layers = model.size, encode_model(model, None, "natural").blocks
    gates = [
        [
            ExpGate(MajoranaOperator({monomial: c}, size))
            for block in layer
            for monomial, c in block.terms.items()
            if block.flips or len(monomial) > 2
        ]
        for layer in layers
    ]
    timed = [(gate, -dt) for k, dt in visits(len(layers), time, STEPS, 2) for gate in gates[k]]
    circuit = Circuit(
        gates=[gate for gate, _ in timed], parameters=[dt for _, dt in timed], system_size=size
    )

    def mean(terms: dict[tuple[int, ...], complex]) -> float:
        propagator = MajoranaPropagator(
            MajoranaOperator(terms, size), np.flatnonzero(bits), cutoff=16, lower_atol=threshold
        )
        propagator.propagate(circuit)
        return float(propagator.expectation_value())

    numbers = 0.5 + np.array([mean({(2 * p, 2 * p + 1): 0.5j}) for p in range(size)])
    both = np.array([mean({tuple(range(2 * p, 2 * p + 4)): -0.25}) for p in range(0, size, 2)])
    return np.concatenate([numbers, both + (numbers[::2] + numbers[1::2]) / 2 - 0.25])


def _willow(truncation: float | None) -> Row:
    """At the default truncation the script would take many minutes, so it is left out."""
    data = stripe()
    model = load_model("hubbard", lattice=data["lattice"], u=data["u"])
    tdvp = data["runs"]["tdvp"]
    published = np.array([*tdvp["populations"], *tdvp["double_occupancy"]])
    work = "Willow's 6x6" + (f", truncation {truncation:g}" if truncation else "")
    row = {"work": work, "reference": "published TDVP"}
    return row | _race(
        model, data["initial"], data["time"], published, truncation, bool(truncation)
    )


def _from_neel(lattice: str, u: float, time: float) -> Row:
    model = load_model("hubbard", lattice=lattice, u=u)
    row = {"work": f"{lattice} from Neel, u = {u}, time {time}", "reference": "subspace"}
    return row | _race(model, "neel", time, _last(model, "neel", time, "subspace"), None, True)


def _race(
    model: Any, initial: str, time: float, reference: np.ndarray, truncation: Any, peer: bool
) -> Row:
    """The script's threshold is halved until it errs no more, and its time is interpolated.

    If it grows too slow before that, its larger error is given, and the ratio is a lower bound.
    """
    os.environ["monoprop_NUM_THREADS"] = "1"  # noqa: SIM112
    _warm_up()
    seconds, values = _timed(_last, model, initial, time, "propagation", truncation)
    error, trials = _rms(values - reference), []
    row = {"seconds": rounded(seconds), "error": rounded(error)}
    if not peer:
        return row | {"peer_error": None, "peer_seconds": None, "ratio": None}
    bits = np.array(start_of(model, initial, None).anchor)
    for halvings in count():
        peer_seconds, values = _timed(plain, model, bits, time, 5e-5 / 2**halvings)
        trials.append((_rms(values - reference), peer_seconds))
        if trials[-1][0] <= error or peer_seconds > _PATIENCE:
            break
    if trials[-1][0] <= error:
        errors, times = np.log(trials[:-3:-1]).T
        peer_seconds = float(np.exp(np.interp(np.log(error), errors, times)))
    row["peer_error"] = rounded(max(error, trials[-1][0]))
    details = {"peer_trials": [[rounded(each) for each in trial] for trial in trials]}
    return row | compared(seconds, peer_seconds) | details


def _last(
    model: Any, initial: str, time: float, backend: str, truncation: Any = None
) -> np.ndarray:
    options = {"time": time, "steps": STEPS, "observe": "double-occupancy", "threads": 1}
    result = evolve(model, initial=initial, backend=backend, truncation=truncation, **options)
    return np.concatenate([result.populations[-1], result.observables["double-occupancy"][-1]])


def _warm_up() -> None:
    _last(load_model("hubbard", lattice="2"), "neel", 0.1, "propagation")


def _timed(work: Callable[..., np.ndarray], *arguments: Any) -> tuple[float, np.ndarray]:
    start = process_time()
    values = work(*arguments)
    return process_time() - start, values


def _rms(differences: np.ndarray) -> float:
    return float(np.sqrt(np.mean(differences**2)))
