//! Graphs in text files.
//!
//! The root reads the file once, in these steps, and alone holds every vertex's label.
//!
//! | step | modules |
//! | --- | --- |
//! | make clean lines of it | `unpack` and `members` for archives, `decode`, `lines` |
//! | tell its format | `detect`, and `foreign` for those that cannot be read |
//! | parse it | one per format, which share `table`, `xml`, `fields`, `column_names` and `weight` |
//! | number its vertices | `numbering`, `id_table`, `declared` |
//! | check its links, and spread them over the ranks | `collector`, `store` |
//!
//! A *link* is an arc or an edge. Its ends are *tickets*, the numbers that vertices have until the
//! end of the file settles their order.

pub(super) mod collector;
mod column_names;
mod declared;
mod decode;
mod detect;
mod dimacs;
pub(super) mod edge_list;
mod fields;
mod foreign;
mod gexf;
mod gml;
mod graphml;
pub(super) mod id_table;
mod konect;
mod ldbc;
pub(super) mod lines;
mod matrix;
mod matrix_market;
mod members;
mod metis;
pub(super) mod numbering;
mod pajek;
mod store;
pub(super) mod table;
#[cfg(test)]
mod tests;
mod tntp;
mod unpack;
mod vertex_lists;
pub(super) mod weight;
mod xml;

use std::path::Path;

use super::{Format, ReadOptions};
use crate::error::Result;
use crate::graph::Graph;
use crate::world::World;
use collector::{Collector, collect};
use lines::Lines;
use numbering::Vertices;

pub(crate) use vertex_lists::{read_vertex_list, read_vertex_weights};

pub(super) fn read_graph(world: &World, path: &Path, options: &ReadOptions) -> Result<Graph> {
    collect(world, options, |collector| Lines::read(path, |lines| parse(lines, collector)))
}

fn parse(lines: &mut Lines, collector: &mut Collector) -> Result<Vertices> {
    let (path, options) = (lines.place().path, collector.options);
    let format = options.format.map_or_else(|| detect::format(lines, options), Ok)?;
    log::debug!("reading {} as {format}", path.display());
    options.check_use(format, path)?;
    match format {
        Format::EdgeList | Format::Csv | Format::Tsv => edge_list::read(lines, collector),
        Format::Matrix => matrix::read(lines, collector),
        Format::MatrixMarket => matrix_market::read(lines, collector),
        Format::Metis => metis::read(lines, collector),
        Format::Dimacs => dimacs::read(lines, collector),
        Format::Konect => konect::read(lines, collector),
        Format::Ldbc => ldbc::read(lines, collector),
        Format::Tntp => tntp::read(lines, collector),
        Format::Graphml => graphml::read(lines, collector),
        Format::Gexf => gexf::read(lines, collector),
        Format::Gml => gml::read(lines, collector),
        Format::Pajek => pajek::read(lines, collector),
        Format::Parquet | Format::Hdf5 => unreachable!("{format} is not text"),
    }
}
