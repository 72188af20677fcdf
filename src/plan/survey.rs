//! Measures how far each source is from a few landmarks.
//!
//! Sources with like distances to the landmarks have like distances to most vertices, and so share
//! entries when they share a batch. The survey is a [`Flood`] from the landmarks against the arcs.
//! It runs on the partition, and costs about as much as a few sources do.

use std::sync::atomic::AtomicBool;

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use crate::comm::{Comm, ROOT};
use crate::engine::{Course, Flood, Listener, Source};
use crate::graph::Graph;
use crate::lanes::{Bits, lanes_in};
use crate::partition::Partition;

pub(super) const UNREACHED: u16 = u16::MAX;

/// Landmarks come in groups of this many.
const GROUP: usize = u8::LANES;

/// On the root, the hops from each source to each landmark.
pub(super) struct Survey {
    pub(super) landmarks: usize,
    pub(super) distances: Vec<u16>,
    /// On every rank, the most hops from any vertex. [`UNREACHED`] if there are too many to count.
    pub(super) depth: u16,
}

impl Survey {
    /// More sources can pay for more landmarks.
    pub(super) fn landmarks_for(sources: usize) -> usize {
        GROUP * (sources / 1024).next_power_of_two().min(4)
    }

    pub(super) fn take(
        comm: &Comm,
        partition: &Partition,
        is_directed: bool,
        landmarks: &[u64],
        sources: &[Source],
    ) -> Self {
        let mut source_at = vec![u32::MAX; partition.own_count];
        let mut own_sources = Vec::new();
        for (index, source) in sources.iter().enumerate() {
            if let Some(row) = partition.own_row(source.vertex) {
                source_at[row as usize] = own_sources.len() as u32;
                own_sources.push(index);
            }
        }

        let course = Course::against(partition, is_directed);
        let measure = |comm: &Comm, landmarks: &[u64]| {
            let hops = vec![UNREACHED; own_sources.len() * landmarks.len()];
            let mut notes = Notes { source_at: &source_at, landmarks: landmarks.len(), hops };
            if landmarks.len() <= u8::LANES {
                (notes.fill::<u8>(comm, &course, landmarks), notes)
            } else {
                (notes.fill::<u32>(comm, &course, landmarks), notes)
            }
        };
        // Hubs make the rounds thick enough for threads to share. Otherwise each takes a group.
        let has_hubs =
            partition.max_in_degree as usize * partition.own_count > 16 * partition.heads.len();
        let found: Vec<(u32, Notes)> = if comm.size() > 1 || has_hubs {
            landmarks.chunks(u32::LANES).map(|some| measure(comm, some)).collect()
        } else {
            landmarks.par_chunks(GROUP).map(|some| measure(&Comm::solo(), some)).collect()
        };

        let length = if comm.is_root() { sources.len() * landmarks.len() } else { 0 };
        let mut distances = vec![UNREACHED; length];
        let mut first_landmark = 0;
        for (_, notes) in &found {
            let rows = own_sources.iter().zip(notes.hops.chunks(notes.landmarks));
            let reports = rows.flat_map(|(&source, hops)| {
                let places = (source * landmarks.len() + first_landmark..).step_by(GROUP);
                places.zip(hops.as_chunks().0).map(|(place, &hops)| (ROOT, Report { place, hops }))
            });
            comm.route(reports, |_, Report { place, hops }| {
                distances[place..][..GROUP].copy_from_slice(&hops);
            });
            first_landmark += notes.landmarks;
        }
        let depth = found.iter().map(|&(rounds, _)| rounds as u16).max().unwrap_or(0);
        Self { landmarks: landmarks.len(), distances, depth }
    }

    pub(super) fn of(&self, source: usize) -> &[u16] {
        &self.distances[source * self.landmarks..][..self.landmarks]
    }
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Report {
    place: usize,
    hops: [u16; GROUP],
}

/// The heads of random arcs, because the work of a search lies where the arcs are.
pub(super) fn pick_landmarks(comm: &Comm, graph: &Graph, count: usize) -> Vec<u64> {
    let first_arc = comm.sum_before(graph.arcs.heads.len() as u64);
    let ours = (0..count as u64).map(|landmark| {
        let arc = xxh3_64(&landmark.to_le_bytes()) % graph.arc_count();
        arc.checked_sub(first_arc)
            .and_then(|arc| graph.arcs.heads.get(arc as usize))
            .map_or(0, |&head| head)
    });
    comm.sum_each(&ours.collect::<Vec<_>>())
}

/// The hops from each of this rank's sources to each of up to 32 landmarks.
struct Notes<'a> {
    /// Each own row's place among the own sources.
    source_at: &'a [u32],
    landmarks: usize,
    hops: Vec<u16>,
}

impl Notes<'_> {
    /// Returns the rounds that it took.
    fn fill<B: Bits>(&mut self, comm: &Comm, course: &Course, landmarks: &[u64]) -> u32 {
        let mut flood = Flood::<B>::new(course, rayon::current_num_threads());
        let most_hops = u32::from(UNREACHED) - 1;
        flood.run(comm, landmarks.iter().copied(), most_hops, &AtomicBool::new(false), self)
    }
}

impl<B: Bits> Listener<B> for Notes<'_> {
    #[inline(always)]
    fn reach(&mut self, hops: u32, row: u32, lanes: B) {
        let source = self.source_at[row as usize];
        if source != u32::MAX {
            for lane in lanes_in(lanes.word(0).into()) {
                self.hops[source as usize * self.landmarks + lane] = hops as u16;
            }
        }
    }
}
