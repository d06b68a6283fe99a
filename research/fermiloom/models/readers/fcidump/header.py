"""The namelist between &FCI and &END or a slash."""

import re
from dataclasses import dataclass

from fermiloom.models.limits import MAX_ORBITALS
from fermiloom.models.readers.document import Document

_LONGEST = 2**18
_OPENING = re.compile(r'^[ \t"]*[&$]FCI\b', re.MULTILINE | re.IGNORECASE)
_CLOSING = re.compile(r"/|[&$]END\b", re.IGNORECASE)
_COMMENT = re.compile(r"[!#].*")
_KEY = re.compile(r"\b([A-Za-z]\w*)\s*=")
_WHOLE = re.compile(r"(?:([0-9]{1,18})\*)?([-+]?[0-9]{1,18})")
_RECORD = re.compile(r"^[ \t]*[-+(.0-9]\S*(?:[ \t]+[0-9]+){4}[ \t]*$", re.MULTILINE)


@dataclass(frozen=True, kw_only=True)
class Header:
    """What the namelist says.

    Attributes:
        orbitals: The number of spatial orbitals.
        spin: 2 Sz, which is 1 if `spin_chosen`, since MS2 did not settle it.
        spin_blocks: IUHF: each combination of spins has a block of records.
        spin_orbitals: Odd indices are spin up, and even ones spin down.
        momentum_key: The key that gives some orbital a momentum, and so makes it complex.
        general: IGENERAL: every copy of each two-body integral is listed.
        general_one_body: ITGENERAL: the same for one-body integrals.
        end: Where the records start in the text.
    """

    orbitals: int
    electrons: int
    spin: int
    spin_chosen: bool
    spin_blocks: bool
    spin_orbitals: bool
    momentum_key: str | None
    general: bool
    general_one_body: bool
    irreps: tuple[str, ...] | None
    end: int


def find_opening(document: Document) -> re.Match[str] | None:
    """The &FCI that opens the header, perhaps below a title."""
    return _OPENING.search(document.text, 0, _LONGEST)


def read_header(document: Document, counted: str | None = None) -> Header:
    """Read the keys that bear on the Hamiltonian, and skip the rest.

    `counted` overrules UHF on whether NORB counts "spatial" or "spin" orbitals.
    """
    keys = _Namelist(document)
    if keys.flag("ST"):
        raise keys.error(
            "ST",
            "ST=1 marks a transcorrelated Hamiltonian, which is not Hermitian and so has no "
            "unitary evolution; write the integrals without the similarity transformation",
        )
    if keys.flag("TREL"):
        raise keys.error("TREL", "TREL marks relativistic spinors; give orbitals of definite spin")
    norb, electrons, ms2 = keys.whole("NORB"), keys.whole("NELEC"), keys.whole("MS2", default=0)
    spin_blocks = keys.flag("IUHF")
    if spin_blocks and counted == "spin":
        raise keys.error("IUHF", "IUHF=1 has blocks of spatial orbitals; leave out --orbitals spin")
    spin_orbitals = counted == "spin" if counted else keys.flag("UHF") and not spin_blocks
    orbitals = norb // 2 if spin_orbitals else norb
    if orbitals > MAX_ORBITALS:
        raise keys.error(
            "NORB",
            f"NORB={norb} is past the limit of {MAX_ORBITALS:,} orbitals; write an active space",
        )
    if norb < 1 or (spin_orbitals and norb % 2):
        raise keys.error("NORB", f"NORB={norb} must be positive, and even for spin orbitals")
    spin = ms2 or electrons % 2
    if (electrons + spin) % 2 or not abs(spin) <= electrons <= 2 * orbitals - abs(spin):
        raise keys.error(
            "NELEC", f"no state of {orbitals} orbitals has NELEC={electrons} and MS2={ms2}"
        )
    labels = keys.array("ORBSYM") or []
    irreps = tuple(map(str, labels[:: 2 if spin_orbitals else 1]))
    return Header(
        orbitals=orbitals,
        electrons=electrons,
        spin=spin,
        spin_chosen=spin != ms2,
        spin_blocks=spin_blocks,
        spin_orbitals=spin_orbitals,
        momentum_key=_momentum_key(keys),
        general=keys.flag("IGENERAL"),
        general_one_body=keys.flag("ITGENERAL"),
        irreps=irreps if len(labels) == norb else None,
        end=keys.end,
    )


def _momentum_key(keys: "_Namelist") -> str | None:
    """An orbital can be real only if its momentum k equals -k, modulo KMOD if there is one."""
    for name, period in ("SYMLZ", 0), ("KSYM", keys.whole("KMOD", default=0)):
        if (momenta := keys.array(name)) is None:
            raise keys.error(name, f"{name} must be a whole number for each orbital")
        if any(2 * k % period if period else k for k in momenta):
            return name
    return None


class _Namelist:
    """The words that follow each NAME=, up to the next one."""

    def __init__(self, document: Document) -> None:
        self.document = document
        if not (opening := find_opening(document)):
            raise document.error("there is no &FCI header")
        self.start = opening.end()
        text = document.text[: self.start + _LONGEST]
        text = _COMMENT.sub(lambda comment: " " * len(comment[0]), text)
        self.positions: dict[str, int] = {}
        if _RECORD.search(text, 0, self.start):
            raise self.error("", "there are records above the header; keep one FCIDUMP to a file")
        if not (closing := _CLOSING.search(text, self.start)):
            raise self.error("", "no &END or / closes the header; the file is cut off or damaged")
        self.end = closing.end()
        self.words: dict[str, list[str]] = {}
        keys = list(_KEY.finditer(text, self.start, closing.start()))
        for key, following in zip(keys, [*keys[1:], closing], strict=False):
            name = key[1].upper()
            words = text[key.end() : following.start()].upper().replace(",", " ").split()
            self.positions[name] = key.start()
            if self.words.setdefault(name, words) != words:
                raise self.error(name, f"{name[:30]} is given twice, differently; keep one")

    def error(self, name: str, cause: str) -> ValueError:
        position = self.positions.get(name, self.start)
        return self.document.error(cause, line=self.document.text.count("\n", 0, position) + 1)

    def array(self, name: str) -> list[int] | None:
        """Whole numbers, with repeats like 6*1 expanded; None if it is anything else."""
        values: list[int] = []
        for word in self.words.get(name, []):
            match = _WHOLE.fullmatch(word)
            if not match or len(values) + int(match[1] or 1) > 2 * MAX_ORBITALS:
                return None
            values += [int(match[2])] * int(match[1] or 1)
        return values

    def whole(self, name: str, *, default: int | None = None) -> int:
        if name not in self.words:
            if default is None:
                raise self.error(name, f"the header has no {name}; add it")
            return default
        values = self.array(name)
        if values is None or len(values) != 1:
            found = " ".join(self.words[name])[:30]
            raise self.error(name, f"{name} must be one whole number, not {found!r}")
        return values[0]

    def flag(self, name: str) -> bool:
        word = " ".join(self.words.get(name, ["F"])).strip(".")
        if word not in ("T", "TRUE", "1", "F", "FALSE", "0"):
            raise self.error(name, f"{name} must be 1, 0, .TRUE. or .FALSE., not {word[:30]!r}")
        return word in ("T", "TRUE", "1")
