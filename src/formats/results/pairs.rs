//! Shortest paths as text: a line for each pair that has a path, by source and then by target.
//!
//! The ranks' threads turn a few rows at a time into lines, and the root puts those in order.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::text::{csv_line, inert};
use crate::comm::{Mailbox, ROOT, take};
use crate::error::Result;
use crate::formats::spool::Spool;
use crate::formats::staged::{self, StagedFile};
use crate::formats::stream::is_stream;
use crate::graph::{Distances, Graph, Tile, TileSink};
use crate::world::World;

/// About so many cells become text at a time, unless one row has more.
const STEP_CELLS: u64 = 1 << 18;

/// A file of pairs that is being written. Every method is collective.
pub(crate) struct PairsFile<'a> {
    world: &'a World,
    graph: &'a Graph,
    sources: &'a [u64],
    delimiter: u8,
    path: PathBuf,
    /// The labels of the columns that this rank's tiles have.
    targets: Fields,
    columns: Range<u64>,
    mailbox: Mailbox,
    /// Only the root has one.
    output: Option<Output>,
}

struct Output {
    spool: Spool,
    written: u64,
    /// `None` for a stream.
    staged: Option<StagedFile>,
}

impl Output {
    fn append(&mut self, text: &[u8]) -> io::Result<()> {
        self.written += text.len() as u64;
        self.spool.write_at(self.written - text.len() as u64, text)
    }
}

/// What precedes the lines of a part of a row on their way to the root.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct Heading {
    row: u64,
    first_column: u64,
    bytes: u64,
}

impl<'a> PairsFile<'a> {
    pub(crate) fn create(
        world: &'a World,
        path: &Path,
        delimiter: u8,
        graph: &'a Graph,
        sources: &'a [u64],
        has_counts: bool,
    ) -> Result<Self> {
        let open = || {
            let staged = (!is_stream(path)).then(|| StagedFile::create(path)).transpose()?;
            let spool = match &staged {
                Some(staged) => Spool::to_file(staged.draft_path(), world.memory_bytes),
                None => Spool::to_stream(path, world.memory_bytes),
            };
            let failure = |error| staged::failure(path, error);
            let mut output = Output { spool: spool.map_err(failure)?, written: 0, staged };
            let names = ["source", "target", "distance"].into_iter();
            let header = csv_line(names.chain(has_counts.then_some("path_count")), delimiter);
            output.append(&header).map_err(failure)?;
            Ok(output)
        };
        Ok(Self {
            world,
            graph,
            sources,
            delimiter,
            path: path.to_owned(),
            targets: Fields::default(),
            columns: 0..0,
            mailbox: Mailbox::new(world.ranks()),
            output: world.comm.agree(world.comm.is_root().then(open).transpose())?,
        })
    }

    pub(crate) fn commit(self) -> Result<()> {
        self.world.comm.agree(self.output.map_or(Ok(()), |Output { spool, staged, .. }| {
            spool.finish().map_err(|error| staged::failure(&self.path, error))?;
            staged.map_or(Ok(()), StagedFile::commit)
        }))
    }

    fn fields(&self, vertices: impl Iterator<Item = u64> + Clone) -> Fields {
        let labels = self.graph.labels_of(&self.world.comm, vertices.clone());
        let mut fields = Fields { text: Vec::new(), starts: vec![0] };
        for label in vertices.map(|vertex| labels.get(vertex)) {
            match label.id() {
                Some(id) => fields.text.extend(itoa::Buffer::new().format(id).as_bytes()),
                None => {
                    let line = csv_line([inert(label)], self.delimiter);
                    fields.text.extend(&line[..line.len() - 1]);
                }
            }
            fields.text.push(self.delimiter);
            fields.starts.push(fields.text.len());
        }
        fields
    }

    /// Fetches the labels of the columns of `tiles`. A rank's columns seldom change.
    fn learn_targets(&mut self, tiles: &[Tile]) {
        let ranges = tiles.iter().map(|tile| tile.columns.clone()).filter(|all| !all.is_empty());
        let wanted = ranges.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        let wanted = wanted.unwrap_or(self.columns.clone());
        if self.world.comm.any(wanted != self.columns) {
            self.targets = self.fields(wanted.clone());
            self.columns = wanted;
        }
    }

    /// Has the root write every rank's `parts` in order.
    fn write(&mut self, parts: &[(Heading, Vec<u8>)]) -> Result<()> {
        let comm = &self.world.comm;
        let mut all: Vec<(Heading, &[u8])> = Vec::new();
        for (heading, text) in parts {
            if comm.is_root() {
                all.push((*heading, text));
            } else {
                self.mailbox.outgoing[ROOT].push(*heading);
                self.mailbox.outgoing[ROOT].extend(text);
            }
        }
        comm.exchange(&mut self.mailbox);
        for mut bytes in self.mailbox.incoming.iter().map(|message| message.bytes()) {
            while !bytes.is_empty() {
                let heading: Heading = take(&mut bytes);
                all.push((heading, &bytes[..heading.bytes as usize]));
                bytes = &bytes[heading.bytes as usize..];
            }
        }
        all.sort_unstable_by_key(|&(heading, _)| heading);
        let written = match &mut self.output {
            Some(output) => all.into_iter().try_for_each(|(_, text)| output.append(text)),
            None => Ok(()),
        };
        comm.agree(written.map_err(|error| staged::failure(&self.path, error)))
    }
}

impl TileSink for PairsFile<'_> {
    fn needs_rows_in_order(&self) -> bool {
        true
    }

    fn take(&mut self, tiles: &[Tile]) -> Result<()> {
        self.learn_targets(tiles);
        let mut lines: Vec<(u64, &Tile, usize)> = Vec::new();
        for tile in tiles.iter().filter(|tile| !tile.columns.is_empty()) {
            lines.extend(tile.rows.iter().enumerate().map(|(index, &row)| (row, tile, index)));
        }
        lines.sort_by_key(|&(row, ..)| row);
        let sources = self.fields(lines.iter().map(|&(row, ..)| self.sources[row as usize]));

        let rows_per_step = STEP_CELLS.div_ceil(self.graph.vertex_count().max(1));
        let mut done = 0;
        loop {
            let first_row = self.world.comm.min(lines.get(done).map_or(u64::MAX, |line| line.0));
            if first_row == u64::MAX {
                return Ok(());
            }
            let end = lines.partition_point(|&(row, ..)| row < first_row + rows_per_step);
            let (targets, columns, delimiter) = (&self.targets, &self.columns, self.delimiter);
            let parts = (done..end).into_par_iter().map(|line| {
                let (row, tile, index) = lines[line];
                let first_column = tile.columns.start;
                let first_target = (first_column - columns.start) as usize;
                let ends = |column: usize| [sources.get(line), targets.get(first_target + column)];
                let text = row_as_text(tile, index, ends, delimiter);
                (Heading { row, first_column, bytes: text.len() as u64 }, text)
            });
            self.write(&parts.collect::<Vec<_>>())?;
            done = end;
        }
    }
}

/// Labels as they stand in a line, each with the delimiter after it.
#[derive(Default)]
struct Fields {
    text: Vec<u8>,
    starts: Vec<usize>,
}

impl Fields {
    fn get(&self, index: usize) -> &[u8] {
        &self.text[self.starts[index]..self.starts[index + 1]]
    }
}

/// The lines of one `row` of `tile`. `ends` gives the source and the target of a column.
fn row_as_text<'a>(
    tile: &Tile,
    row: usize,
    ends: impl Fn(usize) -> [&'a [u8]; 2],
    delimiter: u8,
) -> Vec<u8> {
    let (cells, mut text) = (tile.span(row), Vec::new());
    let mut add_line = |column: usize, distance: &str| {
        for field in ends(column) {
            text.extend_from_slice(field);
        }
        text.extend_from_slice(distance.as_bytes());
        if let Some(counts) = &tile.path_counts {
            text.push(delimiter);
            write_count(counts[cells.start + column], &mut text);
        }
        text.push(b'\n');
    };
    match &tile.distances {
        Distances::Hops(hops) => {
            for (column, &hops) in hops[cells.clone()].iter().enumerate() {
                if hops >= 0 {
                    add_line(column, itoa::Buffer::new().format(hops));
                }
            }
        }
        Distances::Lengths(lengths) => {
            for (column, &length) in lengths[cells.clone()].iter().enumerate() {
                if length.is_finite() {
                    add_line(column, zmij::Buffer::new().format_finite(length));
                }
            }
        }
    }
    text
}

/// Writes a count that is `stored` as in [`Tile::path_counts`]: whole for as long as it is exact.
fn write_count(stored: f64, text: &mut Vec<u8>) {
    if stored < 0.0 {
        let digits = -stored * std::f64::consts::LOG10_2;
        text.extend(format!("{:.9}e{}", 10f64.powf(digits.fract()), digits.trunc()).as_bytes());
    } else if stored <= (1u64 << f64::MANTISSA_DIGITS) as f64 {
        text.extend_from_slice(itoa::Buffer::new().format(stored as u64).as_bytes());
    } else {
        text.extend(format!("{stored:e}").as_bytes());
    }
}
