"""The correlations of a whole system, from as few evolutions as its symmetries allow."""

from typing import NamedTuple

import numpy as np

from fermiloom.states.actions import Action
from fermiloom.studies.response.correlations import Runner, Source, correlations
from fermiloom.studies.response.ground import Ground
from fermiloom.studies.response.kinds import Kind
from fermiloom.studies.response.momenta import in_momentum
from fermiloom.studies.response.sources import orbits_of, tiling_of


class Resolved(NamedTuple):
    """Correlations as `[run, action, row, time]`, with that of removal conjugated.

    `rows` has one for each momentum, or failing those is `local`, with one for each of `sites`.
    """

    rows: np.ndarray
    local: np.ndarray
    sites: list[int]
    evolutions: int


def resolved(runner: Runner, ground: Ground, kind: Kind, sites: list[int] | None) -> Resolved:
    """By momentum and by site."""
    model, orbits, weights = ground.model, orbits_of(ground, sites), np.array(kind.weights)
    firsts, modes = [next(iter(orbit)) for orbit in orbits], kind.modes(model.n_sites)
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
    covered = sorted((site, k) for k, orbit in enumerate(orbits) for site in orbit)
    owners = np.array([k for _, k in covered])
    local, tiling = columns[:, :, owners, np.array(firsts)[owners]], tiling_of(model)
    rows = in_momentum(tiling, orbits, columns) if tiling else local
    return Resolved(rows, local, [site for site, _ in covered], len(sources) * len(ground.states))


def of_pair(runner: Runner, ground: Ground, kind: Kind, pair: tuple[int, int]) -> np.ndarray:
    """`<{a_p(t), a+_q}>` in its two parts, or `<Z_p(t) Z_q>`, as `[run, action, 1, time]`."""
    sources = [Source(action, pair[1]) for action in kind.actions]
    values = correlations(runner, ground.states, sources, pair[:1])
    values[:, 1:] = values[:, 1:].conj()
    return values
