"""A place for Numba's compiled kernels when neither the install nor the home can be written."""

import atexit
import os
import stat
import sys


def ensure_kernel_cache() -> None:
    """Point Numba at a private temporary folder if it has no other. This does not import it."""
    beside_sources = os.path.join(os.path.dirname(__file__), "__pycache__")
    places = os.environ.get("NUMBA_CACHE_DIR"), beside_sources, _user_cache()
    if any(place and _writable(place) for place in places):
        return
    try:
        folder = _private_folder()
    except OSError:
        return  # Nothing at all can be written, which Numba will say if a kernel is needed.
    os.environ["NUMBA_CACHE_DIR"] = folder
    if config := sys.modules.get("numba.core.config"):
        config.reload_config()


def _user_cache() -> str | None:
    """Where Numba looks after the sources' own folder."""
    if sys.platform == "win32":
        base = os.environ.get("LOCALAPPDATA", "")
    elif sys.platform == "darwin":
        base = os.path.expanduser("~/Library/Caches")
    else:
        base = os.environ.get("XDG_CACHE_HOME", os.path.expanduser("~/.cache"))
    return os.path.join(base, "numba") if os.path.isabs(base) else None


def _writable(folder: str) -> bool:
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK | os.X_OK)


def _private_folder() -> str:
    """The same folder on every run, if only this user can write it: Numba runs what it holds."""
    import shutil
    import tempfile
    from contextlib import suppress

    if sys.platform != "win32":
        folder = os.path.join(tempfile.gettempdir(), f"fermimap-kernels-{os.geteuid()}")
        with suppress(FileExistsError):
            os.mkdir(folder, 0o700)
        found = os.lstat(folder)
        private = found.st_uid == os.geteuid() and stat.S_IMODE(found.st_mode) & 0o777 == 0o700
        if private and stat.S_ISDIR(found.st_mode):
            return folder
    folder = tempfile.mkdtemp(prefix="fermimap-kernels-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
