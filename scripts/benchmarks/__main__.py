"""Run a suite or all of them, print the rows, and save them with the versions and machine."""

import argparse
import json
import os
import platform
import sys
from importlib import import_module
from importlib.metadata import distributions
from pathlib import Path

from fermiloom.files import write_atomically
from fermiloom.results.tables import Column, to_text

SUITES = (
    "gates",
    "chips",
    "molecules",
    "encoding",
    "simulation",
    "subspace",
    "gaussian",
    "propagation",
    "mps",
    "mitigation",
    "scaling",
    "reading",
    "sweep",
)
"""Modules with `PACKAGES`, whose versions matter, and `run() -> list[dict]`."""
GROUPS = {"gates": ("gates", "chips")}
FORMAT_VERSION = 1
RESULTS = Path(__file__).resolve().parents[2] / "data" / "benchmarks"


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench", description=__doc__)
    parser.add_argument("suite", nargs="?", choices=SUITES, help="by default, every one")
    chosen = parser.parse_args().suite
    for name in GROUPS.get(chosen, (chosen,)) if chosen else SUITES:
        print(f"Measuring {name}", file=sys.stderr, flush=True)
        report(name)


def installed_version(package: str) -> str:
    found = distributions(name=package, path=[*sys.path, str(Path(sys.prefix, "apart"))])
    return next((distribution.version for distribution in found), "missing")


def report(name: str) -> None:
    suite = import_module(f"benchmarks.{name}")
    rows = suite.run()
    record = {
        "format_version": FORMAT_VERSION,
        "machine": f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
        "python": platform.python_version(),
        "versions": {each: installed_version(each) for each in ("fermiloom", *suite.PACKAGES)},
        "rows": rows,
    }
    RESULTS.mkdir(parents=True, exist_ok=True)
    write_atomically(RESULTS / f"{name}.json", json.dumps(record, indent=1) + "\n")
    # Lists hold the details behind a row, which only the file keeps.
    keys = [key for key, value in rows[0].items() if not isinstance(value, list)]
    print(
        to_text([Column(key, [row[key] for row in rows]) for key in keys]), end="\n\n", flush=True
    )


if __name__ == "__main__":
    main()
