"""What every format of Pauli labels shares: the labels, and which end is qubit 0."""

import logging
import re
from collections.abc import Iterable

from fermiloom.models.limits import MAX_MODES, MAX_TERMS, check_limit
from fermiloom.models.model import Model
from fermiloom.models.operators import Term, terms_model
from fermiloom.models.readers.document import Document
from fermiloom.models.readers.numerals import parse_number
from fermimap.naming import lookup

Label = str | Term
"""A letter for every qubit, as in `XIZ`, or numbered factors, among which may be `I`."""

_DENSE = re.compile(r"[IXYZ_]+")
_FACTOR = re.compile(r"([IXYZ])_?([0-9]+)")
_SPARSE = re.compile(r"(?:[IXYZ]_?[0-9]+[ *]*)+")
# A spreadsheet's failed formula, such as #REF!, is no comment; nor is anything in quotes.
_COMMENT = re.compile(
    r"""^"\#[^:\n]*$|("(?:[^"\\\n]|\\.)*")
    |(?:\#(?![A-Z/\d]+[!?]|N/A)|(?<!\S)//|^[ \t]*(?:[%!]|```)|[ \t][%!][ \t]).*""",
    re.MULTILINE | re.VERBOSE,
)
_WORD = re.compile(r"[^\W\d_]{2,}")
_OPERATOR_WORD = re.compile(r"[IXYZ]+|(?i:nan|inf)|Pauli[XYZ]|Identity|wires|qml|qp|np")
_CODE = re.compile(r"\s*[\[{<]|.*\b(SparsePauliOp|SparseObservable)[.(]|\s*\w+\s*=\s*[\[{(]")
_logger = logging.getLogger("fermiloom")


def parse_label(text: str) -> Label | None:
    """Read `XIZ`, `X I Z` or `X0 Z2`; None if it is no label."""
    if _DENSE.fullmatch(letters := text.replace(" ", "")) and letters.strip("_"):
        return letters.replace("_", "I")
    if _SPARSE.fullmatch(text):
        return tuple((parse_index(qubit), letter) for letter, qubit in _FACTOR.findall(text))
    return None


def parse_index(digits: str) -> int:
    """The number of a qubit or a mode."""
    if len(digits) > 18 or int(digits) >= MAX_MODES:
        raise ValueError(f"index {digits[:30]} is past the limit of {MAX_MODES:,} modes")
    return int(digits)


def split_titles(text: str) -> tuple[list[str], str]:
    """The lines above the operator, and the text with them and its comments blanked."""
    text, start = _COMMENT.sub(lambda match: match[1] or "", text), 0
    for line in re.finditer(r".*\n?", text):
        if re.search(r"[^\s,;|\"=*_`:+-]", line[0]) and not _is_title(line[0]):
            break
        start = line.end()
    titles = text[:start].split("\n")[:-1]
    return titles, "\n" * len(titles) + text[start:]


def log_titles(document: Document, titles: Iterable[str]) -> None:
    """Say what was passed over, in case it was meant as a term."""
    for title in filter(_WORD.search, titles):
        _logger.info("%s: %r is taken for a title", document.path, title.strip()[:60])


def pauli_model(
    name: str, terms: list[tuple[Label, complex]], qubit_zero: str | None, *, qiskit: bool = False
) -> Model:
    """The sum of the terms. Qubit 0 is on the left, or on the right in what Qiskit printed."""
    check_limit("the operator", len(terms), MAX_TERMS, "terms")
    dense = {len(label): label for label, _ in terms if isinstance(label, str) and label != "I"}
    if len(dense) > 1 or (dense and any(isinstance(t, tuple) and t for t, _ in terms)):
        one, other, *_ = [*(label[:30] for label in dense.values()), "numbered factors"]
        raise ValueError(
            f"the labels are of two kinds or lengths, {one} and {other}; give each a letter for "
            "every qubit, or number all factors, as in X0 Z2"
        )
    if qubit_zero is not None:
        lookup("end of a label", qubit_zero, ("left", "right"))
        if not dense:
            raise ValueError("the factors are numbered, so no end is qubit 0; leave out qubit_zero")
    end = qubit_zero or ("right" if qiskit else "left")
    if dense and qubit_zero:
        _logger.info("%s: qubit 0 is the %s end of each label", name, end)
    elif dense:
        _logger.log(
            logging.INFO if qiskit else logging.WARNING,
            "%s: qubit 0 is taken to be the %s end of each label%s",
            name,
            end,
            ", as in Qiskit; --qubit-zero left turns it"
            if qiskit
            else "; for labels from Qiskit give --qubit-zero right",
        )
    size, numbered = 0, []
    for label, coefficient in terms:
        factors = label if isinstance(label, tuple) else _numbered(label, end)
        if len(dict(factors)) < len(factors):
            twice = " ".join(f"{letter}{qubit}" for qubit, letter in factors)
            raise ValueError(f"a qubit appears twice in {twice[:40]}; multiply its factors out")
        size = max(size, 1 + max(factors, default=(-1,))[0])
        numbered.append((tuple(sorted(f for f in factors if f[1] != "I")), coefficient))
    return terms_model(name, numbered, size, fermionic=False)


def _numbered(label: str, end: str) -> Term:
    check_limit("a label", len(label), MAX_MODES, "qubits")
    return tuple(enumerate(label if end == "left" else label[::-1]))


def _is_title(line: str) -> bool:
    """Whether a line has words, and is no term with a note or with a mistyped label."""
    cells = re.findall(r"[^\s,;|\"'*@()\[\]]+", line)
    words = [word for word in _WORD.findall(line) if not _OPERATOR_WORD.fullmatch(word.upper())]
    words = [word for word in words if not _OPERATOR_WORD.fullmatch(word)]
    if not words or _CODE.match(line) or re.search(r"\b[IXYZ]\(", line):
        return False
    if all(parse_number(cell) is None for cell in cells):
        return True
    labelled = any(_DENSE.fullmatch(cell) or _SPARSE.fullmatch(cell) for cell in cells)
    return not labelled and not (len(cells) == 2 and words[0].isupper())
