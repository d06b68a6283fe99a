# Sourced by the scripts. Sets $root and $bin, and installs into .venv when that is missing, was
# made for another folder or from another setup.cfg, or lacks the extra named in $extra.

root=$(CDPATH= cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd -P)
bin=$root/.venv/bin
extra=${extra-dev}

is_installed() {
    [ -x "$bin/python" ] && [ -f "$root/.venv/installed-setup.cfg" ] &&
        [ "$(<"$root/.venv/installed-setup.cfg")" = "$(<"$root/setup.cfg")" ] &&
        [ "$(<"$root/.venv/installed-root")" = "$root" ] &&
        { [ -z "$extra" ] || grep -qsx -e "$extra" -e dev "$root/.venv/installed-extras"; }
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
    "$python" -I "$root/scripts/bootstrap.py" $extra >&2
fi
