"""The line above an edge list that counts its sites and edges."""

import logging
from dataclasses import dataclass

from fermiloom.models.limits import MAX_SITES, check_limit
from fermiloom.models.readers.document import Document
from fermiloom.models.readers.edge_header import first_numbered_row, site_name, split_header
from fermiloom.models.readers.table import Row

_SETTLE = "write counts as 'p edge SITES EDGES', or put the header 'source target' above the edges"

Pair = tuple[int | str, int | str]


@dataclass(frozen=True)
class Counts:
    """What a file says that it holds. None is a count that it does not give."""

    line: int
    sites: int | None
    edges: int | None


def split_counts(
    document: Document, rows: list[Row], comments: list[Row]
) -> tuple[Counts | None, list[Row]]:
    """The counts in a bare `N`, `N M` or `N N M`, or N above M; and the other rows."""
    k = first_numbered_row(rows)
    if k is None or k + 1 == len(rows):
        return None, rows
    stacked = len(rows[k].cells) == len(rows[k + 1].cells) == 1
    cells = [site_name(cell) for row in rows[k : k + 1 + stacked] for cell in row.cells]
    numbers = [cell for cell in cells if isinstance(cell, int) and cell >= 0]
    square = len(numbers) == 3 and numbers[0] == numbers[1]
    if numbers != cells or not (len(numbers) < 3 or square):
        return None, rows
    line, rest = rows[k].line, rows[:k] + rows[k + 1 + stacked :]
    try:
        _, ends, body = split_header(document, rest, comments, quiet=True)
    except ValueError:
        return None, rows
    pairs = [
        (site_name(row.cells[ends[0]]), site_name(row.cells[ends[1]]))
        for row in body
        if len(row.cells) > max(ends)
    ]
    if not pairs or body[0].line < line:
        return None, rows
    counts: Counts | None
    if len(numbers) == 1:
        counts = _lone_count(document, line, numbers[0], pairs)
    elif stacked or numbers[0] == numbers[1] or body[0] is not rest[k]:
        counts = Counts(line, numbers[0], numbers[-1])
        if len(numbers) == len(body[0].cells) and not stacked and not _fits(counts, pairs):
            counts = None  # An edge from a site to itself, which has its own message.
    elif all(len(row.cells) > 2 for row in body):
        counts = Counts(line, *numbers)
    else:
        counts = _counts_or_edge(document, line, numbers[0], numbers[1], pairs)
    return counts, rest if counts else rows


def counted_sites(document: Document, counts: Counts, pairs: list[Pair]) -> list[int | str]:
    """Every site, with those that have no edge, once the rows are known to match the counts."""
    log, labels = logging.getLogger("fermiloom"), _labels(pairs)
    if counts.edges is not None and counts.edges not in _edge_counts(pairs):
        raise document.error(
            f"this line counts {counts.edges:,} edges, but {len(pairs):,} follow; the file is cut "
            "off, or the line is wrong or is an edge that lacks a value",
            line=counts.line,
        )
    log.info("%s: line %d holds counts", document.path, counts.line)
    if counts.sites is None or counts.sites == len(labels):
        return labels
    check_limit(str(document.path), counts.sites, MAX_SITES, "sites")
    if (numbers := _numbering(counts.sites, labels)) is None:
        raise document.error(
            f"this line counts {counts.sites:,} sites, which does not fit the {len(labels):,} "
            "that the edges name; correct it, or start it with #",
            line=counts.line,
        )
    log.warning(
        "%s: line %d counts %d sites, of which %d have no edge; they are kept",
        document.path,
        counts.line,
        counts.sites,
        counts.sites - len(labels),
    )
    return list(numbers)


def _lone_count(document: Document, line: int, count: int, pairs: list[Pair]) -> Counts:
    named = len(_labels(pairs))
    if count < named and count in _edge_counts(pairs):
        return Counts(line, None, count)
    if count > named and (count in _edge_counts(pairs) or count > 2 * named):
        raise document.error(
            f"cannot tell whether {count} counts the sites, since the edges name only {named}; "
            "write counts as 'p edge SITES EDGES', or start this line with #",
            line=line,
        )
    return Counts(line, count, None)


def _counts_or_edge(
    document: Document, line: int, first: int, second: int, pairs: list[Pair]
) -> Counts | None:
    """Two numbers above rows of two are counts only if both are right."""
    log, labels = logging.getLogger("fermiloom"), _labels(pairs)
    counts = Counts(line, first, second)
    if not _fits(counts, pairs):
        if first == len(labels) > 2 and second > len(pairs) and second not in labels:
            log.warning(
                "%s: line %d is read as an edge; if it holds counts, the file is cut off",
                document.path,
                line,
            )
        return None
    # A chain written from its far end, as 3 2, 2 1, 1 0, always starts with its own counts.
    starts = [first, *(a for a, _ in pairs)]
    backwards = starts == list(range(first, first - len(starts), -1)) and pairs[0][0] == second
    if first > len(labels) and not backwards:
        raise document.error(f"cannot tell whether this is counts or an edge; {_SETTLE}", line=line)
    log.warning(
        "%s: line %d is read as %s; to be sure, %s",
        document.path,
        line,
        "an edge, though it could be counts" if backwards else "counts, not as an edge",
        _SETTLE,
    )
    return None if backwards else counts


def _fits(counts: Counts, pairs: list[Pair]) -> bool:
    labels = _labels(pairs)
    return counts.edges in _edge_counts(pairs) and (
        counts.sites == len(labels) or _numbering(counts.sites or 0, labels) is not None
    )


def _labels(pairs: list[Pair]) -> list[int | str]:
    return list(dict.fromkeys(name for pair in pairs for name in pair))


def _edge_counts(pairs: list[Pair]) -> tuple[int, int]:
    """A list with both directions of each edge may count its rows or its edges."""
    return len(pairs), len({frozenset(pair) for pair in pairs if pair[0] != pair[1]})


def _numbering(count: int, labels: list[int | str]) -> range | None:
    numbers = range(count) if 0 in labels else range(1, count + 1)
    return numbers if all(isinstance(k, int) and k in numbers for k in labels) else None
