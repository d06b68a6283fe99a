"""The probe's circuit at one frequency, as OpenQASM."""

from fermiloom.studies.spectrum.result import Spectrum

SUFFIXES = None


def content(result: Spectrum) -> str:
    if result.qasm is None:
        raise ValueError(
            "this scan holds no circuit; give spectrum a frequency and the QASM file as output, "
            "or save it as .json, .csv or a picture"
        )
    return result.qasm
