//! Turns a stored sparse matrix into a [`Graph`]. Each rank reads only its slice.
//!
//! CSR with clean, sorted rows is already a graph, and is read in place at 8 bytes per arc. Any
//! other matrix goes through an [`Assembly`] a piece at a time.

use std::path::Path;

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::entries::Slice;
use super::labels;
use super::layouts::{self, Lines, SparseMatrix, Symmetry, Values};
use super::node::Node;
use crate::comm::Comm;
use crate::error::{Error, Result};
use crate::formats::{Format, ReadOptions, Weights};
use crate::graph::{Arc, Assembly, Blocks, Graph, Lengths, Orientation, Size};
use crate::world::World;

pub(crate) fn read_graph(world: &World, path: &Path, options: &ReadOptions) -> Result<Graph> {
    let comm = &world.comm;
    options.check_use(Format::Hdf5, path)?;
    let lengths = options.lengths()?;
    let root = comm.agree(Node::root(path))?;
    let matrix = comm.agree(layouts::find(&root, options.group.as_deref()))?;
    let is_directed = options.directed.unwrap_or(matrix.symmetry == Symmetry::General);
    let reading = Reading {
        world,
        weights: comm.agree(weights_to_read(&matrix, options))?,
        orientation: match (matrix.symmetry, is_directed) {
            (Symmetry::BothArcs, _) | (Symmetry::General, true) => Orientation::Directed,
            (_, true) => Orientation::BothWays,
            (_, false) => Orientation::Undirected,
        },
        matrix: &matrix,
        lengths,
    };
    reading.check_fits()?;
    let mut graph = match reading.in_place()? {
        Some(graph) => graph,
        None => reading.by_assembly()?,
    };
    graph.directed = is_directed;

    if matrix.symmetry == Symmetry::BothArcs && !is_symmetric(comm, &graph) {
        let problem = "it says that the graph is undirected, but some arc lacks a reverse of the \
                       same weight; store both, or set it to 1";
        return Err(matrix.node.attribute_fault("directed", problem));
    }
    if !comm.any(root.has_attribute("mrbc_content")) {
        reading.point_out_surprises(&graph, options)?;
    }
    Ok(graph)
}

/// The rule under which weights are read, or `None` if the graph will have none.
fn weights_to_read(matrix: &SparseMatrix, options: &ReadOptions) -> Result<Option<Weights>> {
    let rule = options.weights();
    let lacking = |reason| matrix.node.fault(format!("{reason}; leave out `weighted`"));
    match (&matrix.values, rule) {
        (Values::Boolean(_), Weights::Require) if matrix.entry_count == 0 => return Ok(Some(rule)),
        (Values::Boolean(_), Weights::Require) => return Err(lacking("it has no weights")),
        (Values::Unusable(reason), Weights::Require) => return Err(lacking(reason)),
        (_, Weights::Require) => return Ok(Some(rule)),
        (Values::Boolean(_), _) => {}
        (Values::Unusable(reason), _) => log::info!("the matrix gives no weights: {reason}"),
        // Binsparse stores a pattern as one value of 1.
        (Values::Same(value), _) if value.reals(0..1)? == [1.0] => {}
        (_, Weights::Keep) => return Ok(Some(rule)),
        (_, Weights::Ignore) => log::info!("the file's weights are ignored; `weighted` uses them"),
    }
    Ok(None)
}

struct Reading<'a> {
    world: &'a World,
    matrix: &'a SparseMatrix<'a>,
    weights: Option<Weights>,
    lengths: Lengths,
    orientation: Orientation,
}

impl Reading<'_> {
    fn check_fits(&self) -> Result<()> {
        let size = Size {
            vertices: self.matrix.size,
            arcs: u128::from(self.matrix.entry_count) * self.orientation.arcs_each() as u128,
            weighted: self.weights.is_some(),
            extra_vertex_bytes: labels::bytes_each(self.matrix.labels.as_ref()),
        };
        size.check_fits(self.world).map_err(|error| self.naming_file(error))
    }

    fn naming_file(&self, error: Error) -> Error {
        Error::new(error.kind(), self.matrix.node.fault(error))
    }

    fn slice(&self) -> Result<Slice<'_>> {
        let comm = &self.world.comm;
        comm.agree(Slice::open(comm, self.matrix, self.weights, &self.lengths))
    }

    /// Whether each stored line is a row of the graph, but for its order, repeats and loops.
    fn is_by_tail(&self) -> bool {
        let is_csr =
            matches!(self.matrix.lines, Lines::Compressed { .. }) && !self.matrix.by_column;
        is_csr && self.orientation == Orientation::Directed
    }

    /// The graph, if the matrix can serve as it is.
    fn in_place(&self) -> Result<Option<Graph>> {
        if !self.is_by_tail() || !self.lengths.changes_nothing() {
            return Ok(None);
        }
        let (comm, slice) = (&self.world.comm, self.slice()?);
        let labels = labels::read(comm, self.matrix.labels.as_ref(), slice.lines.clone())?;
        let rows = comm.agree(slice.into_rows())?;
        let all_clean = !comm.any(rows.is_none());
        Ok(rows.filter(|_| all_clean).map(|rows| Graph::from_share(comm, labels, rows, true)))
    }

    fn by_assembly(&self) -> Result<Graph> {
        let (comm, slice) = (&self.world.comm, self.slice()?);
        let blocks = if self.is_by_tail() {
            Blocks::from_lengths(comm.gather(slice.lines.end - slice.lines.start))
        } else {
            Blocks::even(self.matrix.size, comm.size())
        };
        let block = blocks.range(comm.rank());
        let assembly = Assembly::new(self.world, blocks, self.orientation, self.weights.is_some());
        let mut assembly = assembly.map_err(|error| self.naming_file(error))?;
        let labels = labels::read(comm, self.matrix.labels.as_ref(), block)?;

        let mut outcome = Ok(());
        let until_fault = |piece| slice.arcs(piece).map_err(|fault| outcome = Err(fault)).ok();
        let mut lengths = self.lengths.clone();
        let arcs = slice.pieces().map_while(until_fault).flatten();
        assembly.add(arcs.filter_map(|arc| Some(Arc { weight: lengths.of(arc.weight)?, ..arc })));
        comm.agree(outcome)?;
        lengths.report(comm);
        drop(slice);
        Ok(assembly.finish(labels))
    }

    /// Logs where another program's matrix may not mean what its owner thinks.
    fn point_out_surprises(&self, graph: &Graph, options: &ReadOptions) -> Result<()> {
        let comm = &self.world.comm;
        let zeros = comm.sum(comm.agree(self.slice()?.count_zeros())?);
        if zeros > 0 && self.lengths.changes_nothing() {
            log::warn!(
                "{zeros} stored entries are 0, and count as arcs; if they are not, remove them \
                 (in SciPy, with eliminate_zeros)"
            );
        }
        let by_default = options.directed.is_none() && graph.directed;
        if by_default && graph.arc_count > 0 && is_symmetric(comm, graph) {
            log::info!(
                "the matrix is symmetric but read as directed; `directed=false` halves scores"
            );
        }
        Ok(())
    }
}

/// Whether each arc has a reverse of the same weight. An arc adds a digest of its edge to a sum
/// and its reverse takes it away, so no arc travels; the chance of a wrong yes is 2⁻⁶⁴.
fn is_symmetric(comm: &Comm, graph: &Graph) -> bool {
    let arcs = &graph.arcs;
    let balances = (0..arcs.row_count()).into_par_iter().flat_map_iter(|row| {
        let tail = graph.vertices.start + row as u64;
        arcs.span(row).map(move |arc| {
            let head = arcs.heads[arc];
            let edge = [tail.min(head), tail.max(head), arcs.weight(arc).to_bits()];
            let digest = xxh3_64(edge.map(u64::to_le_bytes).as_flattened());
            if tail < head { digest } else { digest.wrapping_neg() }
        })
    });
    comm.sum(balances.reduce(|| 0, u64::wrapping_add)) == 0
}
