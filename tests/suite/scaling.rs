//! What a partitioned run sends, and threads that share a batch.

use crate::support::program::Outcome;
use crate::support::reference::Reference;
use crate::support::{Folder, TestGraph, assert_close};

/// Runs `mrbc ARGUMENTS` with its threads sharing each batch.
fn run_shared(folder: &Folder, ranks: usize, arguments: &str) {
    let mut command = folder.command(ranks, &format!("{arguments} --stats stats.json"));
    Outcome::of(command.env("MRBC_WITHOUT", "private-batches")).succeeded();
    assert_eq!(folder.json("stats.json")["threads_share_batch"], true);
}

#[test]
fn counts_of_every_width_cross_ranks_whole() {
    let folder = Folder::new();
    // The counts pass 2^8, 2^16, 2^32 and 2^53 on the way.
    let graph = TestGraph::layers(40, 3);
    folder.write("graph.mtx", graph.matrix_market());
    let reference = Reference::new(&graph);
    for (ranks, threads, batch) in [(2, 1, 64), (3, 2, 8), (5, 1, 16)] {
        let options = format!("graph.mtx --threads {threads} --batch {batch}");
        assert_close(
            &folder.scores(ranks, &format!("{options} --no-reduce")),
            &reference.scores(),
            &options,
        );
        folder.run(ranks, &format!("apsp {options} --counts -o paths.h5"));
        let counts = folder.dataset::<f64>("paths.h5", "path_count");
        assert_close(&counts, &reference.path_count.concat(), &options);
        // 3^31 is below 2^53, so it is exact.
        assert_eq!(counts[3 * 32], 3f64.powi(31));
    }
}

#[test]
fn masks_first_send_less_than_every_count_would() {
    let folder = Folder::new();
    folder.run(0, "generate kronecker --scale 12 --degree 16 -o graph.h5");
    let bytes = |schedule: &str| {
        let run = format!("bc graph.h5 --sample 64 --batch 64 --threads 1 --schedule {schedule}");
        folder.run(8, &format!("{run} --stats stats.json"));
        (folder.stat("bytes_sent"), folder.stat("messages"))
    };
    // A pipelined message is for one source, so its count alone would be 8 bytes.
    let (packed, (_, one_source_messages)) = (bytes("packed").0, bytes("pipelined"));
    assert!(packed < 5 * one_source_messages, "{packed} bytes for {one_source_messages} lanes");
}

#[test]
fn sources_in_flight_share_their_exchanges_at_any_width() {
    let folder = Folder::new();
    let graph = TestGraph::path(3000, false);
    folder.write("graph.mtx", graph.matrix_market());
    let expected = folder.scores(0, "graph.mtx --sample 16");
    for batch in ["", "--batch 1", "--batch 8"] {
        let run = format!("graph.mtx --sample 16 --threads 1 --stats stats.json {batch}");
        assert_close(&folder.scores(2, &run), &expected, batch);
        assert!(folder.stat("exchanges") <= 2 * 3000 + 2, "{batch}");
    }
}

#[test]
fn threads_add_no_messages() {
    let folder = Folder::new();
    folder.write("graph.mtx", TestGraph::random(500, 4000, true, 1).matrix_market());
    folder.run(3, "bc graph.mtx --batch 8 --threads 4 --stats stats.json");
    let stats = folder.json("stats.json");
    for parcels in stats["rank_parcels"].as_array().unwrap() {
        assert!(parcels.as_u64().unwrap() <= 2 * folder.stat("exchanges"), "{stats}");
    }
}

#[test]
fn a_shared_batch_gives_the_scores_of_private_ones_when_its_rounds_are_large() {
    let folder = Folder::new();
    folder.write(
        "graph.mtx",
        TestGraph::random(6000, 40_000, true, 2).weighted(3, 2).matrix_market(),
    );
    folder.write("dag.mtx", TestGraph::dag(6000, 60_000, 3).weighted(3, 3).matrix_market());
    for (ranks, options) in [
        (0, "graph.mtx --cutoff 3,9"),
        (2, "graph.mtx --edges"),
        (0, "graph.mtx --weighted --edges"),
        (3, "graph.mtx --weighted"),
        (2, "dag.mtx --weighted"),
        (0, "graph.mtx --schedule pipelined"),
    ] {
        let run = format!("{options} --sample 20 --batch 16");
        let expected = folder.scores(0, &format!("{run} --threads 1"));
        run_shared(&folder, ranks, &format!("bc {run} --threads 3 -o scores.csv"));
        assert_close(&folder.written_scores(), &expected, &run);
    }
}

#[test]
fn a_shared_batch_fills_tables() {
    let folder = Folder::new();
    let graph = TestGraph::random(80, 300, true, 4);
    for (ranks, graph, weighted) in
        [(0, graph.clone(), ""), (2, graph.weighted(3, 4), "--weighted")]
    {
        folder.write("graph.mtx", graph.matrix_market());
        let reference = Reference::new(&graph);
        let run =
            format!("apsp graph.mtx {weighted} --no-reduce --counts --predecessors --threads 3");
        run_shared(&folder, ranks, &format!("{run} -o paths.h5"));
        assert_eq!(folder.dataset::<f64>("paths.h5", "path_count"), reference.path_count.concat());
        let mut predecessors = vec![0; 80 * 80];
        for source in 0..80 {
            for (_, head) in reference.tight_arcs(source) {
                predecessors[source * 80 + head] += 1;
            }
        }
        assert_eq!(folder.dataset::<u32>("paths.h5", "predecessor_count"), predecessors);
    }
}

#[test]
fn many_replicas_meet_through_their_tree() {
    let folder = Folder::new();
    let graph = TestGraph::random(80, 200, true, 5);
    folder.write("graph.mtx", graph.matrix_market());
    // More replicas than the root has children, and a meeting after every batch.
    let run =
        "graph.mtx --replicas 35 --threads 1 --batch 1 --checkpoint run.ckpt --checkpoint-every 0";
    assert_close(&folder.scores(35, run), &Reference::new(&graph).scores(), run);
}

#[test]
fn a_trace_has_a_row_for_each_exchange() {
    let folder = Folder::new();
    folder.write("graph.mtx", TestGraph::random(300, 2000, true, 6).matrix_market());
    folder.run(3, "bc graph.mtx --sample 8 --batch 8 --trace trace.csv --stats stats.json");
    let trace = folder.read("trace.csv");
    let bytes =
        trace.lines().skip(1).map(|row| row.split(',').nth(2).unwrap().parse::<u64>().unwrap());
    let bytes: Vec<u64> = bytes.collect();
    assert_eq!(bytes.len() as u64, folder.stat("exchanges"));
    let (busiest, all) = (bytes.iter().sum::<u64>(), folder.stat("bytes_sent"));
    assert!(3 * busiest >= all && busiest <= all, "{busiest} of {all}");
}
