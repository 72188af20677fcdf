//! Tests of the `mrbc` program, alone and under a real `mpirun`. One binary links faster than many.

mod congest;
mod generate;
mod hdf5_graphs;
mod support;
mod text_formats;
