#!/usr/bin/env bash
# Weak scaling: the graph doubles with the ranks. Writes weak-JOB.csv and .png.
# Usage: jobs/submit [SBATCH OPTION...] jobs/weak.sbatch [OPTION OF benches/scaling.py...]
#SBATCH --job-name=mrbc-weak
#SBATCH --ntasks=16
#SBATCH --cpus-per-task=64
#SBATCH --time=02:00:00
#SBATCH --exclusive

# Slurm runs a copy of this file, so the others are found from where it was submitted.
: "${MRBC_JOBS:=$SLURM_SUBMIT_DIR/jobs}"
# shellcheck source=jobs/common.sh
source "$MRBC_JOBS/common.sh"

sweep weak "$@"
