import json
import math
from collections import Counter
from dataclasses import asdict
from pathlib import Path

import networkx as nx
import pytest

import fermiloom
from fermiloom.papers.auxiliary.noise import CURVES, SETTINGS, TRAJECTORIES, curve_of, heavy_hex
from fermiloom.studies.noise.plots import is_reliable

ROOT = Path(__file__).parents[2]
STORED = json.loads((ROOT / "data/figures/auxiliary-noise.json").read_bytes())["numbers"]


def winning_sides(rows, curve, rate, kind):
    """The last run of sides at which the curve is two standard errors below the swap network."""
    network, local = (
        [row for row in rows if (curve_of(row), row["error_rate"]) == (name, rate)]
        for name in (CURVES[0], curve)
    )
    assert len(network) == len(local) == len(TRAJECTORIES)
    sides = []
    for usual, own in zip(network, local):
        if not kind or is_reliable(own):
            bar = math.hypot(usual[f"{kind}standard_error"], own[f"{kind}standard_error"])
            wins = own[f"{kind}error"] < usual[f"{kind}error"] - 2 * bar
            sides = [*sides, own["side"]] if wins else []
    return " to ".join(map(str, dict.fromkeys(sides[:1] + sides[-1:]))) or "none"


def table_lines():
    for chip, rows in STORED.items():
        for curve in ("compact", "auxiliary"):
            cells = [
                winning_sides(rows, curve, rate, kind)
                for kind in ("", "postselected_")
                for rate in SETTINGS["error_rates"]
            ]
            yield f"| {' | '.join([chip, curve, *cells])} |"


def test_the_manual_quotes_the_stored_numbers():
    assert "\n".join(table_lines()) in (ROOT / "docs/noise.md").read_text(encoding="utf-8")


def test_a_stored_row_is_what_the_command_gives():
    settings = SETTINGS | {"error_rates": 0.001, "encodings": "compact"}
    (row,) = fermiloom.noise(lattice="3x3", trajectories=TRAJECTORIES[3], **settings).rows
    assert pytest.approx({"side": 3, **asdict(row)}) in STORED["All to all"]


def test_heavy_hex_has_rings_of_twelve_and_no_two_junctions_coupled():
    graph = heavy_hex(4, 11)
    assert Counter(map(len, nx.chordless_cycles(graph, 12))) == {12: 6}
    assert max(graph.degree[a] + graph.degree[b] for a, b in graph.edges) == 5
