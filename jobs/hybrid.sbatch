#!/usr/bin/env bash
# Betweenness on a few ranks with many threads each. Give each rank the cores of one socket.
# Usage: jobs/submit [SBATCH OPTION...] jobs/hybrid.sbatch GRAPH -o OUT [OPTION OF BC...]
#SBATCH --job-name=mrbc
#SBATCH --ntasks=4
#SBATCH --cpus-per-task=64
#SBATCH --time=01:00:00

# Slurm runs a copy of this file, so the others are found from where it was submitted.
: "${MRBC_JOBS:=$SLURM_SUBMIT_DIR/jobs}"
# shellcheck source=jobs/common.sh
source "$MRBC_JOBS/common.sh"

"${launch[@]}" "$MRBC" bc "$@"
