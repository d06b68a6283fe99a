"""What the comment of a geometry says of its charge, its spin and its units."""

import logging
import re

_IS = r"""["']?\s*(?:[=:]|is\b|of\b)?\s*["']?"""
_WHOLE = r"([-+]?[0-9]{1,3})(?:\.0*)?([-+](?![0-9]))?(?!\w|[./][0-9])"
_CHARGE = re.compile(
    rf"(?:\b(?:total_?|net_?)?(?:charge|chrg|chg)|\bicharg|\bq(?=\s*=)){_IS}{_WHOLE}"
)
_MULTIPLICITY = re.compile(rf"(?:\b(?:spin_?)?mult(?:i|iplicity)?|\b2s\s*\+\s*1){_IS}{_WHOLE}")
_UNPAIRED = re.compile(rf"\b(?:uhf|unpaired|ms2|2s|2sz)\s*[=:]\s*{_WHOLE}")
_SPIN = re.compile(rf"\bspin{_IS}{_WHOLE}")
_PAIR = re.compile(r"[\s#\"]*([-+]?[0-9])[\s,;\"]+([1-9])[\s,;\"]*")
_MULTIPLETS = ("singlet", "doublet", "triplet", "quartet", "quintet", "sextet", "septet")
_HINT = re.compile(r"\b(?:di|tri)?(?:cat|an)ion\b|\bcharge\b\W*[0-9]")
_ATOMIC = r"(?:a\.u\b|au\b|atomic units?)"
_UNITS = {
    "angstrom": r"[aå]ngstr\w*|\bangs?\b|(?<!\w)å(?!\w)",
    "bohr": rf"\bbohrs?\b|\b(?:units?|coord\w*|geometry|positions|lengths)\W+(?:in\W+)?{_ATOMIC}"
    rf"|^\W*(?:in\W+)?{_ATOMIC}\W*$|^(?!.*(?:energ|\be\s*=|[0-9]\.[0-9])).*(?:\bin |\(){_ATOMIC}",
}
_logger = logging.getLogger("fermiloom")


def states_a_sector(line: str) -> bool:
    """Whether the line is just a charge and a multiplicity, as in Gaussian's input."""
    return bool(_PAIR.fullmatch(line))


def stated_units(comment: str) -> str | None:
    """The unit of length, leaving aside one that is converted from, denied or divided by."""
    text = re.sub(
        r"(\bfrom|\bnot|\bper|/)\s*\w+|\b(bohr|angstrom)s?\s*(to\b|->)", "", comment.lower()
    )
    found = [unit for unit, pattern in _UNITS.items() if re.search(pattern, text)]
    if len(found) > 1:
        raise ValueError("the comment names both angstrom and bohr; choose with --units")
    return found[0] if found else None


def stated_charge(comment: str, protons: int) -> int | None:
    """As in `charge=1`, or the first of two bare numbers."""
    text = comment.lower()
    if pair := _pair(text, protons):
        return pair[0]
    charge = _value(_CHARGE, text, "charge")
    if charge is None and (_HINT.search(text) or states_a_sector(text)):
        _logger.warning(
            "Warning: no charge could be read from the comment %r, so it is 0; "
            "--charge gives another",
            comment.strip()[:60],
        )
    return charge


def stated_spin(comment: str, protons: int, electrons: int) -> int | None:
    """2 S, from a multiplicity, its name, or a count of unpaired electrons."""
    text = comment.lower()
    if pair := _pair(text, protons):
        return pair[1] - 1
    if (multiplicity := _value(_MULTIPLICITY, text, "spin")) is not None:
        return multiplicity - 1
    if (unpaired := _value(_UNPAIRED, text, "spin")) is not None:
        return unpaired
    if (spin := _value(_SPIN, text, "spin")) is not None:
        # Some programs mean 2 S by "spin" and others 2 S + 1. Only one fits the electrons.
        return spin - (spin + electrons) % 2 if spin > 0 else spin
    named = [k for k, word in enumerate(_MULTIPLETS) if re.search(rf"\b{word}\b", text)]
    return named[0] if len(named) == 1 else None


def _pair(text: str, protons: int) -> tuple[int, int] | None:
    """Two bare numbers that are a possible charge and multiplicity, and so no frame counter."""
    if not (match := _PAIR.fullmatch(text)):
        return None
    charge, multiplicity = int(match[1]), int(match[2])
    paired = protons - charge - (multiplicity - 1)
    return (charge, multiplicity) if charge < protons and paired >= 0 and paired % 2 == 0 else None


def _value(pattern: re.Pattern[str], text: str, option: str) -> int | None:
    values = {int(digits) * (-1 if sign == "-" else 1) for digits, sign in pattern.findall(text)}
    if len(values) > 1:
        raise ValueError(f"the comment gives more than one {option}; choose with --{option}")
    return values.pop() if values else None
