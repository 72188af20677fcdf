# shellcheck shell=bash
# Your cluster's settings. This is the only file in jobs/ that should need a change.
# Each can also be set in the environment.

# What every job is submitted with, such as "--partition=compute --account=myproject".
: "${MRBC_SBATCH_OPTIONS:=}"

# The modules that mrbc was built with, such as "gcc openmpi hdf5".
: "${MRBC_MODULES:=}"

# How Slurm starts this MPI: pmix for Open MPI, pmi2 for MPICH. `srun --mpi=list` has the choices.
: "${MRBC_MPI_PLUGIN:=pmix}"

# The program, and a Python that has matplotlib, which only the scaling sweeps need.
: "${MRBC:=mrbc}"
: "${MRBC_PYTHON:=python3}"
