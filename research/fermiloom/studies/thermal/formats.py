"""The trained circuit as OpenQASM."""

from fermiloom.studies.thermal.result import Thermal

SUFFIXES = None


def content(result: Thermal) -> str:
    if len(result.rows) > 1:
        raise ValueError("a QASM file holds one circuit; take to_qasm() of one of the rows")
    return result.to_qasm(result.qasm_version)
