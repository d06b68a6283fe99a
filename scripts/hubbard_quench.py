"""How quickly does Néel order melt in a Hubbard chain, as the repulsion U grows?

Run `python scripts/hubbard_quench.py`. It writes hubbard-quench.csv and .png in the current folder.
"""

import matplotlib.pyplot as plt
import numpy as np

import fermiloom

SITES, TIME, STEPS = 6, 4.0, 100
REPULSIONS = [0, 2, 4, 8]

figure, axes = plt.subplots(layout="constrained")
curves = []
for u in REPULSIONS:
    model = fermiloom.hubbard(SITES, u=u)
    result = fermiloom.evolve(model, initial="neel", time=TIME, steps=STEPS, backend="auto")
    # Mode 2 i is site i with spin up, and mode 2 i + 1 the same site with spin down.
    spins = result.populations[:, 0::2] - result.populations[:, 1::2]
    staggered = spins @ spins[0] / SITES
    curves.append(staggered)
    axes.plot(result.times, staggered, label=f"U = {u}")

header = ",".join(["time", *(f"U={u}" for u in REPULSIONS)])
table = np.column_stack([result.times, *curves])
np.savetxt("hubbard-quench.csv", table, fmt="%.6f", delimiter=",", header=header, comments="")

axes.set(xlabel="Time (1 / hopping)", ylabel="Staggered magnetisation")
axes.legend()
figure.savefig("hubbard-quench.png", dpi=160)
print("Wrote hubbard-quench.csv and hubbard-quench.png")
