"""How does the cost of a Trotter step grow with the lattice, in each encoding?

Run `python scripts/encoding_costs.py`. It writes encoding-costs.csv and .png in the current folder.
"""

import csv
from itertools import cycle

import matplotlib.pyplot as plt

import fermiloom

SIDES = [2, 3, 4, 5, 6]

rows = [
    {"side": side, **vars(row)}
    for side in SIDES
    for row in fermiloom.compare("hubbard", lattice=f"{side}x{side}").rows
]

with open("encoding-costs.csv", "w", newline="") as file:
    table = csv.DictWriter(file, rows[0])
    table.writeheader()
    table.writerows(rows)

labels = {"qubits": "Qubits", "two_qubit_gates": "CNOTs a step", "two_qubit_depth": "CNOT depth"}
figure, panels = plt.subplots(1, 3, figsize=(10, 3.8), layout="constrained")
for axes, (cost, label) in zip(panels, labels.items()):
    for encoding, marker in zip(dict.fromkeys(row["encoding"] for row in rows), cycle("os^Dv<>P")):
        costs = [row[cost] for row in rows if row["encoding"] == encoding]
        axes.plot(SIDES, costs, marker=marker, fillstyle="none", label=encoding)
    axes.set(xlabel="Side of the square Hubbard lattice", ylabel=label, xticks=SIDES)
figure.legend(handles=panels[0].lines, loc="outside lower center", ncols=4)
figure.savefig("encoding-costs.png", dpi=160)
print("Wrote encoding-costs.csv and encoding-costs.png")
