//! Checks the structure and the quality of partitions, alone and under a real `mpirun`.
//!
//! Every rank makes the same small graph and gathers the whole partition, so each check compares
//! with the graph's own list of arcs.

#[allow(dead_code, reason = "the suite uses the rest")]
#[path = "../../tests/suite/support/launch.rs"]
mod launch;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{Layout, Partition};
use crate::comm::Comm;
use crate::graph::{Arc, Assembly, Blocks, Graph, Labels, Orientation};
use crate::world::{Resources, World};

#[derive(Clone)]
struct Example {
    vertex_count: u64,
    pairs: Vec<(u64, u64)>,
    directed: bool,
    weighted: bool,
}

impl Example {
    fn new(vertex_count: u64, pairs: impl IntoIterator<Item = (u64, u64)>) -> Self {
        Self { vertex_count, pairs: pairs.into_iter().collect(), directed: false, weighted: false }
    }

    fn path(length: u64) -> Self {
        Self::new(length, (1..length).map(|head| (head - 1, head)))
    }

    fn grid(side: u64) -> Self {
        let count = side * side;
        let across = (1..count).filter(|vertex| vertex % side > 0).map(|head| (head - 1, head));
        Self::new(count, across.chain((side..count).map(|head| (head - side, head))))
    }

    /// Small ids get most of the arcs.
    fn skewed(vertex_count: u64, draws: usize) -> Self {
        let mut random = Pcg64::seed_from_u64(1);
        let mut vertex = || (random.random::<f64>().powi(3) * vertex_count as f64) as u64;
        Self::new(vertex_count, (0..draws).map(|_| (vertex(), vertex())))
    }

    /// Each of the first `hubs` vertices is joined to every later one.
    fn stars(hubs: u64, vertex_count: u64) -> Self {
        let spokes = |hub| (hubs..vertex_count).map(move |leaf| (leaf, hub));
        Self::new(vertex_count, (0..hubs).flat_map(spokes))
    }

    fn beside(mut self, other: &Self) -> Self {
        let shift = self.vertex_count;
        self.pairs.extend(other.pairs.iter().map(|(tail, head)| (tail + shift, head + shift)));
        self.vertex_count += other.vertex_count;
        self
    }

    fn shuffled(mut self) -> Self {
        let mut ids: Vec<u64> = (0..self.vertex_count).collect();
        ids.shuffle(&mut Pcg64::seed_from_u64(2));
        for (tail, head) in &mut self.pairs {
            *tail = ids[*tail as usize];
            *head = ids[*head as usize];
        }
        self
    }

    fn directed(self) -> Self {
        Self { directed: true, ..self }
    }

    fn weighted(self) -> Self {
        Self { weighted: true, ..self }
    }

    fn weight(&self, tail: u64, head: u64) -> u64 {
        if self.weighted { 1 + tail + head } else { 1 }
    }

    /// Every arc once and in order, as [tail, head, weight].
    fn arcs(&self) -> Vec<[u64; 3]> {
        let reversed = self.pairs.iter().filter(|_| !self.directed).map(|&(a, b)| (b, a));
        let ends = self.pairs.iter().copied().chain(reversed).filter(|(tail, head)| tail != head);
        let mut arcs: Vec<_> = ends.map(|(a, b)| [a, b, self.weight(a, b)]).collect();
        arcs.sort_unstable();
        arcs.dedup();
        arcs
    }

    fn graph(&self, world: &World) -> Graph {
        let blocks = Blocks::even(self.vertex_count, world.ranks());
        let orientation =
            if self.directed { Orientation::Directed } else { Orientation::Undirected };
        let mut assembly = Assembly::new(world, blocks, orientation, self.weighted).unwrap();
        let ours = self.pairs.iter().skip(world.rank()).step_by(world.ranks());
        assembly.add(ours.map(|&(tail, head)| Arc {
            tail,
            head,
            weight: self.weight(tail, head) as f64,
        }));
        assembly.finish(Labels::Counted { first: 0 })
    }

    /// The partition, once its structure has been checked.
    fn partition(&self, world: &World, layout: Layout) -> Partition {
        let comm = &world.comm;
        let partition =
            Partition::build(comm, &self.graph(world), layout, Default::default()).unwrap();
        check_blocks(comm, &partition, self.vertex_count);
        check_arcs(comm, &partition, &self.arcs());
        check_ghosts(comm, &partition);
        partition
    }
}

fn block_rows(partition: &Partition) -> impl Iterator<Item = u32> {
    (0..partition.own_count as u32).filter(|row| !partition.proxies.contains(row))
}

/// Every vertex has one owner, and only that rank finds it.
fn check_blocks(comm: &Comm, partition: &Partition, vertex_count: u64) {
    let ours: BTreeMap<u64, u32> =
        block_rows(partition).map(|row| (partition.vertices[row as usize], row)).collect();
    for vertex in 0..vertex_count {
        assert_eq!(partition.own_row(vertex), ours.get(&vertex).copied());
    }
    let block: Vec<u64> =
        block_rows(partition).map(|row| partition.vertices[row as usize]).collect();
    let mut all = comm.concatenate(&block);
    all.sort_unstable();
    assert!(all.into_iter().eq(0..vertex_count));
}

/// The ranks hold each arc once, apart from the arcs that tie proxies to their hubs.
fn check_arcs(comm: &Comm, partition: &Partition, expected: &[[u64; 3]]) {
    let vertex = |row: u32| partition.vertices[row as usize];
    let arcs = partition.arcs().enumerate();
    let (ties, arcs): (Vec<_>, Vec<_>) = arcs
        .map(|(arc, (tail, head))| [vertex(tail), vertex(head), partition.weight(arc) as u64])
        .partition(|[tail, head, _]| tail == head);
    let mut all = comm.concatenate(&arcs);
    all.sort_unstable();
    assert!(all == expected, "the arcs differ from the graph's");

    let proxy_count = comm.sum(partition.proxies.len() as u64);
    assert_eq!(comm.sum(ties.len() as u64), proxy_count);
    assert_eq!(partition.has_proxies, proxy_count > 0);
    assert!(partition.head_count <= partition.own_count);
    assert_eq!(
        partition.heads.iter().max().map_or(0, |&row| row as usize + 1),
        partition.head_count
    );

    let mut in_degrees = BTreeMap::new();
    for [_, head, _] in expected {
        *in_degrees.entry(head).or_insert(0) += 1;
    }
    assert_eq!(partition.max_in_degree, in_degrees.into_values().max().unwrap_or(0));
}

/// Subscriptions and ghosts match one to one, and ghosts are in the order of their homes.
fn check_ghosts(comm: &Comm, partition: &Partition) {
    let mut subscriptions = Vec::new();
    for row in 0..partition.own_count as u32 {
        let is_proxy = partition.proxies.contains(&row);
        if is_proxy {
            assert!(partition.span(row).is_empty() && partition.heads.contains(&row));
            assert_eq!(partition.subscribers(row).len(), 1);
        }
        for subscriber in partition.subscribers(row) {
            let vertex = partition.vertices[row as usize];
            let news = [subscriber.row.into(), row.into(), vertex, is_proxy.into()];
            subscriptions.push((subscriber.rank as usize, news));
        }
    }
    let mut ghosts = Vec::new();
    comm.route(subscriptions, |owner, [row, home, vertex, is_proxy]: [u64; 4]| {
        assert_ne!(owner, comm.rank());
        assert_eq!(partition.vertices[row as usize], vertex);
        assert_eq!(partition.ghost_home(row as u32), (owner, home as u32));
        let heads = &partition.heads[partition.span(row as u32)];
        assert!(!heads.is_empty());
        if is_proxy == 1 {
            assert_eq!(heads, [partition.own_row(vertex).unwrap()]);
        }
        ghosts.push((owner, home, row as usize));
    });
    ghosts.sort_unstable();
    assert!(ghosts.iter().map(|ghost| ghost.2).eq(partition.own_count..partition.vertices.len()));
}

/// The share of the arcs whose tail is a ghost.
fn cut(comm: &Comm, partition: &Partition) -> f64 {
    let from_ghosts = partition.heads.len() - partition.offsets[partition.own_count];
    comm.sum(from_ghosts as u64) as f64 / comm.sum(partition.heads.len() as u64) as f64
}

/// The greatest of the ranks' counts, over their mean.
fn imbalance(comm: &Comm, count: usize) -> f64 {
    comm.max(count as u64) as f64 * comm.size() as f64 / comm.sum(count as u64) as f64
}

fn every_layout_keeps_the_graph(world: &World) {
    let examples = [
        Example::new(0, []),
        Example::new(5, []),
        Example::path(2).directed(),
        Example::grid(9).weighted(),
        Example::skewed(3000, 20_000).directed().weighted(),
    ];
    for example in examples {
        for layout in [Layout::Fast, Layout::FastWithProxies] {
            assert!(!example.partition(world, layout).has_proxies);
        }
        let partition = example.partition(world, Layout::Contiguous);
        let in_rank_order = world.comm.concatenate(&partition.vertices[..partition.own_count]);
        assert!(in_rank_order.into_iter().eq(0..example.vertex_count));
    }
}

fn shuffled_graphs_of_high_diameter_get_regions(world: &World) {
    let comm = &world.comm;
    let dust = (0..1500).fold(Example::new(4000, []), |dust, _| dust.beside(&Example::path(3)));
    let examples = [
        Example::path(30_000),
        Example::path(30_000).directed(),
        Example::grid(150).weighted(),
        Example::grid(150).directed(),
        Example::grid(100).beside(&dust).beside(&Example::path(5000)),
    ];
    for (index, example) in examples.into_iter().map(Example::shuffled).enumerate() {
        let partition = example.partition(world, Layout::Fast);
        // Stripes would cut half of the arcs or more.
        assert!(cut(comm, &partition) < 0.15, "example {index}");
        assert!(imbalance(comm, partition.heads.len()) < 1.15, "example {index}");
        assert!(imbalance(comm, partition.own_count) < 1.15, "example {index}");

        let again = Partition::build(comm, &example.graph(world), Layout::Fast, Default::default())
            .unwrap();
        assert!(again.vertices == partition.vertices && again.heads == partition.heads);
    }
}

fn skewed_degrees_are_balanced(world: &World) {
    let example = Example::skewed(20_000, 100_000).directed();
    for example in [example.clone(), example.shuffled()] {
        let partition = example.partition(world, Layout::Fast);
        assert!(imbalance(&world.comm, partition.heads.len()) < 1.1);
    }
}

fn large_hubs_are_split(world: &World) {
    let comm = &world.comm;
    let star = Example::stars(1, 20_000);
    let examples =
        [star.clone().shuffled(), star.clone().directed(), Example::stars(2, 20_000).directed()];
    for example in examples {
        let partition = example.partition(world, Layout::FastWithProxies);
        assert_eq!(partition.has_proxies, comm.size() > 1);
        assert!(imbalance(comm, partition.heads.len()) < 1.1);
    }
    assert!(!star.partition(world, Layout::Fast).has_proxies);
    assert!(!star.weighted().partition(world, Layout::FastWithProxies).has_proxies);
    assert!(!Example::stars(1, 2000).partition(world, Layout::FastWithProxies).has_proxies);
}

/// Runs on as many ranks as it was started on.
#[test]
fn partitions_are_sound_and_even() {
    let resources = Resources { threads: NonZeroUsize::new(2), ..Resources::default() };
    let checks = |world: &World| {
        every_layout_keeps_the_graph(world);
        shuffled_graphs_of_high_diameter_get_regions(world);
        skewed_degrees_are_balanced(world);
        large_hubs_are_split(world);
        Ok(())
    };
    World::join(&resources).unwrap().install(checks).unwrap();
}

#[test]
#[cfg(feature = "mpi")]
fn partitions_are_sound_and_even_on_several_ranks() {
    for ranks in [2, 3, 7] {
        let folder = tempfile::tempdir().unwrap();
        let mut command = launch::launcher(ranks, folder.path());
        command.arg(std::env::current_exe().unwrap());
        command.args(["--exact", "partition::tests::partitions_are_sound_and_even", "--nocapture"]);
        let output = command.output().unwrap();
        let printed =
            String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "on {ranks} ranks: {printed}");
        assert_eq!(printed.matches("1 passed").count(), ranks, "{printed}");
    }
}
