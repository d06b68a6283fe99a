"""XYZ geometries: an atom count, a comment, then an element and x, y, z in angstrom a line."""

import math
import re

from fermiloom.models.chemistry import ELEMENTS, MAX_ATOMS, Atom, hartree_fock_molecule
from fermiloom.models.limits import check_limit
from fermiloom.models.model import Model
from fermiloom.models.readers.document import Document
from fermiloom.models.readers.numerals import parse_number

DESCRIPTION = "an XYZ geometry"

_FARTHEST = 1e5
_CLOSEST = 0.1
_COUNT = re.compile(r"\s*([0-9]{1,18})[\s,;]*(#.*)?")
_LABEL = re.compile(r"([A-Za-z]{1,3})[-_]?[0-9]*|([0-9]{1,3})(\.0*)?")
_PROPERTIES = re.compile(r'Properties="?(?!species:S:1:pos:R:3|Z:I:1:pos:R:3)\w+:', re.IGNORECASE)


def recognises(document: Document) -> bool:
    """Whether an atom comes first, or just after a count and a comment."""
    lines = [line for line in document.text[:65536].split("\n") if _words(line)]
    if lines and _COUNT.fullmatch(lines[0]):
        return any(map(_is_atom, lines[1:3]))
    # An edge list may also start with four numbers, but its second is a whole one.
    return bool(lines) and _is_atom(lines[0]) and not "".join(_words(lines[0])[:2]).isdigit()


def read(
    document: Document,
    *,
    basis: str = "sto-3g",
    charge: int = 0,
    sector: tuple[int | None, int | None] = (None, None),
    frame: int | None = None,
) -> Model:
    """The molecule in its Hartree-Fock orbitals. Frames are numbered from 1."""
    name = document.path.name + ("" if frame is None else f", frame {frame}")
    atoms = read_atoms(document, frame)
    electrons, spin = sector
    own = sum(ELEMENTS.index(symbol) + 1 for symbol, _ in atoms) - charge
    if electrons is not None and (electrons - own) % 2:
        spin = None  # It is the spin of an ion, which this molecule cannot have.
    return hartree_fock_molecule(atoms, name=name, basis=basis, charge=charge, spin=spin)


def read_atoms(document: Document, frame: int | None = None) -> list[Atom]:
    """The symbols and positions of one frame."""
    lines = document.text.split("\n")
    frames = _frames(document, lines)
    if frame is None and len(frames) > 1:
        raise document.error(f"there are {len(frames)} frames; choose one with --frame, from 1")
    if frame is not None and not 1 <= frame <= len(frames):
        raise document.error(f"there is no frame {frame}; choose from 1 to {len(frames)}")
    rows = frames[(frame or 1) - 1]
    check_limit(str(document.path), len(rows), MAX_ATOMS, "atoms")
    atoms: list[Atom] = []
    for row in rows:
        try:
            atom = _atom(lines[row])
        except ValueError as error:
            raise document.error(str(error), line=row + 1) from None
        for earlier, (_, position) in zip(rows, atoms):
            if math.dist(position, atom[1]) < _CLOSEST:
                raise document.error(
                    f"this atom overlaps that of line {earlier + 1}; "
                    f"keep atoms at least {_CLOSEST} angstrom apart",
                    line=row + 1,
                )
        atoms.append(atom)
    return atoms


def _frames(document: Document, lines: list[str]) -> list[list[int]]:
    """The indices of each frame's atom lines."""
    rows = [row for row, line in enumerate(lines) if line.partition("#")[0].strip(" \t,;")]
    if not rows or not _COUNT.fullmatch(lines[rows[0]]):
        return [rows]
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
        atoms = rows[first:place]
        # Typed files sometimes leave the comment line out.
        if commented and not (len(atoms) == count and _is_atom(lines[start + 1])):
            _check_comment(document, lines[start + 1], start + 2)
            atoms = atoms[1:]
        if len(atoms) != count or not count:
            raise document.error(
                f"the count is {count}, but {len(atoms)} atom lines follow; "
                "the file is cut off, or the count is wrong",
                line=start + 1,
            )
        frames.append(atoms)
    return frames


def _check_comment(document: Document, comment: str, line: int) -> None:
    text = comment.lower()
    if re.search(r"\bbohrs?\b", text) and not re.search("ngstr", text):
        cause = "the comment says bohr; give coordinates in angstrom, and say so there"
    elif "lattice=" in text and not re.search(r'pbc="f\w* f\w* f', text):
        cause = 'this is a periodic cell; to take it as one molecule, set pbc="F F F"'
    elif _PROPERTIES.search(comment):
        cause = "the columns are in another order; put the species first, then the position"
    else:
        return
    raise document.error(cause, line=line)


def _words(line: str) -> list[str]:
    """Commas separate columns, unless spaces or semicolons already do."""
    line = line.partition("#")[0]
    words = [word for part in re.split(r"[\s;]+", line) if (word := part.strip(",\"'"))]
    return words if len(words) >= 4 else re.findall(r"[^\s;,\"']+", line)


def _is_atom(line: str) -> bool:
    words = _words(line)
    numbers = [parse_number(word) for word in words[1:4]]
    return len(numbers) == 3 and None not in numbers and bool(_LABEL.fullmatch(words[0]))


def _atom(line: str) -> Atom:
    words = _words(line)
    if len(words) < 4:
        raise ValueError(f"expected an element and x, y, z, not {line.strip()[:40]!r}")
    position = []
    for word in words[1:4]:
        value = parse_number(word.replace("*^", "e"))
        if value is None or value.imag or not abs(value.real) <= _FARTHEST:
            raise ValueError(
                f"the coordinate {word[:30]!r} is not a finite number within {_FARTHEST:,.0f} "
                "angstrom of the origin"
            )
        position.append(value.real)
    return _element(words[0]), tuple(position)


def _element(word: str) -> str:
    if label := _LABEL.fullmatch(word):
        if label[2] and 1 <= int(label[2]) <= len(ELEMENTS):
            return ELEMENTS[int(label[2]) - 1]
        symbol = (label[1] or "").capitalize()
        if symbol in (*ELEMENTS, "D", "T"):
            return symbol if symbol in ELEMENTS else "H"
    raise ValueError(f"unknown element {word[:30]!r}; give a symbol such as O, or an atomic number")
