//! What a vertex v learns about the shortest paths that end at it.

use bytemuck::{Pod, Zeroable};
use smallvec::SmallVec;

use super::model::{Id, Kind, Port, Round, Value};
use crate::numbers::Wide;

/// The paper's message (d_sv, s, σ_sv).
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Offer {
    pub(super) source: Id,
    pub(super) distance: f64,
    pub(super) path_count: Wide,
}

impl Value for Offer {
    const KIND: Kind = Kind::Source;
}

/// The shortest paths from one source s.
#[derive(Clone)]
pub(crate) struct Paths {
    /// d_sv
    pub(crate) distance: f64,
    /// σ_sv
    pub(crate) path_count: Wide,
    /// P_s(v)
    pub(super) predecessors: SmallVec<[Port; 4]>,
    /// τ_sv, the round in which v sent these on.
    pub(super) timestamp: Round,
}

impl Paths {
    /// The one path from v to itself.
    fn trivial() -> Self {
        Self { path_count: Wide::from(1.0), ..Self::of_length(0.0) }
    }

    /// An empty set of paths, all of which will have this length.
    pub(super) fn of_length(distance: f64) -> Self {
        Self { distance, path_count: Wide::default(), predecessors: SmallVec::new(), timestamp: 0 }
    }

    /// Adds the paths whose last arc comes in at `port`.
    pub(super) fn add(&mut self, port: Port, path_count: Wide) {
        self.path_count += path_count;
        self.predecessors.push(port);
    }
}

/// The paths from each source that v has heard of. It grows, because v may not know n.
#[derive(Default)]
pub(super) struct Table(Vec<Option<Paths>>);

impl Table {
    /// The table of a vertex that has heard only of itself.
    pub(super) fn of(id: Id) -> Self {
        let mut table = Self::default();
        *table.slot(id) = Some(Paths::trivial());
        table
    }

    pub(super) fn get(&self, source: Id) -> Option<&Paths> {
        self.0.get(source as usize - 1)?.as_ref()
    }

    pub(super) fn slot(&mut self, source: Id) -> &mut Option<Paths> {
        if self.0.len() < source as usize {
            self.0.resize(source as usize, None);
        }
        &mut self.0[source as usize - 1]
    }

    /// The offer for a source that v has heard of, which stamps it as sent in `round`.
    pub(super) fn offer(&mut self, source: Id, round: Round) -> Offer {
        let paths = self.slot(source).as_mut().expect("the source is known");
        paths.timestamp = round;
        Offer { source, distance: paths.distance, path_count: paths.path_count }
    }

    /// The largest distance.
    pub(super) fn farthest(&self) -> f64 {
        self.iter().map(|(_, paths)| paths.distance).fold(0.0, f64::max)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Id, &Paths)> {
        (1..).zip(&self.0).filter_map(|(source, paths)| Some((source, paths.as_ref()?)))
    }
}
