//! The paper's lemmas, and the places where its text cannot be taken at its word.
//!
//! `List` asserts Lemma 1 at every insertion, and tests/bounds.rs checks the lemmas that say that
//! distances, counts, predecessors and dependencies are right.

use super::*;
use crate::congest::bfs_tree::BfsTree;
use crate::congest::census::Census;
use crate::congest::directed_apsp::DirectedApsp;
use crate::congest::llt::Llt;
use crate::congest::model::{Inbox, Network, Outbox, Port, Program, Round, Runner, Vertex};
use crate::congest::pebble::Searches;
use crate::error::Result;

fn network(graph: &TestGraph) -> Network {
    Network::new(&crate::comm::Comm::solo(), &assemble(graph))
}

/// Runs one phase, and returns its rounds and messages.
fn meter(graph: &TestGraph, programs: &mut [impl Program]) -> Result<(u64, u64)> {
    let (comm, mut assembled) = (crate::comm::Comm::solo(), assemble(graph));
    assembled.labels = Labels::Counted { first: 0 };
    let mut runner = Runner::new(&comm, &assembled);
    let rounds = runner.run("test", &network(graph), programs)?;
    Ok((rounds, runner.phases[0].messages))
}

/// Lemmas 1 to 4.
#[test]
fn each_pair_leaves_once_in_round_distance_plus_final_position() {
    for graph in families() {
        let (solution, _) = run(&graph, apsp(WITHOUT_FINALIZER, true));
        let reference = Reference::new(&graph);
        let mut messages = 0;
        for vertex in 0..graph.vertex_count {
            let distances = reference.distance.iter().map(|row| row[vertex]).zip(0..);
            let finite = distances.filter(|(distance, _)| distance.is_finite());
            let mut list: Vec<(u64, u64)> = finite.map(|(d, source)| (d as u64, source)).collect();
            list.sort_unstable();
            for (position, &(distance, source)) in (1..).zip(&list) {
                assert_eq!(solution.paths(source, vertex).unwrap().timestamp, distance + position);
            }
            messages += list.len() * graph.arcs.range((vertex, 0)..(vertex + 1, 0)).count();
        }
        assert_eq!(solution.messages(), messages as u64);
        assert_eq!(solution.rounds(), 2 * graph.vertex_count as u64);
    }
}

/// Lemma 6. The graphs include those where v_1 hears from everyone and reaches no one.
#[test]
fn the_finalizer_announces_the_true_diameter_or_nothing() {
    let mut early_stops = 0;
    for graph in families().into_iter().filter(is_weakly_connected) {
        let (n, network) = (graph.vertex_count as u64, network(&graph));
        for vertex_count in [Some(n), None] {
            let mut programs = network.at_each(|v| DirectedApsp::new(v, vertex_count, true));
            let (rounds, _) = meter(&graph, &mut programs).unwrap();
            let (truth, mut announced) = (diameter(&graph), programs.iter().map(|v| v.diameter()));
            match truth {
                Some(diameter) if 3 * diameter < n => {
                    assert!(announced.all(|announced| announced == truth));
                    assert!(rounds <= n + 3 * diameter);
                    early_stops += 1;
                }
                _ => assert!(announced.all(|announced| announced.is_none() || announced == truth)),
            }
        }
    }
    assert!(early_stops > 20);
}

/// Lemma 7: successors send later, so reversed they send earlier, once on each shortest-path arc.
#[test]
fn accumulation_reverses_the_timestamps() {
    let unweighted = families().into_iter().map(|graph| (graph, WITH_FINALIZER));
    for (graph, algorithm) in unweighted.chain(dags().into_iter().map(|g| (g, Algorithm::DagApsp)))
    {
        let (solution, _) = run(&graph, Variant { algorithm, betweenness: true, knows_n: true });
        let (reference, mut tight_arcs) = (Reference::new(&graph), 0);
        for source in 0..graph.vertex_count {
            let timestamp = |vertex| solution.paths(source as u64, vertex).unwrap().timestamp;
            for (tail, head) in reference.tight_arcs(source) {
                assert!(timestamp(tail) < timestamp(head));
                tight_arcs += 1;
            }
        }
        let [.., forward, backward] = &solution.phases[..] else { panic!("two phases") };
        assert_eq!((backward.rounds, backward.messages), (forward.rounds, tight_arcs));
    }
}

/// The lemmas and the observation on DAGs.
#[test]
fn llt_finds_longest_lengths_in_l_rounds_and_they_set_the_timestamps() {
    for graph in dags() {
        let mut longest = vec![0; graph.vertex_count];
        for &(tail, head) in (0..graph.vertex_count).flat_map(|_| graph.arcs.keys()) {
            longest[head] = longest[head].max(longest[tail] + 1);
        }
        let network = network(&graph);
        let mut llt = network.at_each(Llt::new);
        let expected = (longest.iter().copied().max().unwrap_or(0), graph.arcs.len() as u64);
        assert_eq!(meter(&graph, &mut llt).unwrap(), expected);
        assert_eq!(llt.iter().filter_map(Llt::level).collect::<Vec<_>>(), longest);

        let labels = assemble(&graph);
        let place = |source| {
            labels.vertices.clone().filter(|&v| labels.label(v) < labels.label(source)).count()
        };
        for knows_n in
            [true, false].into_iter().filter(|&knows| knows || is_weakly_connected(&graph))
        {
            let (solution, _) = run(&graph, apsp(Algorithm::DagApsp, knows_n));
            for source in labels.vertices.clone() {
                let id = 1 + if knows_n { source } else { place(source) as u64 };
                for (vertex, level) in longest.iter().enumerate() {
                    assert!(
                        solution.paths(source, vertex).is_none_or(|p| p.timestamp == id + level)
                    );
                }
            }
        }
    }
}

/// Step 6 of Directed-APSP, alone.
struct Count<'a>(BfsTree<'a>, Census);

impl Program for Count<'_> {
    fn send(&mut self, round: Round, outbox: &mut Outbox) {
        self.0.send(round, outbox);
        self.1.send(&self.0, outbox);
    }

    fn receive(&mut self, round: Round, inbox: &Inbox) {
        self.0.receive(round, inbox);
        self.1.receive(&self.0, inbox);
    }

    fn is_running(&self, _: Round) -> bool {
        !self.1.is_finished()
    }
}

fn rounds_to_count(graph: &TestGraph) -> u64 {
    let network = network(graph);
    let mut programs = network.at_each(|vertex| Count(BfsTree::new(vertex), Census::default()));
    let (rounds, _) = meter(graph, &mut programs).unwrap();
    assert!(programs.iter().all(|v| v.1.result.unwrap().vertex_count == graph.vertex_count as u64));
    rounds
}

#[test]
fn counting_n_takes_more_than_twice_the_diameter() {
    assert_eq!(rounds_to_count(&TestGraph::path(2, false)), 3);
    let graphs = families().into_iter().chain((2..=5).flat_map(all_undirected));
    for graph in graphs.filter(|graph| !graph.directed) {
        if let Some(diameter) = diameter(&graph) {
            let bound = (2 * graph.vertex_count as u64).min(3 * diameter + 2);
            assert!(rounds_to_count(&graph) <= bound, "{graph:?}");
        }
    }
}

/// The pebble's searches on a tree that is given.
struct OnTree<'a>(Searches<'a>, Option<Port>, Vec<Port>);

impl Program for OnTree<'_> {
    fn send(&mut self, round: Round, outbox: &mut Outbox) {
        self.0.send(round, self.1, &self.2, outbox);
    }

    fn receive(&mut self, round: Round, inbox: &Inbox) {
        self.0.receive(round, inbox);
    }

    fn is_running(&self, round: Round) -> bool {
        round <= 40
    }
}

/// The appendix's figure, where BFS(v) starts in round 21 and BFS(w) in round 24.
#[test]
fn the_pebble_congests_the_directed_counterexample() {
    let [s, u1, u2, u3, u4, u5, v, w] = [0, 1, 2, 3, 4, 5, 6, 7];
    let tree = [(s, u1), (u1, u2), (u2, u3), (u3, u4), (u4, u5), (s, v), (s, w)];
    let walk = |directed| {
        let graph = TestGraph::new(8, directed, tree.into_iter().chain([(v, u1), (w, u4)]));
        let network = network(&graph);
        let mut programs = network.at_each(|vertex: &Vertex| {
            let here = vertex.id as usize - 1;
            let far = |port| network.neighbour(here, port) as usize;
            let parent = vertex.ports().find(|&port| tree.contains(&(far(port), here)));
            let children = vertex.ports().filter(|&port| tree.contains(&(here, far(port))));
            OnTree(Searches::new(vertex, (here == s).then_some(4)), parent, children.collect())
        });
        meter(&graph, &mut programs)
    };
    let message = walk(true).unwrap_err().to_string();
    assert_eq!(message, "congestion in round 25: vertex 4 sends two messages on one edge");
    assert!(walk(false).is_ok());
}
