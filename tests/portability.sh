#!/usr/bin/env bash
# Usage: tests/portability.sh mpich FOLDER   builds there against MPICH and a serial HDF5, and runs
#        tests/portability.sh tcp            runs $MRBC over Open MPI's TCP transport on loopback
set -euo pipefail
cd "$(dirname "$0")/.."

case $1 in
mpich)
    mkdir -p "$2/pkgconfig"
    ln -sf /usr/lib/*/pkgconfig/hdf5-serial.pc "$2/pkgconfig/hdf5.pc"
    MPICC=mpicc.mpich PKG_CONFIG_PATH=$2/pkgconfig CARGO_PROFILE_DEV_OPT_LEVEL=0 \
        cargo build --locked --target-dir "$2"
    MRBC=$2/debug/mrbc
    libraries=$(ldd "$MRBC")
    [[ $libraries == *libmpich* && $libraries == *libhdf5_serial* && $libraries != *libmpi.so* ]]
    launch=(env "UCX_TLS=self,sm" mpirun.mpich -launcher fork -hosts 127.0.0.1 -iface lo -n 3)
    ;;
tcp)
    launch=(mpirun --mca pml ob1 --mca btl "self,tcp" --mca btl_tcp_if_include lo
        --mca oob_tcp_if_include lo -n 3)
    ;;
esac

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
run() { timeout 300 "${launch[@]}" "$MRBC" "$@" --quiet; }

run generate kronecker --scale 7 --weighted -o graph.h5
run bc graph.h5 --verify -o scores.h5 --top 3 --stats stats.json
grep '"ranks": 3' stats.json
run bc graph.h5 --verify --top 0 --schedule pipelined --edges
run bc graph.h5 --verify --top 0 --weighted --replicas 3 --checkpoint run.ckpt
run apsp graph.h5 --counts --predecessors -o paths.h5

# SIGUSR1 must reach mrbc, although MPICH installs a handler of its own. Saving after each source
# makes the run last.
run generate random --vertices 20000 --degree 2 -o long.h5
timeout 300 "${launch[@]}" "$MRBC" bc long.h5 --quiet --batch 1 --checkpoint long.ckpt \
    --checkpoint-every 0 &
job=$!
until [[ -e long.ckpt ]]; do kill -0 $job && sleep 0.1 || exit 1; done
kill -USR1 "$(pgrep -P $job)"
status=0
wait $job || status=$?
((status == 75))
echo "$1: every run agrees with sequential Brandes."
