# Sourced by the other scripts. use_environment NAME makes .venv-NAME from requirements/NAME.txt,
# unless it is up to date, and puts it first on PATH.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cd "$root"

find_python() {
    local candidate
    for candidate in ${PYTHON:-python3 python3.13 python3.12 python3.11 python}; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "Floorline needs Python 3.11 or later. Install it, or name it in PYTHON." >&2
    return 1
}

use_environment() {
    local venv="$root/.venv-$1" pins="requirements/$1.txt" stamp python
    stamp="$root ${PYTHON:-} $(cat "$pins" pyproject.toml | cksum)"
    if [ "$(cat "$venv/stamp" 2>/dev/null)" != "$stamp" ]; then
        python=$(find_python)
        echo "Setting up $venv" >&2
        "$python" -m venv --clear "$venv"
        "$venv/bin/python" -m pip install --quiet --no-compile --no-deps -r "$pins" >&2
        "$venv/bin/python" -m pip install --quiet --no-deps --editable . >&2
        echo "$stamp" >"$venv/stamp"
    fi
    export PATH="$venv/bin:$PATH"
    # Modules are compiled on first use. If that is not kept, each process takes 3 s longer to start.
    unset PYTHONDONTWRITEBYTECODE
}
