"""Make .venv and install the project into it, with any extras named. See environment.sh."""

import fcntl
import re
import shutil
import subprocess
import sys
import time
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
INSTALLED_CONFIG = VENV / "installed-setup.cfg"
INSTALLED_ROOT = VENV / "installed-root"
INSTALLED_EXTRAS = VENV / "installed-extras"


def is_here() -> bool:
    """Whether .venv was made for this folder: its scripts hold absolute paths."""
    return not INSTALLED_ROOT.exists() or INSTALLED_ROOT.read_text() == f"{ROOT}\n"


def has_pip() -> bool:
    check = [PYTHON, "-I", "-m", "pip", "--version"]
    return PYTHON.exists() and subprocess.run(check, capture_output=True).returncode == 0


def by_uv(target: str) -> bool:
    """Whether uv is there, and did it. It reads none of pip's settings."""
    if not (uv := shutil.which("uv")):
        return False
    command = [uv, "pip", "install", "--python", PYTHON, "--editable", target]
    if subprocess.run(command, cwd=ROOT, stdin=subprocess.DEVNULL).returncode == 0:
        return True
    print("uv did not succeed; trying pip.", flush=True)
    return False


def by_pip(target: str) -> None:
    """Show each package that pip fetches, and all that it said only if it fails."""
    command = [PYTHON, "-I", "-m", "pip", "install", "--disable-pip-version-check", "-e", target]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    said, count, start = [], 0, time.monotonic()
    with subprocess.Popen(command, cwd=ROOT, text=True, errors="replace", **pipes) as pip:
        for line in pip.stdout or ():
            said.append(line)
            if fetched := re.match(r"Collecting ([\w.-]+)", line):
                count += 1
                if sys.stdout.isatty():
                    print(f"\r\033[KFetching package {count}: {fetched[1]}", end="", flush=True)
                elif count % 20 == 0:
                    print(f"Fetched {count} packages", flush=True)
            elif line.startswith("Installing collected"):
                clear, total = "\r\033[K" * sys.stdout.isatty(), line.count(",") + 1
                print(f"{clear}Unpacking {total} of them", flush=True)
    if pip.returncode:
        print("", *said[-30:], sep="", end="")
        raise subprocess.CalledProcessError(pip.returncode, "pip install")
    print(f"Installed in {time.monotonic() - start:.0f} s", flush=True)


def install(extras: set[str]) -> None:
    config = (ROOT / "setup.cfg").read_bytes()
    if not (is_here() and has_pip()):
        print(f"Making {VENV}", flush=True)
        shutil.rmtree(VENV, ignore_errors=True)
        venv.create(VENV, with_pip=True, symlinks=True)
    earlier = set(INSTALLED_EXTRAS.read_text().split()) if INSTALLED_EXTRAS.exists() else set()
    if extras <= earlier and INSTALLED_CONFIG.exists() and INSTALLED_CONFIG.read_bytes() == config:
        return
    extras |= earlier | ({"chemistry", "cluster"} if "all" in extras else set())
    named = f"[{','.join(sorted(extras))}]" if extras else ""
    print(f"Installing fermiloom{named} and what it needs.", flush=True)
    if not by_uv(f".{named}"):
        by_pip(f".{named}")
    INSTALLED_ROOT.write_text(f"{ROOT}\n")
    INSTALLED_EXTRAS.write_text("".join(f"{extra}\n" for extra in sorted(extras)))
    INSTALLED_CONFIG.write_bytes(config)


if __name__ == "__main__":
    try:
        with open(__file__) as lock:
            # The system drops this lock however the process ends, so it never goes stale.
            fcntl.flock(lock, fcntl.LOCK_EX)
            install(set(sys.argv[1:]))
    except (subprocess.CalledProcessError, OSError) as error:
        sys.exit(f"The installation failed; run the script again to retry.\n{error}")
    except KeyboardInterrupt:
        sys.exit(130)
