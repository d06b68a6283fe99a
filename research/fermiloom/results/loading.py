"""Opening a result that was saved as JSON."""

import json
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from fermiloom.results.records import record_from
from fermiloom.results.result import FORMAT_VERSION, Result

# The first release's files, and what `--json` prints, do not name their class. The first match.
_TELLING_KEYS = {
    "Comparison": {"model", "best"},
    "Encoded": {"model", "stabilizers"},
    "Evolution": {"model", "populations"},
    "Export": {"model", "readout"},
    "NoiseErrors": {"model", "trajectories"},
    "Packet": {"times", "densities"},
    "Resources": {"model", "t_gates"},
    "Response": {"model", "spectral"},
    "Spectrum": {"model", "peaks"},
    "Thermal": {"model", "beta"},
    "Sweep": {"command", "varied"},
    "Levels": {"model", "energies"},
    "TrotterErrors": {"model", "initial", "rows"},
}
_FIGURES_KEYS = {"rows", "index", "passed"}


def load_result(path: str | PathLike[str]) -> Any:
    """The result in a file that `save`, `output=`, `-o` or `--json` wrote, in any release.

    It prints, plots and saves as it did. What JSON does not hold, such as a state or a circuit's
    gates, is None.
    """
    try:
        data = _read(Path(path))
        version = data.pop("format_version", FORMAT_VERSION)
        if type(version) is not int or version != FORMAT_VERSION:
            raise ValueError(
                f"it has format {version!r}, and this version reads format {FORMAT_VERSION}; "
                "upgrade Fermiloom"
            )
        return _rebuilt(_kind(data.pop("result", None), data), data)
    except ValueError as error:
        raise ValueError(f"cannot load {path}: {error}") from None


def _read(path: Path) -> dict[str, Any]:
    if path.is_dir():
        raise ValueError("it is a folder; give a .json file, or open a sweep with load_sweep")
    if not path.is_file():
        raise ValueError("there is no such file; give one that a result was saved to")
    try:
        data = json.loads(path.read_bytes())
    except OSError as error:
        raise ValueError(f"{error.strerror}; give a file that can be read") from None
    except (ValueError, RecursionError):
        raise ValueError("it is not JSON, or is cut short; give a result saved as .json") from None
    return data if isinstance(data, dict) else {}


def _kind(name: Any, data: dict[str, Any]) -> type[Result]:
    """A class of results is found under its public name."""
    if name is None and data.keys() <= _FIGURES_KEYS and "rows" in data:
        name = "Figures"
    name = name or next((name for name, keys in _TELLING_KEYS.items() if keys <= data.keys()), None)
    kind = getattr(import_module("fermiloom"), str(name), None)
    if isinstance(kind, type) and issubclass(kind, Result) and kind is not Result:
        return kind
    if "definition" in data:
        raise ValueError("it is one record of a folder; open a sweep's folder with load_sweep")
    if isinstance(name, str) and name.isidentifier():
        raise ValueError(f"this version has no result called {name}; upgrade Fermiloom")
    raise ValueError("it holds no result of Fermiloom; give a file that a result was saved to")


def _rebuilt(kind: type[Result], data: dict[str, Any]) -> Result:
    try:
        return record_from(kind, data)
    except (ValueError, OverflowError) as error:
        raise ValueError(
            f"{error}; give an undamaged result, or upgrade if a later Fermiloom saved it"
        ) from None
