"""The error left by each mitigation on simulated devices, beside Mitiq's extrapolations.

Every method spends the same shots in all. Mitiq gets the counts of our folded circuits, already
post-selected and corrected for readout, and with the value that noise leads to as its asymptote.
"""

import sys
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import numpy as np

import fermiloom
from benchmarks.timing import Row, rounded
from fermiloom.hardware.extrapolation import SCALES
from fermiloom.studies.evolve.device import mitigation

PACKAGES = ("mitiq", "qiskit-ibm-runtime")
SEEDS = range(20, 24)
CASES = {
    "Hubbard 5, fake_fez": {
        **{"model": "hubbard", "lattice": 5, "time": 2, "steps": 6, "backend": "fake_fez"},
        **{"observe": "double-occupancy", "shots": 300_000},
    },
    "XYZ 6, fake_brisbane": {
        **{"model": "xyz", "lattice": 6, "time": 1.5, "steps": 6, "backend": "fake_brisbane"},
        **{"observe": "spin-correlation", "shots": 24_000},
    },
}


def run() -> list[Row]:
    sys.path.append(str(Path(sys.prefix, "apart")))
    warnings.simplefilter("ignore")
    return [row for name, case in CASES.items() for row in measure(name, case)]


def measure(name: str, case: dict[str, Any]) -> list[Row]:
    with TemporaryDirectory() as store:

        def runs(method: str | None, circuits: int) -> list[fermiloom.Evolution]:
            options = case | {"shots": case["shots"] // circuits, "store": store}
            return [fermiloom.evolve(**options, mitigation=method, seed=seed) for seed in SEEDS]

        ours = {"raw": runs("none", 1), "default": runs(None, 1)}
        ours |= {"training": runs("training", 2), "zne": runs("zne", len(SCALES))}
        peers = {}
        for label, fit in mitiq_fits().items():
            with patch.object(mitigation, "extrapolated", fit):
                peers[label] = runs("zne", len(SCALES))
    best = min(map(rms_error, peers.values()))
    return [
        {
            "case": name,
            "method": method,
            "rms_error": rounded(rms_error(results)),
            "best_peer_over_this": rounded(best / rms_error(results)),
            "within_two_errors": rounded(coverage(results)) if method in ours else None,
        }
        for method, results in (ours | peers).items()
    ]


def mitiq_fits() -> dict[str, Any]:
    from mitiq.zne.inference import ExpFactory, LinearFactory, RichardsonFactory

    def by(factory: Any, **options: Any) -> Any:
        def fit(signals: list[np.ndarray], *_: Any) -> np.ndarray:
            def one(values: np.ndarray) -> float:
                return float(factory.extrapolate(SCALES, values, **options))

            values = np.apply_along_axis(one, 0, np.array(signals)[:, 0])
            return np.tile(values, (len(signals[0]), 1, 1))

        return fit

    return {
        "Mitiq linear": by(LinearFactory),
        "Mitiq Richardson": by(RichardsonFactory),
        "Mitiq exponential": by(ExpFactory, asymptote=0),
    }


def entries(populations: Any, observables: Any) -> np.ndarray:
    return np.concatenate([np.ravel(each) for each in (populations, *observables.values())])


def misses(results: list[fermiloom.Evolution]) -> np.ndarray:
    return np.concatenate(
        [
            entries(r.populations, r.observables)
            - entries(r.noiseless_populations, r.noiseless_observables)
            for r in results
        ]
    )


def rms_error(results: list[fermiloom.Evolution]) -> float:
    return float(np.sqrt(np.mean(misses(results) ** 2)))


def coverage(results: list[fermiloom.Evolution]) -> float:
    bars = [entries(r.errors["populations"], r.errors["observables"]) for r in results]
    errors = np.concatenate(bars)
    return float(np.mean((abs(misses(results)) <= 2 * errors)[errors > 1e-9]))
