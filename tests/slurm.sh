#!/usr/bin/env bash
# Runs every script of jobs/, and the other ways to start mrbc, on a private one-node Slurm that
# listens on loopback only.
# It needs root and two cores, and takes a few minutes. `make test-slurm` runs it.
set -euo pipefail

jobs=$(cd "$(dirname "$0")/../jobs" && pwd)
work=$(mktemp -d)
daemons=()
finish() {
    local status=$?
    ((status == 0)) || tail -n 20 "$work"/*.log "$work"/*.out || true
    scancel --user=root 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$work"
}
trap finish EXIT
cd "$work"

start_slurm() {
    chmod 755 "$work"
    mkdir state spool
    head -c 128 /dev/urandom >munge.key
    chmod 600 munge.key
    export SLURM_CONF=$work/slurm.conf
    cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket,cred_expire=10
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=4000
PartitionName=test Nodes=localhost Default=YES
CONF
    munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
        --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" >munge.log 2>&1 &
    daemons+=($!)
    await 10 test -S munge.socket
    slurmctld -D >slurmctld.log 2>&1 &
    daemons+=($!)
    slurmd -D -N localhost >slurmd.log 2>&1 &
    daemons+=($!)
    await 60 node_is_idle
}

node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

# await SECONDS COMMAND...
await() {
    local deadline=$((SECONDS + $1))
    until "${@:2}"; do
        ((SECONDS < deadline)) || { echo "gave up waiting for: ${*:2}" >&2 && return 1; }
        sleep 0.5
    done
}

export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_mpi_yield_when_idle=1
start_slurm
"$MRBC" generate kronecker --scale 10 -q -o small.h5

echo "A hybrid run"
# The node claims four CPUs whatever it has, so the threads are asked for.
"$jobs/submit" --wait --ntasks=2 --cpus-per-task=2 --output=hybrid.out \
    "$jobs/hybrid.sbatch" small.h5 -o scores.h5 --verify --threads 2
grep '2 ranks × 2 threads' hybrid.out
grep verified hybrid.out

echo "srun without an MPI plugin"
if srun --ntasks=2 --mpi=none "$MRBC" bc small.h5 2>separate.out; then exit 1; fi
[[ $(grep -c '2 separate jobs' separate.out) == 1 ]]

echo "srun with a plugin that Open MPI cannot use"
if timeout 60 srun --ntasks=2 --mpi=pmi2 "$MRBC" bc small.h5 2>pmi2.out; then exit 1; fi
[[ $(grep -c -- '--mpi=pmix' pmi2.out) == 1 ]]

echo "--help and --version, which need no plugin"
[[ $(srun --ntasks=2 --mpi=pmi2 "$MRBC" --version) == "$("$MRBC" --version)" ]]
srun --ntasks=2 --mpi=none "$MRBC" --help >help.out
[[ $(grep -c Usage: help.out) == 1 ]]

# `./scores RANKS [LAUNCHER...]` fails unless the run has that many ranks and the right scores.
cat >scores <<'SCRIPT'
#!/usr/bin/env bash
set -euo pipefail
timeout 60 "${@:2}" "$MRBC" bc small.h5 -q --verify --top 0 --stats - | grep "\"ranks\": $1,"
SCRIPT
chmod +x scores

echo "Two runs in one step"
for plugin in none pmi2 pmix; do
    srun --ntasks=1 --mpi=$plugin sh -c './scores 1 && ./scores 1'
done

echo "An interactive shell, and what is started from it"
cat >interactive <<'SCRIPT'
#!/usr/bin/env bash
set -euxo pipefail
((SLURM_PROCID == 0)) || exit 0
"$MRBC" --version
./scores 1
./scores 1
./scores 2 mpirun -n 2
./scores 2 srun --overlap --ntasks=2 --mpi=pmix
sbatch --wait --ntasks=2 --output=submitted.out --wrap './scores 1 && ./scores 2 srun --mpi=pmix'
touch interactive.done
SCRIPT
chmod +x interactive
for plugin in none pmix; do
    # `script` gives srun the terminal that --pty needs.
    timeout 200 script --quiet --return interactive.out \
        --command "srun --ntasks=2 --mpi=$plugin --pty ./interactive" </dev/null >/dev/null
    rm interactive.done
done

echo "A rank that runs out of memory ends the step"
status=0
# shellcheck disable=SC2016 # Each task expands these.
timeout 60 srun --ntasks=2 --mpi=pmix bash -c '((SLURM_PROCID == 0)) || ulimit -v 500000
    exec "$MRBC" generate random --vertices 150000000 --arcs 9 --memory 9G -o large.h5' \
    2>memory.out || status=$?
((status != 0 && status != 124))
[[ $(grep -c 'out of memory' memory.out) == 1 ]]

echo "Scaling sweeps"
for sweep in strong weak; do
    "$jobs/submit" --wait --ntasks=2 --cpus-per-task=1 --output=$sweep.out \
        "$jobs/$sweep.sbatch" --scale 10 --repeats 1
    [[ $(cat $sweep-*.csv | wc -l) == 3 ]]
    ls $sweep-*.png
done

echo "A run that is warned of its time limit, and requeues itself"
# Saving after each source makes a small graph last until Slurm's warning, which is due at once.
"$MRBC" generate random --vertices 15000 --degree 2 -q -o long.h5
"$MRBC" bc long.h5 -q --top 20 >expected.txt
cat >slow-once <<SCRIPT
#!/bin/sh
[ -n "\${SLURM_RESTART_COUNT:-}" ] || set -- "\$@" --batch 1 --checkpoint-every 0 --quiet
exec "$MRBC" "\$@"
SCRIPT
chmod +x slow-once
job=$(MRBC=$work/slow-once "$jobs/submit" --parsable --ntasks=2 --cpus-per-task=1 --time=3 \
    --signal=B:USR1@170 --output=long.out "$jobs/long.sbatch" long.ckpt long.h5 -o long.csv --top 20)
await 120 grep -s requeueing long.out
scontrol update JobId="$job" TimeLimit=30
# Slurm kills a job that starts again before its old credential has expired.
sleep 15
await 30 scontrol update JobId="$job" StartTime=now
await 240 queue_is_empty
grep 'resuming from' long.out
diff <(tail -n 21 long.out) expected.txt
echo "Every job ran."
