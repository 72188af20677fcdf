//! Graphs in text files.
//!
//! The root reads the file once. `decode` and `lines` make it clean text, one module a format
//! parses that, and the `collector` checks what they find and passes it to the `store`, which
//! spreads it over the ranks and builds the graph. The root alone holds every vertex's label.

mod collector;
mod declared;
mod decode;
mod detect;
mod dimacs;
mod edge_list;
mod gml;
mod graphml;
mod id_table;
mod konect;
mod ldbc;
mod lines;
mod matrix_market;
mod metis;
mod numbering;
mod pajek;
mod store;
#[cfg(test)]
mod tests;
mod weight;
mod xml;

use std::path::Path;

use super::{Format, ReadOptions, Weights};
use crate::error::{Error, Result};
use crate::graph::{Graph, Orientation};
use crate::world::World;
use collector::Collector;
use lines::Lines;
use numbering::Vertices;
use store::{Kind, Store};

pub(super) fn read_graph(world: &World, path: &Path, options: &ReadOptions) -> Result<Graph> {
    let mut store = Store::new(&world.comm);
    let parsed = store.fill(|store| {
        let mut collector = Collector::new(world, options, store);
        let vertices = parse(path, &mut collector)?;
        if collector.saw_weights && options.weights() == Weights::Ignore {
            log::info!("the file's weights are ignored; pass --weighted to use them as lengths");
        }
        Ok((vertices, collector.undirected))
    })?;
    let (vertices, undirected) = parsed.unwrap_or((Vertices::from_one(0), false));

    let (arcs, edges) = (store.count(Kind::Arc), store.count(Kind::Edge));
    let undirected = world.comm.any(undirected) || (edges > 0 && arcs == 0);
    let orientation = match (options.directed, undirected) {
        (Some(false), _) | (None, true) => Orientation::Undirected,
        (Some(true), true) => {
            log::info!("the file is undirected, so with --directed each edge is an arc both ways");
            Orientation::BothWays
        }
        (_, false) => Orientation::Directed,
    };
    if orientation == Orientation::Directed && edges > 0 {
        log::info!("the file mixes {arcs} arcs and {edges} edges; each edge is an arc both ways");
    }
    let weighted = store.has_weights() || options.weighted;
    store.assemble(world, vertices, orientation, weighted)
}

fn parse(path: &Path, collector: &mut Collector) -> Result<Vertices> {
    let lines = &mut Lines::open(path)?;
    let format = collector.options.format.map_or_else(|| detect::format(lines), Ok)?;
    log::debug!("reading {} as {format}", path.display());
    check_flags(format, collector.options).map_err(|flag| {
        Error::usage(format!("{flag} does not apply to {}, read as {format}", path.display()))
    })?;
    match format {
        Format::EdgeList => edge_list::read(lines, collector),
        Format::MatrixMarket => matrix_market::read(lines, collector),
        Format::Metis => metis::read(lines, collector),
        Format::Dimacs => dimacs::read(lines, collector),
        Format::Konect => konect::read(lines, collector),
        Format::Ldbc => ldbc::read(lines, collector),
        Format::Graphml => graphml::read(lines, collector),
        Format::Gml => gml::read(lines, collector),
        Format::Pajek => pajek::read(lines, collector),
        Format::Hdf5 => unreachable!("HDF5 is not text"),
    }
}

/// Fails with the name of a flag that the format would ignore.
fn check_flags(format: Format, options: &ReadOptions) -> Result<(), &'static str> {
    let has_columns = matches!(format, Format::EdgeList | Format::Konect | Format::Ldbc);
    let has_attributes = matches!(format, Format::Graphml | Format::Gml);
    let flags = [
        ("--source-column", &options.source_column, has_columns),
        ("--target-column", &options.target_column, has_columns),
        ("--weight-column", &options.weight_column, has_columns || has_attributes),
        ("--group", &options.group, false),
    ];
    let idle = flags.into_iter().find(|(_, value, applies)| value.is_some() && !applies);
    idle.map_or(Ok(()), |(flag, ..)| Err(flag))
}

/// The lines of a list of ids or names that are not blank, trimmed and unquoted, each after its
/// line number. Comments are among them, since a name may start with `#`.
pub(crate) fn read_list(path: &Path) -> Result<Vec<(u64, String)>> {
    let (mut lines, mut list) = (Lines::open(path)?, Vec::new());
    while let Some((line, place)) = lines.next()? {
        let line = line.trim();
        match line.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(inside) => list.push((place.line, inside.replace("\"\"", "\""))),
            None if line.is_empty() => {}
            None => list.push((place.line, line.to_owned())),
        }
    }
    Ok(list)
}
