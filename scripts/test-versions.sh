#!/bin/sh
# Test the package alone, with the lowest or the highest versions that pyproject.toml allows.
# Usage, with uv installed: scripts/test-versions.sh 3.11 lowest-direct, or 3.14 highest
set -eu
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export VIRTUAL_ENV="$scratch/venv" OMP_NUM_THREADS=1

uv venv --quiet --python "$1" "$VIRTUAL_ENV"
uv pip install --quiet --only-binary :all: --resolution "$2" -r pyproject.toml
uv pip install --quiet --no-deps --editable .
uv pip install --quiet pytest pytest-xdist h5py nbformat numpydoc radon
uv pip list
"$VIRTUAL_ENV/bin/pytest" -n 2 tests adlib --ignore tests/book --ignore tests/site \
  --ignore tests/coursework
