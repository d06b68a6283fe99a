"""Run one suite, print its rows, and save them with the versions and machine that made them."""

import argparse
import json
import os
import platform
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from fermiloom.cli.tables import Column, to_text
from fermiloom.files import write_atomically

SUITES = ("gates",)
"""Modules with `PACKAGES`, whose versions matter, and `run() -> list[dict]`."""
FORMAT_VERSION = 1
RESULTS = Path(__file__).resolve().parents[2] / "data" / "benchmarks"


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench", description=__doc__)
    parser.add_argument("suite", choices=SUITES)
    name = parser.parse_args().suite
    suite = import_module(f"benchmarks.{name}")
    rows = suite.run()
    record = {
        "format_version": FORMAT_VERSION,
        "machine": f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
        "python": platform.python_version(),
        "versions": {package: version(package) for package in ("fermiloom", *suite.PACKAGES)},
        "rows": rows,
    }
    RESULTS.mkdir(parents=True, exist_ok=True)
    write_atomically(RESULTS / f"{name}.json", json.dumps(record, indent=1) + "\n")
    # Lists hold the details behind a row, which only the file keeps.
    keys = [key for key, value in rows[0].items() if not isinstance(value, list)]
    print(to_text([Column(key, [row[key] for row in rows]) for key in keys]))


if __name__ == "__main__":
    main()
