"""A folder of JSON records, each named by a hash of what defines it, and written only once."""

import base64
import hashlib
import json
import os
import tempfile
import uuid
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fermiloom.files import write_atomically
from fermiloom.version import __version__

if TYPE_CHECKING:
    import numpy as np

FORMAT_VERSION = 1
_PACKAGES = (
    *("numpy", "scipy", "numba", "pyscf", "cirq-core", "openfermion", "qsimcirq"),
    *("qiskit", "qiskit-aer", "qiskit-ibm-runtime"),
)


@dataclass(frozen=True)
class Record:
    """A `value`, the `definition` of the work that gave it, and the packages that did the work."""

    format_version: int
    definition: dict[str, Any]
    seed: int | None
    versions: dict[str, str]
    value: Any


def key_of(definition: Mapping[str, Any]) -> str:
    """The SHA-256 of plain JSON data, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(definition, sort_keys=True).encode()).hexdigest()


def packed(array: "np.ndarray") -> dict[str, Any]:
    """An array of numbers as JSON data, bit for bit: its bytes, deflated, in Base64."""
    content = base64.b64encode(zlib.compress(array.tobytes(), 1)).decode()
    return {"dtype": array.dtype.str, "shape": list(array.shape), "bytes": content}


def unpacked(data: Mapping[str, Any]) -> "np.ndarray":
    """The inverse of `packed`."""
    import numpy as np

    content = bytearray(zlib.decompress(base64.b64decode(data["bytes"])))
    return np.frombuffer(content, data["dtype"]).reshape(data["shape"])


@dataclass(frozen=True)
class Store:
    """Any number of processes may share a folder: of two that save one record, the first wins."""

    folder: Path

    def path(self, definition: Mapping[str, Any]) -> Path:
        """Where the record is, or will be."""
        return self.folder / f"{key_of(definition)}.json"

    def load(self, definition: Mapping[str, Any]) -> Record | None:
        """The record, if it has been saved."""
        path = self.path(definition)
        with suppress(FileNotFoundError):  # Another process may discard it at any moment.
            return _read(path) if path.exists() else None
        return None

    def save(self, definition: Mapping[str, Any], value: Any) -> Record:
        """Put a record on disk unless it is there, and return the one that the store now holds."""
        self.add(definition, value)
        return _read(self.path(definition))

    def add(
        self, definition: Mapping[str, Any], value: Any, *, versions: dict[str, str] | None = None
    ) -> bool:
        """Put a record on disk unless it is there, and say whether this call did so.

        The definition's `seed`, if it has one, is the record's. `versions` are those of the
        process that did the work, if that was another.
        """
        versions = versions or installed_versions()
        record = Record(FORMAT_VERSION, dict(definition), definition.get("seed"), versions, value)
        path, draft = self.path(definition), self.folder / f".{uuid.uuid4().hex}.part"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            try:
                write_atomically(draft, json.dumps(vars(record)) + "\n")
                return _publish(draft, path)
            finally:
                draft.unlink(missing_ok=True)
        except OSError as error:
            raise self._unwritable(error) from error
        except ValueError as error:
            # The draft's name would mean nothing to a reader.
            if isinstance(error.__cause__, OSError):
                raise self._unwritable(error.__cause__) from error
            raise

    def renew(self, definition: Mapping[str, Any], value: Any, versions: dict[str, str]) -> None:
        """Replace a record in one step, and keep the old one in the folder `superseded`."""
        path, old = self.path(definition), Store(self.folder / "superseded")
        record = Record(FORMAT_VERSION, dict(definition), definition.get("seed"), versions, value)
        old.require_writable()
        earlier = path.read_bytes()
        write_atomically(old.folder / f"{hashlib.sha256(earlier).hexdigest()}.json", earlier)
        write_atomically(path, json.dumps(vars(record)) + "\n")

    def discard(self, definition: Mapping[str, Any]) -> None:
        """Remove a record that has served its purpose, if it is there."""
        self.path(definition).unlink(missing_ok=True)

    def require_writable(self) -> None:
        """Make the folder, so that one which cannot be written is refused before any work."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self.folder).close()
        except OSError as error:
            raise self._unwritable(error) from error

    def __iter__(self) -> Iterator[Record]:
        return map(_read, sorted(self.folder.glob("[0-9a-f]" * 64 + ".json")))

    def _unwritable(self, error: OSError) -> ValueError:
        return ValueError(
            f"cannot store results in {self.folder}: {error.strerror}; choose another folder"
        )


def _publish(draft: Path, path: Path) -> bool:
    try:
        os.link(draft, path)  # Unlike a rename, a link never replaces a file.
    except FileExistsError:
        return False
    except OSError:
        # Without hard links, a record saved in this very instant gives way to its whole twin.
        if path.exists():
            return False
        draft.replace(path)
    # Windows and some network file systems cannot flush a folder.
    with suppress(OSError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
    return True


def _read(path: Path) -> Record:
    try:
        fields = json.loads(path.read_bytes())
        if (version := fields["format_version"]) == FORMAT_VERSION:
            return Record(**fields)
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"{path} is damaged; restore it, or delete it to redo its work") from error
    raise ValueError(
        f"{path} has format version {version}, and this Fermiloom reads {FORMAT_VERSION}; "
        "upgrade, or choose another folder"
    )


@cache
def installed_versions() -> dict[str, str]:
    """Of the packages that bear on a result."""
    versions = {"fermiloom": __version__}  # A checkout's metadata may be stale.
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions
