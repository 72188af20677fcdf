//! Measures how far each source is from a few landmarks.
//!
//! Sources with like distances to the landmarks have like distances to most vertices, and so share
//! entries when they share a batch. The survey is one bit-parallel search against the arcs. It runs
//! on the partition, and costs about as much as a few sources do.

use std::ops::Range;

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use crate::comm::{Comm, ROOT};
use crate::engine::Source;
use crate::graph::Graph;
use crate::lanes::lanes_in;
use crate::partition::Partition;

pub(super) const UNREACHED: u16 = u16::MAX;

/// The landmarks of one search.
type Lanes = u8;
const LANES: usize = Lanes::BITS as usize;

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
        LANES * (sources / 1024).next_power_of_two().min(4)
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

        let transposed = (is_directed || comm.size() > 1).then(|| partition.transposed());
        let (offsets, tails) =
            transposed.as_ref().map_or((&partition.offsets, &partition.heads), |(a, b)| (a, b));
        let search = Search {
            partition,
            offsets,
            tails,
            source_at: &source_at,
            own_sources: own_sources.len(),
        };
        let found: Vec<_> = match comm.size() {
            1 => landmarks.par_chunks(LANES).map(|some| search.run(&Comm::solo(), some)).collect(),
            _ => landmarks.chunks(LANES).map(|some| search.run(comm, some)).collect(),
        };

        let length = if comm.is_root() { sources.len() * landmarks.len() } else { 0 };
        let mut distances = vec![UNREACHED; length];
        let depth = found.iter().map(|&(_, depth)| depth).max().unwrap_or(0);
        for (first, (found, _)) in (0..).step_by(LANES).zip(found) {
            let reports = own_sources.iter().zip(found).map(|(&source, distances)| {
                (ROOT, Report { place: source * landmarks.len() + first, distances })
            });
            comm.route(reports, |_, report| {
                distances[report.place..][..LANES].copy_from_slice(&report.distances);
            });
        }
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
    distances: [u16; LANES],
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

struct Search<'a> {
    partition: &'a Partition,
    /// The rows of the tails of each own row.
    offsets: &'a [usize],
    tails: &'a [u32],
    /// Each own row's place among the own sources.
    source_at: &'a [u32],
    own_sources: usize,
}

impl Search<'_> {
    /// The distances from each own source to `landmarks`, and the rounds that that took.
    fn run(&self, comm: &Comm, landmarks: &[u64]) -> (Vec<[u16; LANES]>, u16) {
        let partition = self.partition;
        let mut distances = vec![[UNREACHED; LANES]; self.own_sources];
        let mut marks = Marks::new(partition.vertices.len());
        for (lane, &landmark) in landmarks.iter().enumerate() {
            partition.own_row(landmark).into_iter().for_each(|row| marks.offer(row, 1 << lane));
        }
        let (mut frontier, mut ghosts) = (Vec::new(), Vec::new());
        for distance in 0..UNREACHED {
            marks.take_fresh(0..partition.own_count, &mut frontier);
            if !comm.any(!frontier.is_empty()) {
                return (distances, distance);
            }
            marks.is_dense = frontier.len() > partition.own_count / 8;
            for &(row, lanes) in &frontier {
                if let Some(distances) = distances.get_mut(self.source_at[row as usize] as usize) {
                    lanes_in(lanes.into()).for_each(|lane| distances[lane] = distance);
                }
                let tails = &self.tails[self.offsets[row as usize]..self.offsets[row as usize + 1]];
                match marks.is_dense {
                    true => tails.iter().for_each(|&tail| marks.offered[tail as usize] |= lanes),
                    false => tails.iter().for_each(|&tail| marks.offer(tail, lanes)),
                }
            }
            if comm.size() > 1 {
                marks.take_fresh(partition.own_count..partition.vertices.len(), &mut ghosts);
                let news = ghosts.iter().map(|&(row, lanes)| {
                    let (owner, home) = partition.ghost_home(row);
                    (owner, [home, lanes.into()])
                });
                comm.route(news, |_, [row, lanes]| marks.offer(row, lanes as Lanes));
            }
        }
        (distances, UNREACHED)
    }
}

/// For each row, the lanes that have been offered to it and those of them that it has passed on.
struct Marks {
    offered: Vec<Lanes>,
    taken: Vec<Lanes>,
    /// The rows in which the two differ. A dense round keeps no list, and sweeps instead.
    fresh: Vec<u32>,
    is_dense: bool,
}

impl Marks {
    fn new(rows: usize) -> Self {
        Self { offered: vec![0; rows], taken: vec![0; rows], fresh: Vec::new(), is_dense: false }
    }

    #[inline(always)]
    fn offer(&mut self, row: u32, lanes: Lanes) {
        let before = self.offered[row as usize];
        if lanes & !before != 0 {
            self.offered[row as usize] = before | lanes;
            if before == self.taken[row as usize] {
                self.fresh.push(row);
            }
        }
    }

    /// Replaces `entries` with the new lanes of `rows`.
    fn take_fresh(&mut self, rows: Range<usize>, entries: &mut Vec<(u32, Lanes)>) {
        let Self { offered, taken, fresh, is_dense } = self;
        let mut take = |row: usize| {
            (row as u32, offered[row] & !std::mem::replace(&mut taken[row], offered[row]))
        };
        entries.clear();
        entries.extend(
            fresh
                .extract_if(.., |row| rows.contains(&(*row as usize)))
                .map(|row| take(row as usize)),
        );
        if *is_dense {
            let mut found = entries.len();
            entries.resize(rows.len() + 1, (0, 0));
            for row in rows {
                entries[found] = take(row);
                found += usize::from(entries[found].1 != 0);
            }
            entries.truncate(found);
        }
    }
}
