//! Tests of the `mrbc` program, alone and under a real `mpirun`. One binary links faster than many.

mod checkpoints;
mod closeness;
mod commands;
mod congest;
mod generate;
mod hdf5_graphs;
mod hierarchy;
mod launchers;
mod limits;
mod memory;
mod old_checkpoints;
mod outputs;
mod partition;
mod path_outputs;
mod paths;
mod questions;
mod scaling;
mod schedules;
mod scores;
mod support;
mod text_formats;
mod weights;
