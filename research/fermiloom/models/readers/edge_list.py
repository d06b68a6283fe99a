"""Edge lists: two sites on each line, then any couplings.

A row that names one site twice gives that site's own values.
"""

import cmath
import logging
import re
from collections.abc import Mapping

from fermiloom.models.graphs import number_sites
from fermiloom.models.lattice import Columns, Lattice
from fermiloom.models.limits import MAX_COLUMNS, MAX_EDGES, MAX_SITES, check_limit
from fermiloom.models.readers.document import Document
from fermiloom.models.readers.edge_counts import Pair, counted_sites, split_counts
from fermiloom.models.readers.edge_header import COUPLINGS, is_index, site_name, split_header
from fermiloom.models.readers.graph_formats import unwrap
from fermiloom.models.readers.networkx_text import tabulate_attributes
from fermiloom.models.readers.numerals import parse_number
from fermiloom.models.readers.table import Row, check_decimal_marks, read_table

Record = tuple[int, dict[str, complex]]


def read(document: Document) -> Lattice:
    """Read a lattice. An edge may be repeated, in either direction, if its values agree."""
    check_limit(str(document.path), document.text.count("\n"), MAX_EDGES + MAX_SITES, "lines")
    counts, plain = unwrap(document)
    rows, comments = read_table(plain)
    if counts is None:
        counts, rows = split_counts(document, rows, comments)
    names, ends, rows = split_header(
        document, tabulate_attributes(rows, str(document.path)), comments
    )
    check_limit(str(document.path), len(names), MAX_COLUMNS, "columns")
    if not rows:
        raise document.error("there are no edges under the header; the file may be cut off")
    columns = _value_columns(document, names, ends, rows)
    cells = [(row.line, c) for row in rows for k in columns.values() for c in row.cells[k : k + 1]]
    check_decimal_marks(document, cells)
    records: dict[Pair, Record] = {}
    pairs = []
    for row in rows:
        try:
            pair, values = _parse_row(row, len(names), ends, columns)
        except ValueError as error:
            raise document.error(str(error), line=row.line) from None
        pairs.append(pair)
        if pair not in records and pair[::-1] in records:
            pair, values = pair[::-1], {name: value.conjugate() for name, value in values.items()}
        line, earlier = records.setdefault(pair, (row.line, values))
        if earlier != values:
            raise document.error(f"repeats line {line} with other values; keep one", line=row.line)
    _check_stray_row(document, records)
    labels = list(dict.fromkeys(name for pair in records for name in pair))
    if counts:
        labels = counted_sites(document, counts, pairs)
    if document.code_page_guessed and not all(str(label).isascii() for label in labels):
        logging.getLogger("fermiloom").warning(
            "%s is not UTF-8, so site names were read as Windows-1252; check their numbering",
            document.path,
        )
    numbers = [label for label in labels if isinstance(label, int)]
    if numbers and (unused := max(numbers) - min(numbers) + 1 - len(numbers)):
        logging.getLogger("fermiloom").warning(
            "%s: site numbers have gaps (%d unused), which are closed up", document.path, unused
        )
    sites = number_sites(labels, source=str(document.path))
    edges = {(a, b): record for (a, b), record in records.items() if a != b}
    on_site = [records.get((name, name), (0, {})) for name in sorted(labels, key=sites.__getitem__)]
    edge_values = _columns(list(edges.values()))
    for line, values in edges.values():
        if missing := sorted(edge_values.keys() - values.keys()):
            raise document.error(f"{missing[0]} is missing; give it for every edge", line=line)
    return Lattice(
        len(sites),
        tuple((sites[a], sites[b]) for a, b in edges),
        name=document.path.name,
        site_names=tuple(sites),
        edge_values=edge_values,
        site_values=_columns(on_site),
    )


def _value_columns(
    document: Document, names: list[str], ends: tuple[int, int], rows: list[Row]
) -> dict[str, int]:
    """The place of each coupling. Columns of notes are passed over with a warning."""
    columns: dict[str, int] = {}
    for k, name in enumerate(names):
        if k in ends or (k == 0 and is_index(name)):
            continue
        if name in columns:
            raise document.error(f"two columns are named {name}; rename one")
        cells = [cell for row in rows for cell in row.cells[k : k + 1] if cell]
        if name and not cells:
            logging.getLogger("fermiloom").warning("%s: column %r is empty", document.path, name)
        if name in COUPLINGS or all(parse_number(cell) is not None for cell in cells):
            columns[name or f"column {k + 1}"] = k
        else:
            logging.getLogger("fermiloom").warning("%s: column %r is not used", document.path, name)
    return columns


def _check_stray_row(document: Document, records: Mapping[Pair, Record]) -> None:
    """One row of words among numbered sites is a title or a total more often than an edge."""
    named = [line for pair, (line, _) in records.items() if str in map(type, pair)]
    if len(named) == 1 < len(records):
        raise document.error(
            "only this row has a named site; number it, or start the row with # if it is a note",
            line=named[0],
        )


def _parse_row(
    row: Row, width: int, ends: tuple[int, int], columns: Mapping[str, int]
) -> tuple[Pair, dict[str, complex]]:
    if len(row.cells) > width:
        raise ValueError(
            f"{len(row.cells)} columns, but {width} expected; "
            "name each in a header, such as: source target t v"
        )
    cells = row.cells + [""] * (width - len(row.cells))
    a, b = (_site(cells[k]) for k in ends)
    values = {name: _value(name, cells[k]) for name, k in columns.items() if cells[k]}
    if a == b and values.keys() <= {"weight"}:
        raise ValueError(f"site {a} is joined to itself; for values on a site, name their columns")
    return (a, b), values


def _site(cell: str) -> int | str:
    if not cell:
        raise ValueError("an edge needs two sites; the row is cut off or has another separator")
    name = site_name(cell)
    if isinstance(name, str) and re.fullmatch(r"[-+\d\s.,;|]+|(?i:nan|[-+]?inf)", name):
        raise ValueError(f"cannot read {cell[:30]!r} as a site; use a whole number or a name")
    if isinstance(name, int) and not 0 <= name <= MAX_SITES:
        raise ValueError(f"site {name} is out of range; number sites from 0 to {MAX_SITES:,}")
    return name


def _value(name: str, cell: str) -> complex:
    if re.fullmatch(r"\([\d.,\s]+\)", cell):
        raise ValueError(f"{cell[:30]} may be a spreadsheet's negative; write it with its sign")
    value = parse_number(cell)
    if value is None or not cmath.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {cell[:30]!r}")
    return value


def _columns(records: list[Record]) -> Columns:
    names = dict.fromkeys(name for _, values in records for name in values)
    return {name: tuple(values.get(name) for _, values in records) for name in names}
