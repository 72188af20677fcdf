#!/usr/bin/env bash
# A run that outlasts its time limit: it saves ten minutes before the end, and requeues itself.
# Usage: jobs/submit [SBATCH OPTION...] jobs/long.sbatch CHECKPOINT GRAPH -o OUT [OPTION OF BC...]
#SBATCH --job-name=mrbc-long
#SBATCH --ntasks=4
#SBATCH --cpus-per-task=64
#SBATCH --time=12:00:00
#SBATCH --signal=B:USR1@600
#SBATCH --requeue
#SBATCH --open-mode=append

# Slurm runs a copy of this file, so the others are found from where it was submitted.
: "${MRBC_JOBS:=$SLURM_SUBMIT_DIR/jobs}"
# shellcheck source=jobs/common.sh
source "$MRBC_JOBS/common.sh"

warned=false
"${launch[@]}" "$MRBC" bc "${@:2}" --checkpoint "$1" &
run=$!
# srun passes the signal on to every rank.
trap 'warned=true; kill -USR1 "$run"' USR1

# The trap ends a wait early, so wait until the run itself is over.
status=0
while kill -0 "$run" 2>/dev/null; do wait "$run" || true; done
wait "$run" || status=$?

# After the warning any failure counts as a stop, since --kill-on-bad-exit may kill a rank before
# it can exit with 75. A real fault comes again in the next attempt, unwarned, and ends the job.
if ((status == 75)) || [[ $status != 0 && $warned == true ]]; then
    echo "Stopped at a checkpoint; requeueing job $SLURM_JOB_ID."
    scontrol requeue "$SLURM_JOB_ID"
    exit 0
fi
exit "$status"
