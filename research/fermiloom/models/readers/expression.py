"""Sums as people type them and PennyLane prints them: `0.5 X0 X1 + Z2`, `0.1 * (Z(0) @ X(1))`.

The text is parsed, never evaluated.
"""

import cmath
import re
from collections.abc import Iterator
from typing import NamedTuple

from fermiloom.models.limits import MAX_EXPANSION, MAX_TERMS, check_limit
from fermiloom.models.model import Model
from fermiloom.models.operators import span, terms_model
from fermiloom.models.readers.document import Document
from fermiloom.models.readers.numerals import parse_number
from fermiloom.models.readers.pauli_labels import (
    Label,
    log_titles,
    parse_index,
    pauli_model,
    split_titles,
)

DESCRIPTION = "a sum of Pauli strings"

Sum = list[tuple[Label, complex]]

_REAL = r"(?:[0-9]{1,99}(?:\.[0-9]{0,99})?|\.[0-9]{1,99})(?:[eEdD][-+]?[0-9]{1,9})?"
_TOKEN = re.compile(
    rf"""(?P<call>(?:q(?:ml|p)\.)?(?:Pauli)?(?P<letter>[IXYZ])(?:dentity)?
            \((?:wires=)?(?:q\([0-9]+\)|\[[0-9, ]*\]|[0-9]*)\))
        | (?P<pauli>[IXYZxyz]_?[0-9]+)
        | (?P<label>[IXYZ]+(?![\w(]))
        | (?P<raising>[0-9]+\^)
        | (?P<number>[-+]?{_REAL}[-+]{_REAL}[ij]|{_REAL}[ij]?)(?![\d.])
        | (?P<mark>[-+*@()\[\]])
        | (?P<other>\S{{1,30}})""",
    re.VERBOSE,
)
_NAME = re.compile(r"\A\s*(?:\w+ *=|[\w ]{0,30}Hamiltonian(?: is:?|:))")
_CLOSING = {"(": ")", "[": "]"}
_DEEPEST = 50


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def parse_operator(text: str, *, qubit_zero: str | None = None) -> Model:
    """The operator written in `text`, such as `Z0 Z1`, `0.5 X0 X1 + Z2` or `0^ 1 + 1^ 0`.

    It is fermionic if it has a `^`. The model is named after the text.
    """
    name = " ".join(text.split())
    try:
        return _model(name, _Parser(text.replace("\u2212", "-")), qubit_zero)
    except ValueError as error:
        raise ValueError(f"cannot read the operator {name[:60]!r}: {error}") from None


def recognises(document: Document) -> bool:
    """Whether the text starts as a sum, with an operator among its first words."""
    start = _NAME.sub("", split_titles(document.text[:65536])[1]).strip()
    if re.match(r"[-+*@\s\d.ej()]*(Pauli)?[IXYZ]\(", start):
        return True
    lines = start.split("\n")[:2]
    kinds = {token.kind for token in _tokens("\n".join(lines))}
    # Lines of bare names are an edge list.
    summed = len(lines) == 1 or bool(kinds & {"mark", "number"})
    return summed and "other" not in kinds and bool(kinds - {"mark", "number"})


def read(document: Document, *, qubit_zero: str | None = None) -> Model:
    """Read one sum, which may run over many lines."""
    titles, text = split_titles(document.text)
    log_titles(document, titles)
    check_limit(str(document.path), text.count("+"), 2 * MAX_TERMS, "plus signs")
    parser = _Parser(_NAME.sub(lambda name: "\n" * name[0].count("\n"), text))
    try:
        return _model(document.path.name, parser, qubit_zero)
    except ValueError as error:
        raise document.error(str(error), line=parser.line) from None


def _model(name: str, parser: "_Parser", qubit_zero: str | None) -> Model:
    terms = parser.parse()
    if not parser.fermionic:
        return pauli_model(name, terms, qubit_zero)
    if qubit_zero:
        raise ValueError("ladder operators have no qubits; leave out qubit_zero")
    ladders = [(term, coefficient) for term, coefficient in terms if isinstance(term, tuple)]
    return terms_model(name, ladders, span(term for term, _ in ladders), fermionic=True)


def _tokens(text: str) -> Iterator[_Token]:
    for number, line in enumerate(text.split("\n"), start=1):
        for match in _TOKEN.finditer(line):
            if match["number"] and match[0][0] in "+-":
                yield _Token("mark", "+", number)
            yield _Token(str(match.lastgroup), match[0], number)


class _Parser:
    """Recursive descent: a sum of products, whose factors may be sums in brackets."""

    def __init__(self, text: str) -> None:
        self.fermionic = "^" in text
        self.line: int | None = None
        self._tokens = _tokens(text)
        self._next = next(self._tokens, _Token("end", "", 1))

    def parse(self) -> Sum:
        terms = self._sum("")
        if self._next.kind != "end":
            raise self._unexpected(self._take())
        self.line = None
        return terms

    def _take(self) -> _Token:
        token = self._next
        self._next, self.line = next(self._tokens, _Token("end", "", token.line)), token.line
        return token

    def _sum(self, brackets: str) -> Sum:
        if len(brackets) > _DEEPEST:
            raise ValueError(f"brackets nest past the limit of {_DEEPEST}; multiply them out")
        terms = self._product(brackets)
        while self._next.text in ("+", "-") or self._next.kind == "number":
            terms += self._product(brackets)
            check_limit("the sum", len(terms), MAX_TERMS, "terms")
        return terms

    def _product(self, brackets: str) -> Sum:
        """Factors up to the next sign, or up to a line that opens with the next coefficient."""
        sign = self._sign()
        first, terms = self._next, self._factor(brackets)
        modes_only = self.fermionic and first.text.isdigit() and "[" not in brackets
        while self._next.kind != "end" and self._next.text not in ("+", "-", ")", "]"):
            modes_only &= self._next.text not in ("*", "(", "[")
            if self._next.text in ("*", "@"):
                self._take()
                sign *= self._sign()
            elif self._next.line != self.line:
                if first.kind == self._next.kind == "number" and terms[0][0]:
                    break
                raise ValueError("terms must be joined by + or -; add one after this line")
            elif self._next.kind == "number" and not (self.fermionic and self._next.text.isdigit()):
                raise ValueError(f"a + or * is missing before {self._next.text[:30]}")
            terms = _multiplied(terms, self._factor(brackets))
        if modes_only and len(terms[0][0]) % 2:
            raise ValueError(
                f"{first.text} may be a coefficient or a mode; write {first.text}.0 for a "
                "coefficient, or put the ladder operators in [ ]"
            )
        return [(label, sign * coefficient) for label, coefficient in terms]

    def _sign(self) -> int:
        sign = 1
        while self._next.text in ("+", "-"):
            sign *= -1 if self._take().text == "-" else 1
        return sign

    def _factor(self, brackets: str) -> Sum:
        kind, text, _ = token = self._take()
        if text in _CLOSING:
            empty = text == "[" and self._next.text == "]"
            inner: Sum = [((), 1)] if empty else self._sum(brackets + text)
            if (closing := self._take()).text != _CLOSING[text]:
                raise self._unexpected(closing)
            return inner if any(label for label, _ in inner) else [((), sum(c for _, c in inner))]
        scaling = self._next.text in ("*", "(", "[")
        if kind == "raising" or (self.fermionic and text.isdigit() and not scaling):
            return [(((parse_index(text.rstrip("^")), text.count("^")),), 1)]
        if kind == "number":
            if (value := parse_number(text)) is None or not cmath.isfinite(value):
                raise ValueError(f"the coefficient {text[:40]} is not finite")
            return [((), value)]
        if self.fermionic or kind not in ("call", "pauli", "label"):
            raise self._unexpected(token)
        if kind == "label":
            return [(text, 1)]
        letter = re.sub(r"^q(ml|p)\.|Pauli", "", text)[0].upper()
        qubits = [parse_index(digits) for digits in re.findall(r"[0-9]+", text)]
        if letter != "I" and len(qubits) != 1:
            raise self._unexpected(token)
        return [(tuple((qubit, letter) for qubit in qubits), 1)]

    def _unexpected(self, token: _Token) -> ValueError:
        if token.kind == "end":
            return ValueError("the text ends within a term; it is cut off or lacks a bracket")
        example = (
            "0.5 0^ 1 + 0.5 1^ 0" if self.fermionic else "0.5 X0 X1 + Z2, with numbered qubits"
        )
        return ValueError(f"did not expect {token.text!r}; write terms like {example}")


def _multiplied(left: Sum, right: Sum) -> Sum:
    if min(len(left), len(right)) > 1:
        check_limit("a product of sums", len(left) * len(right), MAX_EXPANSION, "terms")
    return [(_joined(one, other), a * b) for one, a in left for other, b in right]


def _joined(one: Label, other: Label) -> Label:
    if isinstance(one, tuple) and isinstance(other, tuple):
        return one + other
    if one and other:
        raise ValueError("a whole label stands beside another factor; put + between terms")
    return one or other
