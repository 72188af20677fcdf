//! Reads back the HDF5 files that the program writes: graphs, and tables of shortest paths.

use super::Folder;
use super::reference::Reference;

/// What a graph file holds beside its labels.
#[derive(Debug, PartialEq)]
pub struct StoredGraph {
    pub pointers: Vec<u64>,
    pub heads: Vec<u64>,
    pub values: Vec<f64>,
    pub directed: bool,
}

impl StoredGraph {
    pub fn read(folder: &Folder, name: &str) -> Self {
        let directed = folder.hdf5(name).attr("directed").unwrap();
        Self {
            pointers: folder.dataset(name, "pointers_to_1"),
            heads: folder.dataset(name, "indices_1"),
            values: folder.dataset(name, "values"),
            directed: directed.read_scalar::<u8>().unwrap() == 1,
        }
    }

    pub fn degrees(&self) -> impl Iterator<Item = u64> {
        self.pointers.windows(2).map(|span| span[1] - span[0])
    }

    pub fn arcs(&self) -> impl Iterator<Item = (usize, usize)> {
        let tails = self.degrees().enumerate();
        let tails = tails.flat_map(|(tail, degree)| std::iter::repeat_n(tail, degree as usize));
        tails.zip(self.heads.iter().map(|&head| head as usize))
    }
}

/// `/distance` of `paths.h5`, with infinity for -1.
pub fn distances(folder: &Folder) -> Vec<f64> {
    let stored = folder.dataset::<f64>("paths.h5", "distance").into_iter();
    stored.map(|distance| if distance == -1.0 { f64::INFINITY } else { distance }).collect()
}

/// Asserts that `paths.h5` has the distances, counts and predecessors of the paths from `sources`
/// that are no longer than `limit`.
pub fn assert_tables(
    folder: &Folder,
    reference: &Reference,
    sources: &[usize],
    limit: f64,
    context: &str,
) {
    let n = reference.distance.len();
    let cells = || sources.iter().flat_map(|&source| (0..n).map(move |vertex| (source, vertex)));
    let within = |(source, vertex): (usize, usize)| reference.distance[source][vertex] <= limit;
    let table = |of: &[Vec<f64>], beyond: f64| -> Vec<f64> {
        cells().map(|cell| if within(cell) { of[cell.0][cell.1] } else { beyond }).collect()
    };
    let ids: Vec<_> = sources.iter().map(|source| source + 1).collect();
    assert_eq!(folder.dataset::<usize>("paths.h5", "source"), ids);
    assert_eq!(distances(folder), table(&reference.distance, f64::INFINITY), "{context}");
    let path_counts = folder.dataset::<f64>("paths.h5", "path_count");
    assert_eq!(path_counts, table(&reference.path_count, 0.0), "{context}");

    let [starts, sizes, list] = ["predecessor_start", "predecessor_count", "predecessor"]
        .map(|name| folder.dataset::<usize>("paths.h5", name));
    for (cell, (source, vertex)) in cells().enumerate() {
        let arcs = reference.tight_arcs(source).filter(|&(_, head)| head == vertex);
        let tails: Vec<_> = arcs.filter(|_| within((source, vertex))).map(|arc| arc.0).collect();
        let found = &list[starts[cell]..][..sizes[cell]];
        assert_eq!(found, tails, "{context}: from {source} to {vertex}");
    }
}
