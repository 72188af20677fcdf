//! Chooses the algorithm, once, from the graph and the goal.

use crate::comm::Comm;
use crate::engine::{Algorithm, Goal, Schedule};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::Graph;
use crate::partition::Partition;

pub(super) struct Choice {
    pub(super) algorithm: Algorithm,
    /// The least weight in the graph.
    pub(super) lightest: f64,
    /// For a DAG, the level of each vertex of this rank's share of the graph.
    levels: Option<Vec<u32>>,
}

pub(super) fn choose(
    comm: &Comm,
    graph: &Graph,
    goal: &Goal,
    schedule: Schedule,
    nearest: Option<usize>,
) -> Result<Choice> {
    let lightest = lightest_weight(comm, graph)?;
    // A search by levels waits through all of them, however short a radius is.
    let wants_levels = schedule == Schedule::Pipelined || goal.reach().is_infinite();
    let may_be_dag = graph.is_weighted() && graph.directed && wants_levels;
    let levels = may_be_dag.then(|| longest_length_tree(comm, graph)).flatten();
    let algorithm = match (nearest, schedule) {
        (Some(count), _) => Algorithm::Nearest(count, schedule),
        _ if levels.is_some() => Algorithm::Dag(schedule),
        _ if graph.is_weighted() => Algorithm::Weighted,
        (None, Schedule::Packed) if floods(comm, graph, goal) => Algorithm::Flood,
        (None, Schedule::Packed) => Algorithm::BreadthFirst,
        (None, Schedule::Pipelined) => Algorithm::DirectedApsp,
    };
    Ok(Choice { algorithm, lightest, levels })
}

/// A flood makes a table in the order of its rows, which is the fastest to write. In a deep graph
/// such sources share too few rounds for that to pay.
fn floods(comm: &Comm, graph: &Graph, goal: &Goal) -> bool {
    goal.needs_totals_only() || (goal.needs_distances_only() && is_shallow(comm, graph, goal))
}

/// A guess at whether searches take few rounds, beside the lanes of a flood.
pub(super) fn is_shallow(comm: &Comm, graph: &Graph, goal: &Goal) -> bool {
    const FEW_ROUNDS: f64 = 180.0;
    goal.reach().min((graph.vertex_count() as f64).sqrt()) <= FEW_ROUNDS || has_hubs(comm, graph)
}

pub(super) fn has_hubs(comm: &Comm, graph: &Graph) -> bool {
    let greatest = comm.max(graph.arcs.degrees().max().unwrap_or(0) as u64);
    greatest.saturating_mul(graph.vertex_count()) > 16 * graph.arc_count()
}

impl Choice {
    /// The level of each own row of `partition`, or nothing if the algorithm has no levels.
    pub(super) fn levels_by_row(
        &self,
        comm: &Comm,
        graph: &Graph,
        partition: &Partition,
    ) -> Vec<u32> {
        let Some(levels) = &self.levels else { return Vec::new() };
        let own = (0..).zip(&partition.vertices[..partition.own_count]);
        let mut answers = Vec::new();
        let questions = own.map(|(row, &vertex)| (graph.blocks.owner(vertex), [row, vertex]));
        comm.route(questions, |asker, [row, vertex]| {
            answers.push((asker, [row as u32, levels[(vertex - graph.vertices.start) as usize]]));
        });
        let mut by_row = vec![0; partition.own_count];
        comm.route(answers, |_, [row, level]| by_row[row as usize] = level);
        by_row
    }
}

/// Refuses weights so heavy that a path's length could overflow.
fn lightest_weight(comm: &Comm, graph: &Graph) -> Result<f64> {
    let weights = || graph.arcs.weights.iter().flatten().copied();
    let heaviest = comm.max_length(weights().fold(0.0, f64::max));
    if (2.0 * heaviest * graph.vertex_count() as f64).is_infinite() {
        let problem = format!(
            "the weight {heaviest:e} could overflow a path's length; scale the weights down"
        );
        return Err(Error::new(ErrorKind::Graph, problem));
    }
    Ok(comm.min_length(weights().fold(f64::INFINITY, f64::min)))
}

/// The paper's algorithm LLT: each own vertex's level, or `None` if the graph has a cycle.
///
/// It is a delayed BFS, in which a vertex speaks once it has heard from all of its incoming arcs.
/// Those with none start at once, as the children of the virtual source do. The last message to
/// arrive carries the greatest level, so a level is the round less one, and the messages need no
/// content. A vertex on or behind a cycle never speaks.
fn longest_length_tree(comm: &Comm, graph: &Graph) -> Option<Vec<u32>> {
    let addressed = |&head: &u64| (graph.blocks.owner(head), head);
    let row_of = |vertex: u64| (vertex - graph.vertices.start) as usize;
    let mut unheard = vec![0u64; graph.arcs.row_count()];
    comm.route(graph.arcs.heads.iter().map(addressed), |_, head| unheard[row_of(head)] += 1);

    let mut levels = vec![0; unheard.len()];
    let mut ready: Vec<usize> = (0..unheard.len()).filter(|&row| unheard[row] == 0).collect();
    let mut level = 0;
    while comm.any(!ready.is_empty()) {
        level += 1;
        let speaking = std::mem::take(&mut ready);
        let heads = speaking.iter().flat_map(|&row| graph.arcs.row(row));
        comm.route(heads.map(addressed), |_, head| {
            let row = row_of(head);
            unheard[row] -= 1;
            if unheard[row] == 0 {
                levels[row] = level;
                ready.push(row);
            }
        });
    }
    (!comm.any(unheard.iter().any(|&arcs| arcs > 0))).then_some(levels)
}
