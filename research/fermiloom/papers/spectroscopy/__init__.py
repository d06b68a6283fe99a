"""The energy spectrum of water, read from a probe qubit."""

CITATION = "H. Wang, S. Ashhab and F. Nori, Phys. Rev. A 85, 062304 (2012)"

MODULES = (
    "circuit",
    "spectra",
)
