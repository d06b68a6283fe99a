"""Lattices from users' graphs, whose sites can have any names."""

import logging
import re
import unicodedata
from collections.abc import Hashable, Mapping, Sequence
from numbers import Complex
from typing import Any

from fermiloom.models.lattice import Columns, Lattice

_SHOWN = 12


def number_sites(names: Sequence[Any], *, source: str) -> dict[Hashable, int]:
    """Number sites in sorted order ("A2" before "A10"), and tell the user how."""
    try:
        ordered = sorted(names, key=_natural_key)
    except TypeError:
        ordered = list(names)
    if ordered == list(range(len(ordered))):
        numbering = "keep their numbers, from 0"
    else:
        shown = [f"{name} -> {site}" for site, name in enumerate(ordered[:_SHOWN])]
        if len(ordered) > _SHOWN:
            shown += ["...", f"{ordered[-1]} -> {len(ordered) - 1}"]
        numbering = f"are numbered {', '.join(shown)}"
    logging.getLogger("fermiloom").info("%s: the %d sites %s", source, len(ordered), numbering)
    _warn_of_lookalikes(ordered, source)
    return {name: site for site, name in enumerate(ordered)}


def from_networkx(graph: Any) -> Lattice:
    """Take sites, edges, numeric attributes and "pos" from a NetworkX graph.

    Edges of an undirected graph run from the lower site to the higher.
    """
    sites = number_sites(list(graph.nodes), source="graph")
    edges = [(sites[a], sites[b]) for a, b, _ in graph.edges(data=True)]
    nodes = [graph.nodes[name] for name in sites]
    placed = all("pos" in node for node in nodes)
    return Lattice(
        len(sites),
        tuple(edges if graph.is_directed() else ((min(edge), max(edge)) for edge in edges)),
        positions=tuple(tuple(node["pos"]) for node in nodes) if placed else None,
        site_names=tuple(sites),
        edge_values=_columns([data for _, _, data in graph.edges(data=True)]),
        site_values=_columns(nodes),
    )


def _warn_of_lookalikes(names: Sequence[Any], source: str) -> None:
    spellings: dict[str, list[str]] = {}
    for name in names:
        if isinstance(name, str):
            plain = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
            spellings.setdefault(plain, []).append(name)
    if alike := [" and ".join(map(repr, group)) for group in spellings.values() if group[1:]]:
        logging.getLogger("fermiloom").warning(
            "%s: %s differ only in case or in the form of a character, and are separate sites; "
            "spell them alike if they are one",
            source,
            ", ".join(alike[:_SHOWN]),
        )


def _natural_key(name: Any) -> Any:
    if not isinstance(name, str):
        return name
    parts = re.split(r"([0-9]{1,18})", name)
    return [int(part) if k % 2 else part for k, part in enumerate(parts)], name


def _columns(records: Sequence[Mapping[Any, Any]]) -> Columns:
    rows = [{str(key).lower(): value for key, value in record.items()} for record in records]
    names = {name: None for row in rows for name in row if isinstance(row[name], Complex)}
    return {name: tuple(row.get(name) for row in rows) for name in names}
