"""OpenFermion's plain text: a class name, then terms like `0.5 [0^ 1]` joined by `+`.

Older PennyLane printed the same, with `[I0]` for the identity.
"""

import cmath
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from fermiloom.models.limits import MAX_TERMS, check_limit
from fermiloom.models.model import Model
from fermiloom.models.operators import Term, span, symbolic_operator
from fermiloom.models.readers.document import Document
from fermiloom.models.readers.numerals import parse_number
from fermiloom.models.readers.pauli_labels import parse_index

DESCRIPTION = "an operator in OpenFermion's plain text"

_COMMENT = re.compile(r"#.*")
_HEADER = re.compile(r"^[^\S\n]*(\w+Operator)[^\S\n]*:", re.MULTILINE | re.IGNORECASE)
_BARE_START = re.compile(r"[-+\s\d.eEj()]*\[[\s\d^IXYZ]*\]")
_TERM = re.compile(r"([^\[\]]*)\[([^\[\]]*)\]")
_LADDER = re.compile(r"([0-9]+)(\^?)")
_PAULI = re.compile(r"([IXYZ])([0-9]+)")


def recognises(document: Document) -> bool:
    """Whether this is an OpenFermion operator, including kinds that `read` will refuse."""
    text = _COMMENT.sub("", document.text[:65536])
    return bool(_HEADER.search(text) or _BARE_START.match(text))


def read(document: Document) -> Model:
    """Read every term, adding repeats. Nothing after the header goes unread."""
    text = _COMMENT.sub("", document.text)
    check_limit(str(document.path), text.count("["), MAX_TERMS, "terms")
    header = _HEADER.search(text)
    if header and "[" in text[: header.start()]:
        raise document.error("there are terms above the class name; keep one operator to a file")
    if header and header[1].lower() not in ("fermionoperator", "qubitoperator"):
        raise document.error(f"cannot use a {header[1]}; give a FermionOperator or QubitOperator")
    fermionic = header[1][0] in "Ff" if header else not _PAULI.search(text)
    terms: dict[Term, complex] = {}
    size = 0
    for factors, coefficient in _terms(document, text, header.end() if header else 0, fermionic):
        size = max(size, span([factors]))
        term = tuple(factor for factor in factors if factor[1] != "I")
        terms[term] = terms.get(term, 0) + coefficient
        if not cmath.isfinite(terms[term]):
            raise document.error(f"the sum of [{_format_term(term, fermionic)}] is not finite")
    return Model(
        name=document.path.name,
        size=size,
        fermionic=fermionic,
        build=partial(symbolic_operator, list(terms.items()), fermionic=fermionic),
    )


def format_operator(operator: Any) -> str:
    """Text that `read` and OpenFermion both load, with every term at full precision."""
    import openfermion

    fermionic = not isinstance(operator, openfermion.QubitOperator)
    if isinstance(operator, openfermion.InteractionOperator):
        terms = {term: operator[term] for term in operator}
    else:
        terms = operator.terms
    lines = [
        f"{_format_coefficient(coefficient)} [{_format_term(term, fermionic)}]"
        for term, coefficient in sorted(terms.items())
    ]
    body = " +\n".join(lines) or "0.0 []"
    return f"{'Fermion' if fermionic else 'Qubit'}Operator:\n{body}\n"


def _terms(
    document: Document, text: str, start: int, fermionic: bool
) -> Iterator[tuple[Term, complex]]:
    position = start
    while match := _TERM.match(text, position):
        try:
            coefficient = _coefficient(match[1].strip(), first=position == start)
            term = _term(match[2], fermionic)
        except ValueError as error:
            raise document.error(str(error), line=text.count("\n", 0, match.end(1)) + 1) from None
        yield term, coefficient
        position = match.end()
    if (rest := text[position:].strip()) or position == start:
        unread = len(text) - len(text[position:].lstrip("+ \t\n"))
        raise document.error(
            f"expected a term like 0.5 [{'0^ 1' if fermionic else 'X0 Z1'}] at {rest[:30]!r}; "
            "the file is cut off or damaged",
            line=text.count("\n", 0, min(unread, len(text.rstrip()))) + 1,
        )


def _coefficient(text: str, *, first: bool) -> complex:
    if not first and not text.startswith(("+", "-")):
        raise ValueError("terms must be joined by +; add one before this term")
    text = text.removeprefix("+").strip()
    if text in ("", "-"):
        return -1.0 if text else 1.0
    negated = re.match(r"-\s*(?=[-(])", text)
    value = parse_number(re.sub(r"^\((\(.*\))\)$", r"\1", text[negated.end() if negated else 0 :]))
    if value is None or "," in text:
        raise ValueError(f"cannot read the coefficient {text[:40]!r}; write it like 0.5 or (1+2j)")
    if not cmath.isfinite(value):
        raise ValueError(f"the coefficient {text[:40]} is not finite")
    return -value if negated else value


def _term(text: str, fermionic: bool) -> Term:
    factors: list[tuple[int, Any]] = []
    for word in text.upper().split():
        if not (match := (_LADDER if fermionic else _PAULI).fullmatch(word)):
            example = "3^ or 3" if fermionic else "X3, Y3 or Z3"
            raise ValueError(f"cannot read the factor {word[:30]!r}; write it like {example}")
        index, action = (match[1], len(match[2])) if fermionic else (match[2], match[1])
        factors.append((parse_index(index), action))
    if fermionic:
        return tuple(factors)
    if len(dict(factors)) < len(factors):
        raise ValueError("a qubit appears twice in this term; multiply its factors out")
    return tuple(sorted(factors))


def _format_coefficient(coefficient: Any) -> str:
    try:
        value = complex(coefficient)
    except TypeError:
        raise ValueError(f"cannot save {coefficient}; give its symbols values first") from None
    # Without the brackets, OpenFermion reads -1+2j as -1-2j.
    return f"({value.real}{value.imag:+}j)" if value.imag else repr(value.real)


def _format_term(term: Term, fermionic: bool) -> str:
    return " ".join(f"{k}{'^' * action}" if fermionic else f"{action}{k}" for k, action in term)
