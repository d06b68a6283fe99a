"""Which transitions does a probe qubit find in a two-site Hubbard model, and are they right?

Run `python scripts/dimer_spectrum.py`. It writes dimer-spectrum.csv and .png in the current folder.
"""

import matplotlib.pyplot as plt
import numpy as np

import fermiloom

model = fermiloom.hubbard(2, u=4)
scan = fermiloom.spectrum(
    model, initial="ground", window=(5, 6.4), coupling=0.01, time=100, shots=2000, seed=1
)
energies = fermiloom.levels(model, electrons=2, count=6).energies
gaps = energies[1:] - energies[0]

table = [
    (peak.frequency, peak.frequency_error, gaps[np.argmin(abs(gaps - peak.frequency))])
    for peak in scan.peaks
]
header = "frequency,standard_error,nearest_exact_gap"
np.savetxt("dimer-spectrum.csv", table, fmt="%.6f", delimiter=",", header=header, comments="")

figure, axes = plt.subplots(layout="constrained")
axes.plot(scan.frequencies, scan.probabilities, ".-", label=f"{scan.shots} shots a frequency")
axes.vlines(gaps, 0, 1, colors="black", linestyles=":", label="Exact transitions")
axes.set(xlabel="Probe frequency", ylabel="Decay probability of the probe", xlim=scan.window)
axes.legend()
figure.savefig("dimer-spectrum.png", dpi=160)
print("Wrote dimer-spectrum.csv and dimer-spectrum.png")
