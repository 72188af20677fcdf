//! Checks a run's scores against the sequential [`brandes`](crate::brandes).

use super::betweenness::{Scores, scale};
use crate::brandes;
use crate::comm::Comm;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Adjacency, Graph};
use crate::plan::Options;
use crate::world::World;

const RELATIVE_TOLERANCE: f64 = 1e-9;
/// Sums below this are held to the same absolute tolerance as this is.
const SMALL_SUM: f64 = 1e-3;

/// Gathers the graph on the root, and fails if one of this rank's `scores` differs.
pub(crate) fn verify(
    world: &World,
    graph: &Graph,
    options: &Options,
    scores: &Scores,
) -> Result<()> {
    let (comm, selection) = (&world.comm, &scores.selection);
    let whole = graph.gather(comm);
    let sources = selection.sources(false).filter(|_| comm.is_root());
    let sources: Vec<_> = sources.map(|source| (source.vertex as usize, source.weight)).collect();
    let mut target_weights = vec![f64::from(selection.targets.is_none()); whole.row_count()];
    for &(vertex, weight) in selection.targets.iter().flatten().filter(|_| comm.is_root()) {
        target_weights[vertex as usize] = weight;
    }
    for (radius, column) in options.radii().into_iter().zip(&scores.columns) {
        let pairs = brandes::Pairs { sources: &sources, target_weights: &target_weights, radius };
        let found = brandes::betweenness(&whole, &pairs, options.endpoints);
        let sums = match (options.edges, graph.directed) {
            (false, _) => found.of_vertices,
            (true, true) => found.of_arcs,
            (true, false) => of_edges(&whole, &found.of_arcs),
        };
        compare(comm, graph, options, column, &sums, scale(graph, options, selection))?;
    }
    Ok(())
}

/// Compares this rank's `scores` with its part of the root's `sums`, times `scale`.
fn compare(
    comm: &Comm,
    graph: &Graph,
    options: &Options,
    scores: &[f64],
    sums: &[f64],
    scale: f64,
) -> Result<()> {
    let sums = comm.scatter(sums, scores.len());
    let agrees = |place: usize| {
        (scores[place] / scale - sums[place]).abs()
            <= RELATIVE_TOLERANCE * sums[place].max(SMALL_SUM)
    };
    let wrong = (0..scores.len()).find(|&place| !agrees(place)).map(|place| {
        let subject = match graph.own_edges().nth(place).filter(|_| options.edges) {
            Some(edge) => format!("an edge of {}", graph.label(edge.tail).printable()),
            None => {
                format!("vertex {}", graph.label(graph.vertices.start + place as u64).printable())
            }
        };
        let (found, expected) = (scores[place], sums[place] * scale);
        let problem = format!(
            "{subject} scores {found}, but {expected} by sequential Brandes; please report this"
        );
        Error::new(ErrorKind::Verification, problem)
    });
    comm.agree(wrong.map_or(Ok(()), Err))
}

/// Adds the two arcs of each undirected edge.
fn of_edges(graph: &Adjacency, of_arcs: &[f64]) -> Vec<f64> {
    let mut sums = Vec::new();
    for tail in 0..graph.row_count() {
        for arc in graph.span(tail).filter(|&arc| graph.heads[arc] > tail as u64) {
            let head = graph.heads[arc] as usize;
            let reverse =
                graph.offsets[head] + graph.row(head).partition_point(|&end| end < tail as u64);
            sums.push(of_arcs[arc] + of_arcs[reverse]);
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::Resources;

    #[test]
    fn a_wrong_score_fails() {
        let world = World::join(&Resources::default()).unwrap();
        let graph = Graph::from_edges(&world, 3, [(0, 1), (1, 2)]).unwrap();
        let check = |scores: [f64; 3]| {
            let selection = crate::plan::Selection::of(vec![0, 1, 2]);
            let scores = Scores { columns: vec![scores.to_vec()], selection, error_bound: None };
            verify(&world, &graph, &Options::default(), &scores)
        };
        assert!(check([0.0, 1.0, 0.0]).is_ok());
        for wrong in [1.0 + 1e-8, f64::NAN] {
            assert!(check([0.0, wrong, 0.0]).unwrap_err().to_string().contains("vertex 1 scores"));
        }
    }
}
