"""Local spin operators for fermions, with auxiliary modes."""

CITATION = "J. D. Whitfield, V. Havlíček and M. Troyer, Phys. Rev. A 94, 030301(R) (2016)"

MODULES = (
    "graphs",
    "tables",
    "scaling",
    "noise",
)
