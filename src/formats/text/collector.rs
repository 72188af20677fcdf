//! What every parser hands its findings to, so that all formats treat weights and limits alike.

use std::borrow::Cow;

use bytesize::ByteSize;

use super::fields::number;
use super::lines::{Place, quoted};
use super::numbering::{MAX_VERTICES, Vertices};
use super::store::{Kind, Store};
use super::weight::{Decimals, may_group_thousands};
use crate::error::Result;
use crate::formats::{ReadOptions, Weights};
use crate::graph::{Graph, Lengths, Orientation};
use crate::world::World;

pub(in crate::formats) struct Collector<'a, 'w> {
    pub(in crate::formats) options: &'a ReadOptions,
    pub(super) lengths: Lengths,
    world: &'a World,
    store: &'a mut Store<'w>,
    /// The file says that it is undirected, whatever kind its links were given.
    pub(super) undirected: bool,
    /// The file says that it is directed, even if all its links are edges.
    pub(super) directed: bool,
    pub(super) saw_weights: bool,
    /// The number of links of each kind.
    counts: [u64; 2],
    /// The remarks that are logged only once, and have been.
    said: Vec<&'static str>,
}

/// Runs `parse` on the root, and builds the graph of what it hands to the collector.
pub(in crate::formats) fn collect(
    world: &World,
    options: &ReadOptions,
    parse: impl FnOnce(&mut Collector) -> Result<Vertices>,
) -> Result<Graph> {
    let (comm, lengths) = (&world.comm, options.lengths()?);
    let mut store = Store::new(comm);
    let parsed = store.fill(|store| {
        let mut collector = Collector {
            options,
            lengths: lengths.clone(),
            world,
            store,
            undirected: false,
            directed: false,
            saw_weights: false,
            counts: [0; 2],
            said: Vec::new(),
        };
        let vertices = parse(&mut collector)?;
        vertices.warn_of_twins();
        if collector.saw_weights && options.weights() == Weights::Ignore {
            log::info!("the file's weights are ignored; pass `weighted` to use them as lengths");
        }
        Ok((vertices, collector.is_undirected(), collector.saw_weights, collector.lengths))
    })?;
    let (vertices, undirected, saw_weights, lengths) =
        parsed.unwrap_or((Vertices::from_one(0), false, false, lengths));
    lengths.report(comm);

    let orientation = match (options.directed, comm.any(undirected)) {
        (Some(false), _) | (None, true) => Orientation::Undirected,
        (Some(true), true) => {
            log::info!("the file is undirected, so with `directed` each edge is an arc both ways");
            Orientation::BothWays
        }
        (_, false) => Orientation::Directed,
    };
    let has_weights = comm.any(saw_weights) && store.has_weights();
    let weighted = has_weights || options.weights() == Weights::Require;
    store.assemble(world, vertices, orientation, weighted)
}

impl Collector<'_, '_> {
    fn is_undirected(&self) -> bool {
        let [arcs, edges] = self.counts;
        let undirected = self.undirected || (edges > 0 && arcs == 0 && !self.directed);
        if !undirected && edges > 0 && self.options.directed != Some(false) {
            log::info!(
                "the file mixes {arcs} arcs and {edges} edges; each edge is an arc both ways"
            );
        }
        undirected
    }

    /// Reads a header's vertex count, and refuses it before anything of that size is allocated.
    pub(super) fn vertex_count(&self, word: Option<&str>, place: Place) -> Result<u32> {
        self.check_vertex_count(place.count(word, "a vertex count")?, place)
    }

    pub(super) fn check_vertex_count(&self, count: u64, place: Place) -> Result<u32> {
        let memory_bytes = self.world.memory_bytes.saturating_mul(self.world.ranks() as u64);
        let limit = if count > MAX_VERTICES {
            format!("the {MAX_VERTICES} that a text file may have")
        } else if count > memory_bytes / 16 {
            format!("fit in {}", ByteSize(memory_bytes))
        } else {
            return Ok(count as u32);
        };
        Err(place.error(format!("the header declares {count} vertices, more than {limit}")))
    }

    /// Takes a link between two tickets, and its weight as the file spells it.
    pub(super) fn link(
        &mut self,
        kind: Kind,
        ends: [u32; 2],
        weight: Option<&str>,
        place: Place,
    ) -> Result<()> {
        let weight = self.weight(weight, place)?;
        self.push(kind, ends, weight);
        Ok(())
    }

    /// Like `link`, for formats in which a link may leave out a weight of 1.
    pub(super) fn link_weighing_one_by_default(
        &mut self,
        kind: Kind,
        ends: [u32; 2],
        weight: Option<&str>,
        place: Place,
    ) -> Result<()> {
        if weight.is_some() || self.options.weights() == Weights::Ignore {
            return self.link(kind, ends, weight, place);
        }
        let remark = "a link that gives no weight weighs 1";
        if self.options.weights() == Weights::Require && self.is_news(remark) {
            place.note(remark);
        }
        self.push(kind, ends, 1.0);
        Ok(())
    }

    /// Takes a link whose weight has been checked.
    #[inline]
    pub(super) fn push(&mut self, kind: Kind, ends: [u32; 2], weight: f64) {
        self.counts[kind as usize] += 1;
        if let Some(length) = self.lengths.of(weight) {
            self.store.push(kind, ends, length);
        }
    }

    pub(super) fn warn_once(&mut self, place: Place, doubt: &'static str) {
        if self.is_news(doubt) {
            place.warn(doubt);
        }
    }

    /// Whether `remark` is yet to be logged. From now on it counts as logged.
    fn is_news(&mut self, remark: &'static str) -> bool {
        let is_news = !self.said.contains(&remark);
        if is_news {
            self.said.push(remark);
        }
        is_news
    }

    /// A table's weight with a point for its decimal mark. One in doubt is refused if it is to be
    /// used, and is missing if it is only to be kept.
    pub(super) fn with_point<'t>(
        &mut self,
        text: &'t str,
        decimals: Decimals,
        place: Place,
    ) -> Result<Cow<'t, str>> {
        if self.options.weights() == Weights::Ignore {
            return Ok(text.into());
        }
        let pointed = decimals.with_point(text, place);
        if pointed.is_err() && self.options.weights() == Weights::Keep {
            self.warn_once(
                place,
                "this weight may have a mark for thousands, so it is kept as missing",
            );
            return Ok("NaN".into());
        }
        if text.contains(',') && may_group_thousands(text) && pointed.is_ok() {
            self.warn_once(place, "commas in weights are read as decimal marks");
        }
        pointed
    }

    /// The weight to keep, or NaN for none.
    pub(super) fn weight(&mut self, text: Option<&str>, place: Place) -> Result<f64> {
        let Some(text) = text.map(str::trim).filter(|text| !text.is_empty()) else {
            if self.options.weights() == Weights::Require {
                return Err(place.error("the weight is missing; add it, or leave out `weighted`"));
            }
            return Ok(f64::NAN);
        };
        self.saw_weights = true;
        match self.options.weights() {
            Weights::Ignore => Ok(f64::NAN),
            Weights::Keep => Ok(number(text).unwrap_or_else(|| {
                self.warn_once(place, "this weight is not a number, so it is kept as missing");
                f64::NAN
            })),
            Weights::Require => match number(text).unwrap_or(f64::NAN) {
                weight if self.lengths.accepts(weight) => Ok(weight),
                weight => Err(place.error(self.lengths.refusal(weight, quoted(text)))),
            },
        }
    }
}
