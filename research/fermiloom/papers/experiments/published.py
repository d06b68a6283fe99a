"""The numbers that the experiments published."""

import json
from importlib.resources import files
from typing import Any, NamedTuple


class Count(NamedTuple):
    """The two-qubit gates of a published circuit, and their depth where we know it."""

    size: int
    gates: int
    depth: int | None


WILLOW_SQUARES = (Count(4, 1220, None), Count(6, 4372, 146))
"""Three second-order steps, by the lattice's side (arXiv:2510.26845). The depth is approximate."""

HERON_CHAINS = (Count(60, 9057, 152),)
"""Thirty mirrored steps, or 15 of ours, by the chain's sites (arXiv:2605.04025, at second hand)."""


def stripe() -> dict[str, Any]:
    """Willow's 6x6 problem, its `credit` and `licence`, and the last time of three `runs`."""
    return json.loads((files(__package__) / "data" / "willow.json").read_bytes())
