#!/usr/bin/env bash
# Usage: tests/install.sh FOLDER
# Installs into FOLDER the program, from the committed repository and from the packaged crate, and
# the Python package, from a wheel, an sdist and the repository. Then each scores a graph.
set -euo pipefail
cd "$(dirname "$0")/.."

# What is checked is that every file is there, so an unoptimised build will do.
export CARGO_TARGET_DIR=$1/build CARGO_PROFILE_DEV_OPT_LEVEL=0
crate=$(mktemp -d)
trap 'rm -rf "$crate"' EXIT

cargo install --debug --force --root "$1/from-git" --git "file://$PWD"
cargo package --no-verify --allow-dirty
tar -xf "$CARGO_TARGET_DIR"/package/mrbc-*.crate -C "$crate" --strip-components=1
cargo install --debug --force --root "$1/from-crate" --path "$crate"

for mrbc in "$1"/from-{git,crate}/bin/mrbc; do
    "$mrbc" generate grid --rows 9 --cols 9 -o "$crate/grid.h5"
    mpirun -n 2 "$mrbc" bc "$crate/grid.h5" --verify --top 1
done

export MATURIN_PEP517_ARGS="--profile dev" PIP_DISABLE_PIP_VERSION_CHECK=1
python3 -m venv --clear "$1/venv"
python=$1/venv/bin/python
"$python" -m pip install --quiet maturin networkx
"$python" -m pip wheel --quiet --no-deps --wheel-dir "$crate/dist" .
"$1/venv/bin/maturin" sdist --out "$crate/dist"

repository=$PWD
cd "$crate"
for package in dist/mrbc-*-abi3-*.whl dist/mrbc-*.tar.gz "git+file://$repository"; do
    "$python" -m pip install --quiet --no-cache-dir "$package"
    "$python" - <<'END'
import mrbc, networkx as nx

path = nx.path_graph(5)
assert mrbc.betweenness(path).array.tolist() == [0, 3, 4, 3, 0]
assert nx.betweenness_centrality(path, normalized=False, backend="mrbc")[2] == 4
END
    "$python" -m pip uninstall --quiet --yes mrbc
    echo "installed and ran $package"
done
