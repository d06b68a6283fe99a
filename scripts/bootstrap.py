"""Make .venv and install the project into it. Started by scripts/environment.sh."""

import fcntl
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
INSTALLED_CONFIG = VENV / "installed-setup.cfg"
INSTALLED_ROOT = VENV / "installed-root"


def is_here() -> bool:
    """Whether .venv was made for this folder: its scripts hold absolute paths."""
    return not INSTALLED_ROOT.exists() or INSTALLED_ROOT.read_text() == f"{ROOT}\n"


def has_pip() -> bool:
    check = [PYTHON, "-I", "-m", "pip", "--version"]
    return PYTHON.exists() and subprocess.run(check, capture_output=True).returncode == 0


def install() -> None:
    config = (ROOT / "setup.cfg").read_bytes()
    if not (is_here() and has_pip()):
        print(f"Making {VENV}", flush=True)
        shutil.rmtree(VENV, ignore_errors=True)
        venv.create(VENV, with_pip=True, symlinks=True)
    elif INSTALLED_CONFIG.exists() and INSTALLED_CONFIG.read_bytes() == config:
        return
    print("Installing Fermiloom and what it needs; the first time takes a few minutes.", flush=True)
    pip = [PYTHON, "-I", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--editable", ".[dev]"], cwd=ROOT, stdin=subprocess.DEVNULL, check=True)
    INSTALLED_ROOT.write_text(f"{ROOT}\n")
    INSTALLED_CONFIG.write_bytes(config)


if __name__ == "__main__":
    try:
        with open(__file__) as lock:
            # The system drops this lock however the process ends, so it never goes stale.
            fcntl.flock(lock, fcntl.LOCK_EX)
            install()
    except (subprocess.CalledProcessError, OSError) as error:
        sys.exit(f"The installation failed; run the script again to retry.\n{error}")
    except KeyboardInterrupt:
        sys.exit(130)
