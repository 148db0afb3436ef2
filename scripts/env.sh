# Sourced by the other scripts. `install EXTRAS` builds sirfast into a virtual environment, made if
# it is not there, and activates it.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
venv=${SIRFAST_VENV:-.venv}

install() {
  [ -x "$venv/bin/python" ] || "${PYTHON:-python3}" -m venv "$venv"
  source "$venv/bin/activate"
  echo "Building sirfast into $venv" >&2
  python -m pip install --quiet --disable-pip-version-check \
    ${SIRFAST_CONSTRAINTS:+--constraint "$SIRFAST_CONSTRAINTS"} ".${1:+[$1]}"
}
