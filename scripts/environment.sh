# Sourced by the scripts. Sets $root and $bin, and installs into .venv when that is missing,
# was made for another folder, or was installed from another setup.cfg.

root=$(CDPATH= cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd -P)
bin=$root/.venv/bin

is_installed() {
    [ -x "$bin/python" ] && [ -f "$root/.venv/installed-setup.cfg" ] &&
        [ "$(<"$root/.venv/installed-setup.cfg")" = "$(<"$root/setup.cfg")" ] &&
        [ "$(<"$root/.venv/installed-root")" = "$root" ]
}

find_python() {
    local name
    for name in ${PYTHON:+"$PYTHON"} python3 python python3.{11..20}; do
        if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$name"
            return
        fi
    done
    echo "Fermiloom needs Python 3.11 or later. Install it, or set PYTHON to its path." >&2
    return 1
}

if ! is_installed; then
    python=$(find_python)
    "$python" -I "$root/scripts/bootstrap.py" >&2
fi
