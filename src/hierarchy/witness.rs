//! Finds the shortcuts that the removal of a vertex needs.
//!
//! The path u → v → w needs none if a *witness*, any other path from u to w, is shorter by more
//! than a tie. A witness that is missed costs a needless shortcut and never a wrong score, so the
//! search is a cheap one: paths of up to three arcs, with no queue.

use std::sync::Mutex;

use rayon::prelude::*;
use smallvec::SmallVec;

use super::contraction::{Link, Remainder};

/// A round with fewer pairs of neighbours than this is not worth waking the threads for.
const PARALLEL_PAIRS: usize = 1000;

/// A path of two arcs, as the places of its ends among the links of its middle vertex.
#[derive(Clone, Copy)]
pub(super) struct Shortcut {
    pub(super) from: u16,
    pub(super) to: u16,
}

/// What the removal of one vertex would take.
#[derive(Clone, Default)]
pub(super) struct Removal {
    pub(super) shortcuts: SmallVec<[Shortcut; 4]>,
    /// The places of the neighbours whose arc to the vertex is on no shortest path.
    pub(super) detours: SmallVec<[u16; 8]>,
    /// The links that the search read.
    pub(super) work: u64,
}

/// A search for each thread, made when the thread first needs it.
pub(super) struct Searches {
    of_threads: Vec<Mutex<Option<WitnessSearch>>>,
    vertex_count: usize,
    effort: usize,
}

impl Searches {
    pub(super) fn new(vertex_count: usize, effort: usize) -> Self {
        let of_threads = (0..rayon::current_num_threads()).map(|_| Mutex::new(None)).collect();
        Self { of_threads, vertex_count, effort }
    }

    pub(super) fn plan_removals(&self, graph: &Remainder, vertices: &[u32]) -> Vec<Removal> {
        let plan = |(vertices, removals): (&[u32], &mut [Removal])| {
            let thread = rayon::current_thread_index().unwrap_or(0);
            let mut search = self.of_threads[thread].lock().expect("no search panics");
            let search = search.get_or_insert_with(|| WitnessSearch {
                distances: vec![f64::INFINITY; self.vertex_count],
                effort: self.effort,
            });
            for (&vertex, removal) in vertices.iter().zip(removals) {
                *removal = search.plan_removal(graph, vertex);
            }
        };
        let mut removals = vec![Removal::default(); vertices.len()];
        let pairs: usize = vertices.iter().map(|&vertex| graph.links_of(vertex).len().pow(2)).sum();
        if pairs < PARALLEL_PAIRS {
            plan((vertices, &mut removals));
        } else {
            let share = vertices.len().div_ceil(4 * self.of_threads.len());
            vertices.par_chunks(share).zip(removals.par_chunks_mut(share)).for_each(plan);
        }
        removals
    }
}

/// One thread's working memory.
struct WitnessSearch {
    /// Infinite between searches.
    distances: Vec<f64>,
    /// The most links that one search reads.
    effort: usize,
}

impl WitnessSearch {
    fn plan_removal(&mut self, graph: &Remainder, vertex: u32) -> Removal {
        let links = graph.links_of(vertex);
        let mut removal = Removal::default();
        for (from, entry) in links.iter().enumerate() {
            let first = graph.lengths[entry.reverse() as usize];
            // On a symmetric graph one search serves both directions.
            let skipped = if graph.is_symmetric { from + 1 } else { 0 };
            let exits = (links.iter().enumerate().skip(skipped))
                .filter(|&(to, exit)| to != from && exit.length < f64::INFINITY);
            let shortcut = |(to, _)| Shortcut { from: from as u16, to: to as u16 };
            let longest_exit = exits.clone().map(|(_, exit)| exit.length).fold(0.0, f64::max);
            if first == f64::INFINITY || longest_exit == 0.0 {
                continue;
            }
            // A vertex of a chain has one shortcut at most, which replaces two arcs.
            if links.len() <= 2 {
                removal.shortcuts.extend(exits.map(shortcut));
                continue;
            }

            let start = graph.links_of(entry.other);
            let mut allowance = self.effort;
            let expanded = self.spread(graph, start, vertex, first + longest_exit, &mut allowance);
            let mut is_needed = |end: u32, length: f64| {
                !self.has_witness(graph, end, length - graph.margin.width, &mut allowance)
            };
            if is_needed(vertex, first) {
                let needed = exits.filter(|(_, exit)| is_needed(exit.other, first + exit.length));
                removal.shortcuts.extend(needed.map(shortcut));
            } else {
                removal.detours.push(from as u16);
            }
            self.clear(graph, &start[..expanded], vertex, first + longest_exit);
            removal.work += (self.effort - allowance + links.len()) as u64;
        }
        if graph.is_symmetric && !removal.detours.is_empty() {
            removal.shortcuts.retain(|shortcut| !removal.detours.contains(&shortcut.to));
        }
        removal
    }

    /// Finds the paths of one or two arcs that begin with a link of `start` shorter than `limit`,
    /// and avoid `removed`. Returns how many of those links it got through.
    fn spread(
        &mut self,
        graph: &Remainder,
        start: &[Link],
        removed: u32,
        limit: f64,
        allowance: &mut usize,
    ) -> usize {
        for (place, first) in start.iter().enumerate() {
            if first.length >= limit || first.other == removed {
                continue;
            }
            let onward = graph.links_of(first.other);
            let Some(left) = allowance.checked_sub(onward.len() + 1) else { return place };
            *allowance = left;
            self.offer(first.other, first.length);
            for second in onward {
                self.offer(second.other, first.length + second.length);
            }
        }
        start.len()
    }

    #[inline(always)]
    fn offer(&mut self, vertex: u32, length: f64) {
        let known = &mut self.distances[vertex as usize];
        *known = if length < *known { length } else { *known };
    }

    /// Whether a path that was found, or one arc more, reaches `end` in less than `limit`.
    fn has_witness(&self, graph: &Remainder, end: u32, limit: f64, allowance: &mut usize) -> bool {
        if self.distances[end as usize] < limit {
            return true;
        }
        let links = graph.links_of(end);
        let Some(left) = allowance.checked_sub(links.len()) else { return false };
        *allowance = left;
        links
            .iter()
            .any(|link| self.distances[link.other as usize] + graph.reverse_length(link) < limit)
    }

    /// Undoes [`Self::spread`].
    fn clear(&mut self, graph: &Remainder, expanded: &[Link], removed: u32, limit: f64) {
        for first in expanded.iter().filter(|link| link.length < limit && link.other != removed) {
            self.distances[first.other as usize] = f64::INFINITY;
            for second in graph.links_of(first.other) {
                self.distances[second.other as usize] = f64::INFINITY;
            }
        }
    }
}
