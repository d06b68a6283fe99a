"""How the figures differ from the thesis, where several differ in the same way."""

RECONSTRUCTION = "A reconstruction: the thesis's result figures are missing from its text."
SIMULATED = "The device is simulated from a stored calibration, without drift or crosstalk."
FILTER = (
    "The thesis corrects readout alone. Dropping shots that break a symmetry is our addition, and "
    "it also raises the score of pure noise, which the grey curve shows."
)
