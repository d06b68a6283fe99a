"""Which sites must be excited, and for which others a symmetry then answers."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fermiloom.models.model import Model
from fermiloom.models.unit_cells import Tiling
from fermiloom.studies.options import listed
from fermiloom.studies.response.ground import Ground

_MOST_SITES_ALL_EXCITED = 12

Orbit = dict[int, np.ndarray]
"""Sites that are alike, each with a symmetry that carries the first one there."""


def tiling_of(model: Model) -> Tiling | None:
    """That of a regular lattice, which has momenta."""
    return model.lattice.tiling if model.lattice else None


def checked_sites(sites: Any, model: Model) -> list[int] | None:
    """The sites that a user asks for: `all`, `centre` or numbers. None leaves the choice open."""
    if sites is None:
        return None
    names = list(map(str, listed(sites)))
    if names == ["all"]:
        return list(range(model.n_sites))
    if names in (["centre"], ["center"]):
        if (tiling := tiling_of(model)) is None:
            raise ValueError(f"{model.name} has no regular lattice, and no centre; list the sites")
        return _central(tiling)
    if not names or not all(name.isdecimal() and int(name) < model.n_sites for name in names):
        raise ValueError(
            f"the sites are all, centre, or numbers from 0 to {model.n_sites - 1}, not {sites!r}"
        )
    return list(map(int, names))


def orbits_of(ground: Ground, sites: list[int] | None) -> list[Orbit]:
    """By default those of all sites; but of a large, symmetric lattice only its central cell's."""
    model, tiling = ground.model, tiling_of(ground.model)
    width = model.size // model.n_sites
    symmetries = [
        moved
        for moved in (_candidates(tiling) if tiling else ())
        if ground.has((width * moved[:, None] + np.arange(width)).ravel())
    ]
    if sites is None:
        sites = list(range(model.n_sites))
        if (
            tiling
            and symmetries
            and not all(tiling.closed)
            and len(sites) > _MOST_SITES_ALL_EXCITED
        ):
            sites = _central(tiling)
    orbits: list[Orbit] = []
    for site in sites:
        if not any(site in orbit for orbit in orbits):
            orbits.append(_orbit(site, symmetries, model.n_sites))
    return orbits


def _orbit(site: int, symmetries: list[np.ndarray], n_sites: int) -> Orbit:
    orbit, pending = {site: np.arange(n_sites)}, [site]
    for reached in pending:
        for moved in symmetries:
            if (image := int(moved[reached])) not in orbit:
                orbit[image] = moved[orbit[reached]]
                pending.append(image)
    return orbit


def _central(tiling: Tiling) -> list[int]:
    basis = len(tiling.cell.sites)
    cell = tiling.corners().index(tuple(side // 2 for side in tiling.shape))
    return list(range(basis * cell, basis * (cell + 1)))


def _candidates(tiling: Tiling) -> Iterator[np.ndarray]:
    """Where each site goes under a translation, a mirror or the inversion of the whole."""
    basis, shape = len(tiling.cell.sites), tiling.shape
    grid = np.arange(basis * np.prod(shape)).reshape(*shape[::-1], basis)
    for axis, closed in enumerate(tiling.closed[::-1]):
        yield np.roll(grid, -1, axis).ravel() if closed else np.flip(grid, axis).ravel()
    yield np.flip(grid).ravel()
    if len(shape) > 1 and shape[0] == shape[1]:
        yield grid.swapaxes(-2, -3).ravel()
