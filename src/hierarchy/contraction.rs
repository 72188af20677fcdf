//! Removes the vertices from least to most important, and adds shortcuts that keep the distances.
//!
//! Each round takes the vertices that come before all of their neighbours. Threads search for their
//! witnesses on the unchanged graph, and one thread then makes the changes in vertex order, so the
//! result does not depend on the number of threads.

use std::sync::atomic::{AtomicBool, Ordering};

use smallvec::SmallVec;

use super::witness::{Removal, Searches, Shortcut};
use super::{Allowance, GaveUp};
use crate::graph::{Adjacency, TieMargin};

/// A vertex with more neighbours than this is too costly to remove.
const MOST_NEIGHBOURS: usize = 512;

/// The pair of arcs between two vertices, seen from one of them.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub(super) other: u32,
    /// The arc to the other vertex. Arcs are numbered in pairs.
    pub(super) arc: u32,
    /// A copy of that arc's length.
    pub(super) length: f64,
}

impl Link {
    pub(super) fn reverse(self) -> u32 {
        self.arc ^ 1
    }
}

/// The arcs `first` and `second`, which meet at `middle`, make a path beside the arc `shortcut`.
#[derive(Clone, Copy)]
pub(super) struct Triangle {
    pub(super) shortcut: u32,
    pub(super) first: u32,
    pub(super) second: u32,
    pub(super) middle: u32,
}

/// The graph that is left. A removed vertex keeps its last links, which all lead upward.
pub(super) struct Remainder {
    links: Vec<SmallVec<[Link; 3]>>,
    /// By arc. Infinite if there is no arc in that direction, or it is on no shortest path.
    pub(super) lengths: Vec<f64>,
    pub(super) is_symmetric: bool,
    pub(super) margin: TieMargin,
}

impl Remainder {
    /// The graph itself, and the number that each of its arcs gets.
    fn new(arcs: &Adjacency, margin: TieMargin) -> (Self, Vec<u32>) {
        let links = arcs.degrees().map(SmallVec::with_capacity).collect();
        let mut graph = Self { links, lengths: Vec::new(), is_symmetric: true, margin };
        let mut numbers = vec![u32::MAX; arcs.heads.len()];
        for tail in 0..arcs.row_count() {
            for arc in arcs.span(tail) {
                if numbers[arc] != u32::MAX {
                    continue;
                }
                let head = arcs.heads[arc] as usize;
                numbers[arc] = graph.lengths.len() as u32;
                let mut back = f64::INFINITY;
                if let Ok(place) = arcs.row(head).binary_search(&(tail as u64)) {
                    back = arcs.weight(arcs.offsets[head] + place);
                    numbers[arcs.offsets[head] + place] = numbers[arc] + 1;
                }
                graph.is_symmetric &= back == arcs.weight(arc);
                graph.add_link(tail as u32, head as u32, [arcs.weight(arc), back]);
            }
        }
        (graph, numbers)
    }

    #[inline(always)]
    pub(super) fn links_of(&self, vertex: u32) -> &[Link] {
        &self.links[vertex as usize]
    }

    #[inline(always)]
    pub(super) fn reverse_length(&self, link: &Link) -> f64 {
        if self.is_symmetric { link.length } else { self.lengths[link.reverse() as usize] }
    }

    fn add_link(&mut self, tail: u32, head: u32, lengths: [f64; 2]) -> u32 {
        let arc = self.lengths.len() as u32;
        self.lengths.extend(lengths);
        self.links[tail as usize].push(Link { other: head, arc, length: lengths[0] });
        self.links[head as usize].push(Link { other: tail, arc: arc + 1, length: lengths[1] });
        arc
    }

    /// Offers a path of `length` to the arc from `tail` to `head`, and in a symmetric graph to its
    /// reverse. Returns the arc, unless it is shorter already.
    fn offer(&mut self, tail: u32, head: u32, length: f64) -> Option<u32> {
        let link_to = |links: &[Link], end: u32| links.iter().position(|link| link.other == end);
        let Some(place) = link_to(self.links_of(tail), head) else {
            let back = if self.is_symmetric { length } else { f64::INFINITY };
            return Some(self.add_link(tail, head, [length, back]));
        };
        let link = self.links[tail as usize][place];
        if length < link.length {
            self.links[tail as usize][place].length = length;
            self.lengths[link.arc as usize] = length;
            if self.is_symmetric {
                let place = link_to(self.links_of(head), tail).expect("links come in pairs");
                self.links[head as usize][place].length = length;
                self.lengths[link.reverse() as usize] = length;
            }
        }
        (length <= self.margin.longest_tie(link.length)).then_some(link.arc)
    }
}

/// A finished contraction.
pub(super) struct Contraction {
    pub(super) graph: Remainder,
    /// The vertices, least important first.
    pub(super) order: Vec<u32>,
    /// In the order of their middle vertices. Some have since been beaten by shorter paths.
    pub(super) triangles: Vec<Triangle>,
    /// The number here of each arc of the graph.
    pub(super) originals: Vec<u32>,
    /// The links read, which is a measure of time that is the same on every machine.
    pub(super) work: u64,
}

/// The most memory that the building of a hierarchy takes, with these counts at the end.
pub(super) fn peak_bytes(vertices: usize, arcs: usize, triangles: usize) -> u64 {
    let per_vertex = 200 + 8 * rayon::current_num_threads();
    (per_vertex * vertices + 80 * arcs + 2 * size_of::<Triangle>() * triangles) as u64
}

/// Where a vertex stands in the order of removal.
#[derive(Clone, Copy)]
struct Standing {
    /// The least goes first.
    key: u64,
    /// The longest way down from it, in arcs, chains aside.
    level: u32,
    is_removed: bool,
}

impl Standing {
    /// Dead ends and chains go first, and the others by their neighbours. The level spreads the
    /// removals evenly over the graph. Scrambled numbers break ties, so that a long chain loses a
    /// fixed share of its vertices in every round.
    fn new(vertex: u32, neighbours: usize, level: u32) -> Self {
        let cost = 3 * neighbours as u64 + if neighbours > 2 { u64::from(level) } else { 0 };
        let mixed = vertex.wrapping_mul(0x9e37_79b1);
        let scrambled = (mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b);
        Self { key: cost << 32 | u64::from(scrambled), level, is_removed: false }
    }
}

impl Contraction {
    pub(super) fn run(
        arcs: &Adjacency,
        margin: TieMargin,
        allowance: &Allowance,
        cancelled: &AtomicBool,
    ) -> Result<Self, GaveUp> {
        let (graph, originals) = Remainder::new(arcs, margin);
        let mut left: Vec<u32> = (0..arcs.row_count() as u32).collect();
        let standing = |&vertex: &u32| Standing::new(vertex, graph.links_of(vertex).len(), 0);
        let mut standings: Vec<_> = left.iter().map(standing).collect();
        let graph_links = graph.lengths.len();
        let mut this = Self { graph, order: Vec::new(), triangles: Vec::new(), originals, work: 0 };
        let searches = Searches::new(left.len(), allowance.witness_links);
        let mut links = graph_links;
        let mut fewest_links = links;
        while !left.is_empty() {
            if cancelled.load(Ordering::Relaxed) {
                return Err(GaveUp::Cancelled);
            }
            let key = |vertex: u32| standings[vertex as usize].key;
            let goes_first = |vertex: &mut u32| {
                this.graph.links_of(*vertex).iter().all(|link| key(*vertex) < key(link.other))
            };
            this.work += left.len() as u64;
            let chosen: Vec<u32> = left.extract_if(.., goes_first).collect();
            if chosen.iter().any(|&vertex| this.graph.links_of(vertex).len() > MOST_NEIGHBOURS) {
                return Err(GaveUp::TooDense { left: left.len() });
            }
            let removals = searches.plan_removals(&this.graph, &chosen);
            let arcs_before = this.graph.lengths.len();
            for (&vertex, removal) in chosen.iter().zip(&removals) {
                this.remove(vertex, removal);
                links -= 2 * this.graph.links_of(vertex).len();
            }
            this.unlink(&chosen, &mut standings);

            // Where a hierarchy pays, the links that are left grow fewer from the first round on.
            links += this.graph.lengths.len() - arcs_before;
            fewest_links = fewest_links.min(links);
            let multiplies = links > fewest_links + fewest_links / 10 && links > graph_links / 8;
            if (multiplies && allowance.stops_at_growth) || this.work > allowance.work {
                return Err(GaveUp::TooDense { left: left.len() });
            }
            if peak_bytes(standings.len(), this.graph.lengths.len(), this.triangles.len())
                > allowance.bytes
            {
                return Err(GaveUp::TooLarge);
            }
        }
        Ok(this)
    }

    /// Takes the `removed` vertices out of their neighbours' links.
    fn unlink(&mut self, removed: &[u32], standings: &mut [Standing]) {
        const STALE: u64 = u64::MAX;
        let mut neighbours = Vec::new();
        for &vertex in removed {
            let links = self.graph.links_of(vertex);
            standings[vertex as usize].is_removed = true;
            let level = standings[vertex as usize].level + u32::from(links.len() > 2);
            for link in links {
                let standing = &mut standings[link.other as usize];
                standing.level = standing.level.max(level);
                if std::mem::replace(&mut standing.key, STALE) != STALE {
                    neighbours.push(link.other);
                }
            }
        }
        for vertex in neighbours {
            let links = &mut self.graph.links[vertex as usize];
            self.work += links.len() as u64;
            links.retain(|link| !standings[link.other as usize].is_removed);
            let standing = &mut standings[vertex as usize];
            *standing = Standing::new(vertex, links.len(), standing.level);
        }
    }

    /// Adds the shortcuts round `vertex`. Its neighbours still link to it afterwards.
    fn remove(&mut self, vertex: u32, removal: &Removal) {
        let graph = &mut self.graph;
        self.order.push(vertex);
        self.work += removal.work;
        for &place in &removal.detours {
            let link = graph.links_of(vertex)[place as usize];
            graph.lengths[link.reverse() as usize] = f64::INFINITY;
            if graph.is_symmetric {
                graph.lengths[link.arc as usize] = f64::INFINITY;
            }
        }
        for &Shortcut { from, to } in &removal.shortcuts {
            let links = graph.links_of(vertex);
            let (entry, exit) = (links[from as usize], links[to as usize]);
            self.work += graph.links_of(entry.other).len() as u64;
            let length = graph.reverse_length(&entry) + exit.length;
            let Some(shortcut) = graph.offer(entry.other, exit.other, length) else { continue };
            let (first, second, middle) = (entry.reverse(), exit.arc, vertex);
            self.triangles.push(Triangle { shortcut, first, second, middle });
            if graph.is_symmetric {
                let (shortcut, first, second) = (shortcut ^ 1, second ^ 1, first ^ 1);
                self.triangles.push(Triangle { shortcut, first, second, middle });
            }
        }
    }
}
