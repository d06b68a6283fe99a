"""XYZ geometries: an atom count, a comment, then an element and x, y, z a line."""

import logging
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from fermiloom.models.chemistry import MAX_ATOMS, Atom, hartree_fock_molecule, protons
from fermiloom.models.limits import check_limit
from fermiloom.models.model import Model
from fermiloom.models.molecules import BOHR
from fermiloom.models.readers import geometry_columns as columns
from fermiloom.models.readers import geometry_comment as comments
from fermiloom.models.readers.document import Document

DESCRIPTION = "an XYZ geometry"

_ANGSTROMS = {"angstrom": 1.0, "bohr": BOHR}
_FARTHEST = 1e5
_COUNT = re.compile(r"\s*([0-9]{1,18})[\s,;]*(#.*)?")
_PROPERTIES = re.compile(r'Properties="?(?!species:S:1:pos:R:3|Z:I:1:pos:R:3)\w+:', re.IGNORECASE)
_logger = logging.getLogger("fermiloom")


class _Frame(NamedTuple):
    """Lines are indexed from 0."""

    rows: list[int]
    comment: str
    comment_row: int
    trailing: int = 0


def recognises(document: Document) -> bool:
    """Whether an atom comes first, or just after a count and a comment, or a charge and a spin."""
    lines = [line for line in document.text[:65536].split("\n") if _has_content(line)]
    if lines and _COUNT.fullmatch(lines[0]):
        return any(map(columns.is_atom, lines[1:3]))
    if lines and comments.states_a_sector(lines[0]):
        lines = lines[1:]
    if not lines or not columns.is_atom(lines[0]):
        return False
    # An edge list may also start with four numbers, but its second is a whole one.
    words = columns.split_words(lines[0])
    table = words[0] == "1" and len(words) in (5, 6) and all("." in word for word in words[-3:])
    return not "".join(words[:2]).isdigit() or (table and words[2:-3] in ([], ["0"]))


def read(
    document: Document,
    *,
    basis: str = "sto-3g",
    charge: int | None = None,
    sector: tuple[int | None, int | None] = (None, None),
    frame: int | None = None,
    units: str | None = None,
    keep_noise: bool = False,
) -> Model:
    """The molecule in its Hartree-Fock orbitals. Frames count from 1. Options beat the comment."""
    name = document.path.name + ("" if frame is None else f", frame {frame}")
    chosen = _chosen_frame(document, frame)
    atoms = _atoms(document, chosen, units)
    electrons, spin = sector
    with _blaming(document, chosen.comment_row):
        overruled = charge is not None
        if charge is None:
            charge = comments.stated_charge(chosen.comment, protons(atoms))
            if charge is not None:
                _logger.info("%s: charge %d, from the comment; --charge overrules it", name, charge)
        own = protons(atoms) - (charge or 0)
        if electrons is not None and (electrons - own) % 2:
            spin = None  # It is the spin of an ion, which this molecule cannot have.
        if spin is None:
            spin = _comment_spin(name, chosen.comment, protons(atoms), own, overruled)
    return hartree_fock_molecule(
        atoms, name=name, basis=basis, charge=charge or 0, spin=spin, keep_noise=keep_noise
    )


@contextmanager
def _blaming(document: Document, row: int) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise document.error(str(error), line=row + 1) from None


def _comment_spin(name: str, comment: str, nuclei: int, own: int, overruled: bool) -> int | None:
    if (spin := comments.stated_spin(comment, nuclei, own)) is None:
        return None
    if 0 <= spin <= own and (own + spin) % 2 == 0:
        _logger.info("%s: multiplicity %d, from the comment; --spin overrules it", name, spin + 1)
        return spin
    if not overruled:
        raise ValueError(
            f"the comment gives multiplicity {spin + 1}, which {own} electrons cannot have; "
            "give --charge or --spin"
        )
    _logger.info("%s: the comment's multiplicity does not fit this charge, and is not used", name)
    return None


def _atoms(document: Document, frame: _Frame, units: str | None) -> list[Atom]:
    name, lines = document.path.name, document.text.split("\n")
    check_limit(str(document.path), len(frame.rows), MAX_ATOMS, "atoms")
    if units is not None and str(units).lower() not in _ANGSTROMS:
        raise ValueError(f"unknown units {units!r:.40}; give angstrom or bohr")
    with _blaming(document, frame.comment_row):
        _check_comment(frame.comment)
        if units is None and (units := comments.stated_units(frame.comment)):
            _logger.info("%s: lengths in %s, from the comment; --units overrules it", name, units)
    with _blaming(document, frame.rows[0]):
        table = [columns.split_words(lines[row]) for row in frame.rows]
        table, skipped = columns.without_leading_columns(table)
    if skipped:
        _logger.info("%s: the columns before x are taken for %s", name, " and ".join(skipped))
    if frame.trailing:
        _logger.info("%s: lines after the atoms are not used (%d)", name, frame.trailing)
    atoms: list[Atom] = []
    for row, words in zip(frame.rows, table):
        with _blaming(document, row):
            atom = _atom(words, _ANGSTROMS[(units or "angstrom").lower()])
            for earlier, (_, position) in zip(frame.rows, atoms):
                if math.dist(position, atom[1]) < columns.CLOSEST:
                    raise ValueError(
                        f"this atom overlaps that of line {earlier + 1}; "
                        f"keep atoms at least {columns.CLOSEST} angstrom apart"
                    )
        atoms.append(atom)
    return atoms


def _atom(words: list[str], scale: float) -> Atom:
    if len(words) < 4:
        raise ValueError(f"expected an element and x, y, z, not {' '.join(words)[:40]!r}")
    position = []
    for word in words[1:4]:
        value = columns.number(word)
        if value is None or not abs(value) <= _FARTHEST:
            raise ValueError(
                f"the coordinate {word[:30]!r} is not a finite number within {_FARTHEST:,.0f} "
                "of the origin"
            )
        position.append(value * scale)
    if not (symbol := columns.element(words[0])):
        raise ValueError(
            f"unknown element {words[0][:30]!r}; give a symbol such as O, or an atomic number"
        )
    return symbol, tuple(position)


def _check_comment(comment: str) -> None:
    text = comment.lower()
    if "lattice=" in text and not re.search(r'pbc="f\w* f\w* f', text):
        raise ValueError('this is a periodic cell; to take it as one molecule, set pbc="F F F"')
    if _PROPERTIES.search(comment):
        raise ValueError("the columns are in another order; put the species first, then x, y, z")


def _has_content(line: str) -> bool:
    """Blank lines, notes and the rules of a table have none."""
    return bool(line.partition("#")[0].strip(" \t,;-"))


def _chosen_frame(document: Document, frame: int | None) -> _Frame:
    frames = _frames(document)
    if frame is None and len(frames) > 1:
        raise document.error(f"there are {len(frames)} frames; choose one with --frame, from 1")
    if frame is not None and not 1 <= frame <= len(frames):
        raise document.error(f"there is no frame {frame}; choose from 1 to {len(frames)}")
    return frames[(frame or 1) - 1]


def _frames(document: Document) -> list[_Frame]:
    lines = document.text.split("\n")
    rows = [row for row, line in enumerate(lines) if _has_content(line)]
    if not rows:
        raise document.error("there are no atoms; give an element and x, y, z on each line")
    if len(rows) > 1 and comments.states_a_sector(lines[rows[0]]):
        return [_Frame(rows[1:], lines[rows[0]], rows[0])]
    if not _COUNT.fullmatch(lines[rows[0]]):
        return [_Frame(rows, " ".join(lines[: rows[0]]), 0)]
    frames, place = [], 0
    while place < len(rows):
        start = rows[place]
        header = _COUNT.fullmatch(lines[start])
        assert header
        count, first = int(header[1]), place + 1
        commented = rows[first : first + 1] == [start + 1]
        place = first + commented
        while place < len(rows) and not _COUNT.fullmatch(lines[rows[place]]):
            place += 1
        body = rows[first:place]
        while len(body) > count + commented and not columns.is_atom(lines[body[-1]]):
            body.pop()
        # Typed files sometimes leave the comment line out.
        missing = commented and len(body) == count and columns.is_atom(lines[start + 1])
        atoms = body[commented and not missing :]
        if len(atoms) != count or not count:
            raise document.error(
                f"the count is {count}, but {len(atoms)} atom lines follow; "
                "the file is cut off, or the count is wrong",
                line=start + 1,
            )
        comment = "" if missing else lines[start + 1]
        frames.append(_Frame(atoms, comment, start + 1, place - first - len(body)))
    return frames
