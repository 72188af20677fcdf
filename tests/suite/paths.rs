//! `mrbc apsp`: HDF5 tables of distances, counts, predecessors and nearest sources.

use crate::support::graphs::{SOME_SOURCES, each_kind};
use crate::support::reference::Reference;
use crate::support::stored::{assert_tables, distances};
use crate::support::{Folder, TestGraph, assert_close, shared};

fn tables_agree(schedule: &str, seed: u64) {
    let (folder, some) = (Folder::new(), SOME_SOURCES);
    folder.write_sources(&some);
    let mut layouts =
        [(3, "--batch 8"), (0, ""), (4, "--replicas 2 --batch 3"), (2, "--threads 2")]
            .into_iter()
            .cycle();
    for (graph, weighted) in each_kind(seed) {
        folder.write("graph.mtx", graph.matrix_market());
        let all: Vec<_> = (0..graph.vertex_count).collect();
        let limit = if weighted.is_empty() { ("--max-hops 3", 3.0) } else { ("", f64::MAX) };
        for (sources, flag, (limit, max_hops)) in
            [(&all[..], "", ("", f64::MAX)), (&some, "--sources sources.txt", limit)]
        {
            let (ranks, layout) = layouts.next().unwrap();
            let command = format!(
                "apsp graph.mtx {weighted} --schedule {schedule} {flag} {limit} {layout} -o paths.h5"
            );
            folder.run(ranks, &format!("{command} --counts --predecessors"));
            assert_tables(&folder, &Reference::new(&graph), sources, max_hops, &command);
            if flag.is_empty() {
                let with_counts = distances(&folder);
                folder.run(ranks, &command);
                assert_eq!(distances(&folder), with_counts, "{command}");
            }
        }
    }
}

#[test]
fn packed_tables_agree_with_the_reference() {
    tables_agree("packed", 3);
}

#[test]
fn pipelined_tables_agree_with_the_reference() {
    tables_agree("pipelined", 4);
}

#[test]
fn sources_that_start_late_keep_their_distances() {
    let (folder, graph) = (Folder::new(), TestGraph::random(200, 420, true, 6));
    folder.write("graph.mtx", graph.matrix_market());
    folder.run(2, "apsp graph.mtx --counts --predecessors -o paths.h5");
    assert_tables(
        &folder,
        &Reference::new(&graph),
        &(0..200).collect::<Vec<_>>(),
        f64::MAX,
        "200 sources",
    );
}

#[test]
fn each_vertex_gets_its_nearest_sources_in_order() {
    let (folder, graph) = (Folder::new(), TestGraph::random(80, 200, true, 5));
    folder.write("graph.mtx", graph.matrix_market());
    let (reference, sources) = (Reference::new(&graph), [70, 2, 33, 34, 8, 51, 60]);
    folder.write_sources(&sources);
    for (ranks, schedule, count, hops) in
        [(3, "packed", 3, 4), (2, "pipelined", 3, 99), (0, "pipelined", 9, 2), (0, "packed", 1, 0)]
    {
        let flags = format!("--schedule {schedule} --nearest {count} --max-hops {hops}");
        folder.run(ranks, &format!("apsp graph.mtx --sources sources.txt {flags} -o paths.h5"));
        let expected = (0..graph.vertex_count).flat_map(|vertex| {
            let all = sources
                .iter()
                .zip(0..)
                .map(|(&source, row)| (reference.distance[source][vertex] as i32, row));
            let mut near: Vec<(i32, i32)> = all.filter(|&(distance, _)| distance <= hops).collect();
            near.sort_unstable();
            near.resize(count, (-1, -1));
            near
        });
        let column = |name| folder.dataset::<i32>("paths.h5", name);
        let found: Vec<_> =
            column("nearest_distance").into_iter().zip(column("nearest_source")).collect();
        assert_eq!(found, expected.collect::<Vec<_>>(), "{flags}");
    }
}

#[test]
fn a_count_beyond_f64_is_stored_as_minus_its_logarithm() {
    let folder = Folder::new();
    folder.write("layers.mtx", TestGraph::layers(330, 10).matrix_market());
    folder.write_sources(&[0, 3000]);
    folder.run(2, "apsp layers.mtx --sources sources.txt --counts -o paths.h5");
    let counts = folder.dataset::<f64>("paths.h5", "path_count");
    let expected = [1e299, -328.0 * 10f64.log2(), 1e28];
    assert_close(&[counts[3000], counts[3299], counts[3300 + 3299]], &expected, "counts");
}

#[test]
fn an_output_that_the_disk_cannot_hold_is_refused_first() {
    let folder = Folder::new();
    folder.write(
        "huge.mtx",
        "%%MatrixMarket matrix coordinate pattern general\n9000000 9000000 1\n1 2\n",
    );
    let message = folder.fail(0, "apsp huge.mtx --counts --predecessors -o paths.h5", 1);
    assert!(
        message.contains("paths.h5") && message.contains("PiB") && message.contains("--sample"),
        "{message}"
    );
    assert_eq!(folder.listing(), ["huge.mtx"]);
}

#[cfg(feature = "parallel-hdf5")]
#[test]
fn every_rank_writes_through_mpi_io() {
    let folder = Folder::new();
    folder.write("graph.txt", "a b\nb c\nc d");
    assert!(folder.run(3, "apsp graph.txt -v -o paths.h5").stderr.contains("MPI-IO"));
    assert_eq!(folder.dataset::<i32>("paths.h5", "distance")[..8], [0, 1, 2, 3, -1, 0, 1, 2]);
}

#[test]
#[ignore = "needs ../shared"]
fn ldbcs_published_distances() {
    let (folder, graph) = (Folder::new(), shared("formats/example-directed.e"));
    folder.write("sources.txt", "1");
    for (flag, answers) in [("", "BFS"), ("--weighted", "SSSP")] {
        let published =
            std::fs::read_to_string(graph.with_file_name(format!("example-directed-{answers}")))
                .unwrap();
        let value = |line: &str| {
            line.split(' ').nth(1).unwrap().parse().ok().filter(|&distance| distance < 1e18)
        };
        let expected: Vec<f64> =
            published.lines().map(|line| value(line).unwrap_or(f64::INFINITY)).collect();
        folder
            .run(3, &format!("apsp {} {flag} --sources sources.txt -o paths.h5", graph.display()));
        assert_close(&distances(&folder), &expected, answers);
    }
}
