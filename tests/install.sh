#!/usr/bin/env bash
# Usage: tests/install.sh FOLDER
# Installs into FOLDER from the committed repository and from the packaged crate, and runs both.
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
