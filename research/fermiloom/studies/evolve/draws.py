"""The average of an evolution over the random sequences of qDRIFT."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fermiloom.progress import track
from fermiloom.simulation.quench import Quench

Fields = dict[str, Any]

_SERIES = [prefix + name for prefix in ("", "raw_") for name in ("populations", "observables")]
_AVERAGED = (*_SERIES, "probabilities", "raw_probabilities", "kept")
_OF_ONE_DRAW = ("state", "fidelity", "raw_fidelity", "state_fidelity", "raw_state_fidelity")


def over_draws(quench: Quench, draws: int, run: Callable[[Quench], Fields]) -> Fields:
    """What `run` gives; for a random formula, the mean of that with its standard errors."""
    formula = quench.formula
    if formula.qdrift is None:
        return run(quench)
    facts = formula.qdrift.facts | {"draws": draws}
    if draws == 1:
        return run(quench) | facts
    runs = []
    for each in track(formula.draws(draws), "draws"):
        found = run(replace(quench, formula=each))
        runs.append({name: value for name, value in found.items() if name not in _OF_ONE_DRAW})
    return _joined(runs) | facts


def _joined(runs: list[Fields]) -> Fields:
    joined, errors = dict(runs[0]), {}
    if len({len(each["populations"]) for each in runs}) > 1:
        raise ValueError("the draws ran out of memory at different times; use a shorter time")
    for name in ("plan", "job_ids"):
        if joined.get(name):
            joined[name] = tuple(item for each in runs for item in each[name])
    if joined.get("plan"):
        return joined | {"circuits": {k: n * len(runs) for k, n in joined["circuits"].items()}}
    for name in joined.keys() & {*_AVERAGED, "noiseless_populations", "noiseless_observables"}:
        own = [each.get("errors", {}).get(name) for each in runs]
        joined[name], errors[name] = _mean([each[name] for each in runs], own)
    for name in joined.keys() & {"truncation_error", "wrong_particles"}:
        worst = np.max([each[name] for each in runs], axis=0)
        joined[name] = tuple(worst.tolist()) if isinstance(joined[name], tuple) else worst
    return joined | {"errors": {name: errors[name] for name in _AVERAGED if name in errors}}


def _mean(values: list[Any], errors: list[Any]) -> tuple[Any, Any]:
    """Of arrays, or of tables of them in which a missing entry is 0.

    The scatter already holds each draw's shot noise. Its own errors only set a floor.
    """
    if isinstance(values[0], dict):
        tables = [defaultdict(float, each) for each in values]
        keys = dict.fromkeys(key for each in values for key in each)
        pairs = {
            key: _mean([each[key] for each in tables], [(e or {}).get(key) for e in errors])
            for key in keys
        }
        return {k: mean for k, (mean, _) in pairs.items()}, {k: e for k, (_, e) in pairs.items()}
    known = [error for error in errors if error is not None]
    floor = sum(np.square(error) for error in known) / len(values)
    variance = np.maximum(np.var(values, axis=0, ddof=1), floor)
    return np.mean(values, axis=0), np.sqrt(variance / len(values))
