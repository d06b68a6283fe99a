"""The Peierls phases of a uniform magnetic field.

A particle that hops anticlockwise round a plaquette, or round a ring in the order of its sites,
gains the phase `exp(i flux)`. Each link is first given the flux that it carries in some gauge, in
units of `flux`. The gauge is then changed so that a spanning tree carries none. Every other edge
closes a loop of whole plaquettes, and so a flux of pi makes it real.
"""

import cmath
import math
import re
from collections import deque
from typing import Any

from fermiloom.models.lattice import Lattice
from fermiloom.models.plaquettes import ring_shares, smallest_plaquette
from fermiloom.models.unit_cells import Link, Tiling, Vector

_NUMBER = r"[0-9]+\.?[0-9]*|\.[0-9]+"
_MULTIPLE_OF_PI = re.compile(rf"([-+]?)({_NUMBER})?\*?(?:pi|π)(?:\*({_NUMBER}))?(?:/({_NUMBER}))?")
_AS_TYPED = 1e-5
"""How far from an allowed value, relatively, a torus's flux may be: six digits of it suffice."""
_ROUNDING = 1e-9


def radians(flux: Any) -> float:
    """A number, or text such as `0.3`, `pi` or `2pi/3`."""
    try:
        if match := _MULTIPLE_OF_PI.fullmatch("".join(str(flux).lower().split())):
            before, after, divisor = (float(part or 1) for part in match.groups()[1:])
            value = complex(float(f"{match[1]}1") * before * after * math.pi / divisor)
        else:
            value = complex(0 if flux is None else flux)
    except (TypeError, ValueError, ArithmeticError):
        value = complex(math.nan)
    if value.imag or not math.isfinite(value.real):
        raise ValueError(f"flux must be one real number, such as 0.3, pi or 2pi/3, not {flux!r}")
    return value.real


def peierls_factors(lattice: Lattice, seconds: list[Link], flux: float) -> list[complex]:
    """The factor on `a+_i a_j` for each edge of the lattice, and then for each of `seconds`."""
    if not flux:
        return [1] * (len(lattice.edges) + len(seconds))
    tiling = lattice.tiling
    if tiling is None:
        links = [*(Link(i, j) for i, j in lattice.edges), *seconds]
        shares = _graph_shares(lattice, links)
    else:
        links = [*tiling.links(tiling.cell.bonds), *seconds]
        _require_plaquettes(lattice, tiling, len(links) - len(seconds))
        if len(tiling.shape) == 1:
            shares = [float(link.wraps[0]) for link in links]
        else:
            flux = _quantised(flux, tiling, lattice.name) if all(tiling.closed) else flux
            shares = _landau_shares(tiling, links)
    return [_turn(-flux * share) for share in _regauged(lattice, links, shares)]


def _require_plaquettes(lattice: Lattice, tiling: Tiling, n_links: int) -> None:
    if len(tiling.shape) > 2:
        cause = "has plaquettes that face three ways; give each edge a complex t instead"
    elif n_links > len(lattice.edges):
        cause = "is so short that two of its bonds are one; make each periodic side at least 3"
    elif n_links < lattice.n_sites:
        cause = "has no loop for it to pass through; close it into a ring, or leave out the flux"
    else:
        return
    raise ValueError(f"flux does not apply to lattice {lattice.name}, which {cause}")


def _quantised(flux: float, tiling: Tiling, name: str) -> float:
    count = tiling.cell.plaquettes * math.prod(tiling.shape)
    quanta = flux * count / math.tau
    if not math.isclose(quanta, round(quanta), rel_tol=_AS_TYPED):
        near = (f"{2 * k}pi/{count} = {math.tau * k / count:.7g}" for k in _around(quanta))
        raise ValueError(
            f"the flux through the torus {name} must be a whole number of turns in all, so a "
            f"multiple of 2pi/{count} for each plaquette; the nearest are {' and '.join(near)}"
        )
    return math.tau * round(quanta) / count


def _around(value: float) -> tuple[int, int]:
    return math.floor(value), math.ceil(value)


def _landau_shares(tiling: Tiling, links: list[Link]) -> list[float]:
    """The integral of `u dv`, with `u` and `v` counting cells; on a tube along `v`, of `-v du`.

    Crossing the closed boundary of `u` changes the gauge by `width * v`.
    """
    cell, (width, height) = tiling.cell, tiling.shape
    within = [
        tuple(
            area / _cross(*cell.axes) for area in (_cross(s, cell.axes[1]), _cross(cell.axes[0], s))
        )
        for s in cell.sites
    ]
    places = [(x + u, y + v) for x, y in tiling.corners() for u, v in within]
    shares = []
    for i, j, (across, up) in links:
        (u, v), (u2, v2) = places[i], (places[j][0] + across * width, places[j][1] + up * height)
        if tiling.closed == (True, False):
            shares.append(-(v + v2) / 2 * (u2 - u))
        else:
            shares.append((u + u2) / 2 * (v2 - v) - across * width * v2)
    return [cell.plaquettes * share for share in shares]


def _cross(a: Vector, b: Vector) -> float:
    return a[0] * b[1] - a[1] * b[0]


def _graph_shares(lattice: Lattice, links: list[Link]) -> list[float]:
    if shares := ring_shares(lattice, links):
        return shares
    area, places = smallest_plaquette(lattice), lattice.positions or ()
    origin = places[0][0]
    return [
        ((places[i][0] + places[j][0]) / 2 - origin) * (places[j][1] - places[i][1]) / area
        for i, j, _ in links
    ]


def _regauged(lattice: Lattice, links: list[Link], shares: list[float]) -> list[float]:
    """The tree takes edges that carry nothing first, and so keeps a square's Landau gauge.

    On a tube or a torus, the first loop round each closed axis is also left with no flux.
    """
    ways: list[list[tuple[int, float]]] = [[] for _ in range(lattice.n_sites)]
    for (i, j, wraps), share in zip(links[: len(lattice.edges)], shares):
        if not any(wraps):
            ways[i].append((j, share))
            ways[j].append((i, -share))
    gauge: dict[int, float] = {}
    for root in range(lattice.n_sites):
        pending = deque([(root, 0.0)])
        while pending:
            site, value = pending.popleft()
            if site not in gauge:
                gauge[site] = value
                for other, share in ways[site]:
                    (pending.append if share else pending.appendleft)((other, value + share))
    shares = [share + gauge[i] - gauge[j] for (i, j, _), share in zip(links, shares)]
    for axis, unit in enumerate(((1, 0), (0, 1))):
        if offset := next((s for link, s in zip(links, shares) if link.wraps == unit), 0):
            shares = [share - offset * link.wraps[axis] for link, share in zip(links, shares)]
    sixths = [round(6 * share) / 6 for share in shares]
    return [exact if abs(exact - s) < _ROUNDING else s for exact, s in zip(sixths, shares)]


def _turn(angle: float) -> complex:
    """`exp(i angle)`, which is exact at whole quarter turns."""
    quarters = 2 * angle / math.pi
    if math.isclose(quarters, round(quarters), rel_tol=1e-14):
        return (1, 1j, -1, -1j)[round(quarters) % 4]
    return cmath.exp(1j * angle)
