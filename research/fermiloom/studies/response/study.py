"""At which momenta and frequencies does the ground state take up a particle, a spin or a charge?"""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.register import encode_model
from fermiloom.models.load import load_model
from fermiloom.observables.measuring import Meter
from fermiloom.results.output import saves_output
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.registry import AUTO, SIMULATORS, choose, default_mode_order
from fermiloom.simulation.threads import thread_count
from fermiloom.states.starts import start_of
from fermiloom.studies.evolve.limits import checked_limits
from fermiloom.studies.options import require_whole, require_window
from fermiloom.studies.response.correlations import Runner
from fermiloom.studies.response.ground import ground_for
from fermiloom.studies.response.kinds import kind_of
from fermiloom.studies.response.momenta import momenta_of, zone_of
from fermiloom.studies.response.resolution import APPROXIMATE, EXACT, band_of, resolution
from fermiloom.studies.response.result import Response
from fermiloom.studies.response.sources import checked_sites, tiling_of
from fermiloom.studies.response.spectra import resolved
from fermiloom.studies.response.transform import frequencies_for, transformed
from fermimap.naming import lookup


@saves_output(Response)
def response(
    model: Any,
    *,
    kind: str | None = None,
    window: Sequence[float] | None = None,
    points: int | None = None,
    broadening: float | None = None,
    sites: str | Sequence[int] | None = None,
    time: float | None = None,
    steps: int | None = None,
    order: int | None = None,
    backend: str = AUTO,
    encoding: Any = None,
    mode_order: Any = None,
    threads: int | None = None,
    truncation: float | None = None,
    bond_dimension: int | None = None,
    output: str | PathLike[str] | None = None,
    **model_options: Any,
) -> Response:
    """The ground state's spectral function A(k, w), or a structure factor S(q, w)."""
    window = None if window is None else require_window(window)
    points = None if points is None else require_whole("the number of points", points, 2, 10**6)
    lookup("back end", backend, SIMULATORS)
    settings = checked_limits(backend, truncation, bond_dimension, None, None)
    model = load_model(model, **model_options)
    chosen, wanted = kind_of(kind, model), checked_sites(sites, model)
    mode_order = default_mode_order(backend) if mode_order is None else mode_order
    start = start_of(model)
    system = encode_model(model, encoding, mode_order, initial=start)
    quench = Quench(system, start, Formula(), thread_count(threads), settings)
    engine = choose(quench, Meter(model.size, {}), None, backend)
    band, accuracy = band_of(model, chosen), APPROXIMATE if engine.approximate else EXACT
    broadening, formula = resolution(
        band, accuracy, broadening, time, steps, order, trotterised=engine.trotterised
    )
    ground = ground_for(model, engine, settings, single=False)
    runner = Runner(replace(quench, formula=formula), engine, encoding, mode_order)
    found, times = (
        resolved(runner, ground, chosen, wanted),
        np.linspace(0, formula.time, formula.steps + 1),
    )
    local = found.local[0].sum(axis=0)
    frequencies = frequencies_for(local.mean(axis=0), times, band, broadening, window, points)
    parts, local = (
        transformed(each, times, frequencies, broadening) for each in (found.rows, local)
    )
    facts: dict[str, Any] = {}
    if tiling := tiling_of(model):
        momenta = momenta_of(tiling)
        facts |= {"momenta": momenta if zone_of(tiling) else momenta[:, 0], "zone": zone_of(tiling)}
    if chosen.name == "particle":
        facts |= {"addition": parts[0, 0], "removal": parts[0, 1]}
    if engine.approximate:
        facts["truncation_error"] = float(abs(parts[0].sum(0) - parts[1].sum(0)).max())
    return Response(
        model=model.name,
        kind=chosen.name,
        sector=ground.sector,
        energy=float(ground.states[0].energy or 0),
        degeneracy=len(ground.states),
        backend=engine.name,
        encoding=system.encoding_name,
        steps=formula.steps,
        order=formula.order,
        evolutions=found.evolutions,
        broadening=broadening,
        frequencies=frequencies,
        spectral=parts[0].sum(axis=0),
        n_sites=model.n_sites,
        sites=tuple(found.sites),
        local=local,
        total=model.n_sites * local.mean(axis=0),
        times=times,
        correlations=found.rows[0].sum(axis=0),
        **facts,
    )
