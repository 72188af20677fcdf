# shellcheck shell=bash
# What every job script does first. It sets `launch` to the srun command for mrbc.
set -euo pipefail

# shellcheck source=jobs/site.sh
source "$MRBC_JOBS/site.sh"
if [[ -n $MRBC_MODULES ]]; then
    # shellcheck disable=SC2086 # One word per module.
    module load $MRBC_MODULES
fi
export MRBC

# Some Slurm versions do not pass --cpus-per-task on to srun. Without --kill-on-bad-exit, the other
# ranks would wait until the time limit for one that had been killed.
# shellcheck disable=SC2034 # The job scripts use it.
launch=(srun --mpi="$MRBC_MPI_PLUGIN" --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" --kill-on-bad-exit)

# sweep strong|weak [OPTION...]: doubles the ranks up to the job's size.
sweep() {
    MRBC_LAUNCHER="${launch[*]} --ntasks={ranks}" "$MRBC_PYTHON" "$MRBC_JOBS/../benches/scaling.py" "$1" \
        --max-ranks "$SLURM_NTASKS" --threads "${SLURM_CPUS_PER_TASK:-1}" \
        --output "$1-$SLURM_JOB_ID" "${@:2}"
}
