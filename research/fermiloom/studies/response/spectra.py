"""Spectra and correlations, from as few evolutions as the symmetries allow."""

import warnings
from typing import Any

import numpy as np

from fermiloom.states.actions import Action
from fermiloom.studies.response.correlations import Runner, Source, correlations
from fermiloom.studies.response.ground import Ground
from fermiloom.studies.response.kinds import Kind
from fermiloom.studies.response.momenta import in_momentum, momenta_of, zone_of
from fermiloom.studies.response.resolution import Band, Wishes
from fermiloom.studies.response.sources import orbits_of, tiling_of
from fermiloom.studies.response.transform import (
    frequencies_in,
    occupied_window,
    transformed,
    warn_of_repeats,
)

_CONVERGED = 0.1
"""The share of the highest peak that a truncation error may have without a warning."""


def of_system(
    runner: Runner,
    ground: Ground,
    kind: Kind,
    sites: list[int] | None,
    band: Band,
    broadening: float,
    wishes: Wishes,
) -> dict[str, Any]:
    """The result's fields, by momentum and by site."""
    model, formula, orbits = ground.model, runner.quench.formula, orbits_of(ground, sites)
    firsts, tiling = np.array([next(iter(orbit)) for orbit in orbits]), tiling_of(model)
    columns, evolutions = _columns(runner, ground, kind, firsts.tolist())
    covered, owners = np.array(sorted((i, k) for k, orbit in enumerate(orbits) for i in orbit)).T
    by_site = columns[:, :, owners, firsts[owners]]
    rows = in_momentum(tiling, orbits, columns) if tiling else by_site
    times, local = np.linspace(0, formula.time, formula.steps + 1), by_site[0].sum(axis=0)
    window = wishes.window or occupied_window(local.mean(axis=0), times, band, broadening)
    warn_of_repeats(window, formula.duration, band)
    grid = frequencies_in(window, wishes.points, broadening)
    parts, local = (transformed(each, times, grid, broadening) for each in (rows, local))
    spectral, *rough = parts.sum(axis=1)
    found = {"frequencies": grid, "spectral": spectral, "correlations": rows[0].sum(axis=0)}
    found |= {"sites": tuple(covered.tolist()), "local": local, "evolutions": evolutions}
    found["total"] = model.n_sites * local.mean(axis=0)
    if tiling:
        momenta, zone = momenta_of(tiling), zone_of(tiling)
        found |= {"momenta": momenta if zone else momenta[:, 0], "zone": zone}
    if kind.name == "particle":
        found |= {"addition": parts[0, 0], "removal": parts[0, 1]}
        found["occupations"] = rows[0, 1, :, 0].real
    return found | _truncation(spectral, rough)


def of_pair(runner: Runner, ground: Ground, kind: Kind, pair: tuple[int, int]) -> dict[str, Any]:
    """The result's fields for `<{a_p(t), a+_q}>`, or for `<Z_p(t) Z_q>`."""
    sources = [Source(action, pair[1]) for action in kind.actions]
    values = correlations(runner, ground.states, sources, pair[:1])
    fine, *rough = values[:, 0] + values[:, 1:].conj().sum(axis=1)
    return {"pair": pair, "correlations": fine, "evolutions": len(sources)} | _truncation(
        fine, rough
    )


def pair_spectrum(
    correlation: np.ndarray, times: np.ndarray, band: Band, broadening: float, wishes: Wishes
) -> dict[str, Any]:
    """Its transform, by default over as much of the band as the times resolve."""
    half = min(band.reach, np.pi / times[1])
    window = wishes.window or (band.centre - half, band.centre + half)
    grid = frequencies_in(window, wishes.points, broadening)
    return {"frequencies": grid, "spectral": transformed(correlation, times, grid, broadening)}


def _columns(
    runner: Runner, ground: Ground, kind: Kind, firsts: list[int]
) -> tuple[np.ndarray, int]:
    """`C_ij` as `[run, action, j of firsts, i, time]`, and the number of evolutions that it took.

    That of removal is conjugated, which turns its frequencies round. Densities lose their means.
    """
    model, weights = ground.model, np.array(kind.weights)
    modes = kind.modes(model.n_sites)
    # Where the two spins are alike, exciting one of them gives half of the answer.
    is_halved = len(weights) == 2 and ground.has(np.arange(model.size) ^ 1)
    shares = 2 * weights[:1] if is_halved else weights
    sources = [
        Source(action, kind.width * site + s)
        for action in kind.actions
        for site in firsts
        for s in range(len(shares))
    ]
    values = correlations(runner, ground.states, sources, modes)
    for k, (action, mode) in enumerate(sources):
        if action is Action.DESTROY:
            values[:, k] = values[:, k].conj()
        elif action is Action.PARITY:
            values[:, k] -= ground.parities[mode] * ground.parities[modes, None]
    shape = len(kind.actions), len(firsts), len(shares), model.n_sites, len(weights)
    values = values.reshape(len(values), *shape, -1)
    columns = np.einsum("raosiwt,s,w->raoit", values, shares, weights)
    return columns, len(sources) * len(ground.states)


def _truncation(fine: np.ndarray, rough: list[np.ndarray]) -> dict[str, Any]:
    """From the coarser run of an approximate back end."""
    if not rough:
        return {}
    error, peak = float(abs(fine - rough[0]).max()), abs(fine).max()
    if error > _CONVERGED * peak > 1e-9:
        warnings.warn(
            f"the truncation error reaches {error:.2g}, in values up to {peak:.2g}; lower "
            "--truncation, or raise --bond-dimension or --broadening",
            stacklevel=5,
        )
    return {"truncation_error": error}
