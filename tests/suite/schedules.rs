//! Each schedule ends in exactly the round that its rule gives.

use crate::support::reference::Reference;
use crate::support::{Folder, TestGraph};

/// The forward rounds and the entries of a run on `sources`.
fn counts(
    folder: &Folder,
    ranks: usize,
    command: &str,
    sources: &[usize],
    batch: usize,
) -> (usize, usize) {
    folder.write_sources(sources);
    folder
        .run(ranks, &format!("{command} --sources sources.txt --batch {batch} --stats stats.json"));
    let count = |key: &str| folder.stat(key) as usize;
    assert_eq!(count("messages") > 0, ranks > 1);
    assert_eq!(
        count("backward_rounds"),
        if command.starts_with("bc") { count("forward_rounds") } else { 0 }
    );
    (count("forward_rounds"), count("entries_sent"))
}

/// The distances in each vertex's final list L_v, in order.
fn lists(reference: &Reference, sources: &[usize]) -> Vec<Vec<usize>> {
    let list = |vertex: usize| {
        let distances = sources.iter().map(|&source| reference.distance[source][vertex]);
        let mut list: Vec<_> =
            distances.filter(|hops| hops.is_finite()).map(|hops| hops as usize).collect();
        list.sort_unstable();
        list
    };
    (0..reference.distance.len()).map(list).collect()
}

/// The greatest d + position, and the number of entries.
fn by_the_rule(lists: &[Vec<usize>]) -> (usize, usize) {
    let last = lists.iter().filter_map(|list| Some(list.last()? + list.len())).max();
    (last.unwrap(), lists.iter().map(Vec::len).sum())
}

#[test]
fn pipelined_sends_each_entry_once_in_round_d_plus_position() {
    let folder = Folder::new();
    let graphs =
        [TestGraph::random(150, 330, true, 1), TestGraph::grid(9, 11), TestGraph::cycle(70, true)];
    for (graph, ranks) in graphs.iter().zip([3, 2, 0]) {
        folder.write("graph.mtx", graph.matrix_market());
        let (reference, all) = (Reference::new(graph), (0..graph.vertex_count).collect::<Vec<_>>());
        let command = "bc graph.mtx --schedule pipelined";
        let found = counts(&folder, ranks, command, &all, all.len());
        let whole = lists(&reference, &all);
        assert_eq!(found, by_the_rule(&whole));
        assert!(found.0 <= all.len() + whole.iter().flatten().max().unwrap());

        let batches = all[..40].chunks(16).map(|batch| by_the_rule(&lists(&reference, batch)));
        let expected = batches.fold((0, 0), |total, batch| (total.0 + batch.0, total.1 + batch.1));
        assert_eq!(counts(&folder, ranks, command, &all[..40], 16), expected);
    }
}

#[test]
fn packed_sends_one_entry_for_each_distance_in_h_plus_one_rounds() {
    let (folder, graph) = (Folder::new(), TestGraph::random(150, 330, true, 2));
    folder.write("graph.mtx", graph.matrix_market());
    let sources: Vec<_> = (10..50).collect();
    let mut lists = lists(&Reference::new(&graph), &sources);
    lists.iter_mut().for_each(Vec::dedup);
    let expected = (lists.iter().flatten().max().unwrap() + 1, lists.iter().map(Vec::len).sum());
    assert_eq!(counts(&folder, 3, "bc graph.mtx", &sources, 40), expected);
}

#[test]
fn hop_limits_and_detection_cut_the_lists_and_the_rounds() {
    let (folder, graph) = (Folder::new(), TestGraph::random(120, 360, true, 3));
    folder.write("graph.mtx", graph.matrix_market());
    let (sources, hops, nearest) = ((0..30).collect::<Vec<_>>(), 3, 4);
    let mut lists = lists(&Reference::new(&graph), &sources);
    let command = format!("apsp graph.mtx -o paths.h5 --schedule pipelined --max-hops {hops}");

    lists.iter_mut().for_each(|list| list.retain(|&distance| distance <= hops));
    let found = counts(&folder, 2, &command, &sources, 30);
    assert!(found == by_the_rule(&lists) && found.0 <= sources.len() + hops, "{found:?}");

    lists.iter_mut().for_each(|list| list.truncate(nearest));
    let found = counts(&folder, 3, &format!("{command} --nearest {nearest}"), &sources, 30);
    assert!(found == by_the_rule(&lists) && found.0 <= nearest + hops, "{found:?}");
}

#[test]
fn dag_timestamps_are_id_plus_level() {
    let (folder, graph) = (Folder::new(), TestGraph::dag(100, 300, 4).weighted(9, 4));
    folder.write("dag.mtx", graph.matrix_market());
    let mut levels = vec![0; graph.vertex_count];
    for _ in 0..graph.vertex_count {
        graph
            .arcs
            .keys()
            .for_each(|&(tail, head)| levels[head] = levels[head].max(levels[tail] + 1));
    }
    let (reference, sources) = (Reference::new(&graph), (0..25).collect::<Vec<_>>());
    let deepest = |source: usize| {
        let reached = levels
            .iter()
            .zip(&reference.distance[source])
            .filter(|(_, distance)| distance.is_finite());
        reached.map(|(&level, _)| level).max().unwrap()
    };
    let last = |id_of: fn(usize) -> usize| {
        sources.iter().map(|&source| id_of(source) + deepest(source)).max().unwrap()
    };

    let pipelined = counts(&folder, 3, "bc dag.mtx --weighted --schedule pipelined", &sources, 25);
    assert_eq!(pipelined, (last(|place| place + 1), by_the_rule(&lists(&reference, &sources)).1));
    assert_eq!(counts(&folder, 2, "bc dag.mtx --weighted", &sources, 25).0, last(|_| 1));
}
