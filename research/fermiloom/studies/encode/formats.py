"""An encoded operator in OpenFermion's plain text."""

from fermiloom.models.readers.operator_text import format_operator
from fermiloom.studies.encode.result import Encoded

SUFFIXES = None


def content(result: Encoded) -> str:
    return format_operator(result.operator.to_openfermion())
