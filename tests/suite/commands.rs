//! What a user sees: logs, tables, files, exit statuses and refusals.

use crate::support::{Folder, TestGraph, assert_close};

fn with_path() -> Folder {
    let folder = Folder::new();
    folder.write("graph.txt", "0 1\n1 2\n2 3\n3 3\n0 1\n");
    folder
}

#[test]
fn a_run_says_what_it_understood_and_prints_the_top_scores() {
    let folder = with_path();
    let run = folder.run(2, "bc graph.txt --top 3 --threads 1");
    assert_eq!(
        run.stdout,
        "vertex  betweenness\n1          2.000000\n2          2.000000\n0          0.000000\n"
    );
    for fact in [
        "4 vertices, 3 arcs, directed",
        "1 self loops",
        "1 repeated",
        "2 ranks × 1 thread",
        "kernel",
    ] {
        assert_eq!(run.stderr.matches(fact).count(), 1, "{fact}: {}", run.stderr);
    }
    assert_eq!(folder.run(0, "bc graph.txt -q").stderr, "");
    assert_eq!(
        folder.run(0, "bc graph.txt --edges -o -").stdout,
        "source,target,betweenness\n0,1,3.0\n1,2,4.0\n2,3,3.0\n"
    );
}

#[test]
fn stats_have_every_promised_key() {
    let folder = with_path();
    folder.run(3, "bc graph.txt --stats stats.json");
    let stats = folder.json("stats.json");
    assert_eq!(
        (&stats["vertices"], &stats["arcs"], &stats["sources"], &stats["ranks"]),
        (&4.into(), &3.into(), &4.into(), &3.into())
    );
    for key in [
        "replicas",
        "threads",
        "batches",
        "forward_rounds",
        "backward_rounds",
        "messages",
        "bytes_sent",
    ] {
        assert!(stats[key].as_u64().unwrap() > 0, "{key}");
    }
    for phase in ["read", "prepare", "compute", "exchange", "write"] {
        assert!(stats["seconds"][phase].is_f64(), "{phase}");
    }
    assert!(stats["schedule"] == "packed" && stats["simd"].is_string());
    assert_eq!(stats["peak_rss_bytes"].as_array().unwrap().len(), 3);
}

#[test]
fn names_stay_text_in_csv_and_on_a_terminal_and_unchanged_in_hdf5() {
    let folder = Folder::new();
    folder.write(
        "graph.csv",
        "source,target\n=1+1,\"a, \"\"b\"\"\"\n\"a, \"\"b\"\"\",\u{1b}[31mred\n",
    );
    folder.write("sources.txt", "# from here\n=1+1\n");
    let run = folder.run(3, "bc graph.csv --sources sources.txt -o scores.csv");
    assert_eq!(
        folder.read("scores.csv"),
        "vertex,betweenness\n'=1+1,0.0\n\"a, \"\"b\"\"\",1.0\n\\u{1b}[31mred,0.0\n"
    );
    assert!(!run.stdout.contains('\u{1b}'));

    folder.run(3, "bc graph.csv --edges -o scores.h5");
    let names = |column| folder.dataset::<hdf5::types::VarLenUnicode>("scores.h5", column);
    assert_eq!(names("source"), ["=1+1", "a, \"b\""]);
    assert_eq!(names("target"), ["a, \"b\"", "\u{1b}[31mred"]);
}

#[test]
fn a_sample_is_the_same_at_any_rank_count_and_is_scaled_up() {
    let folder = Folder::new();
    folder.write("graph.mtx", TestGraph::random(50, 200, true, 1).matrix_market());
    folder.run(3, "apsp graph.mtx --sample 5 --seed 9 -o paths.h5");
    let ids = folder.dataset::<usize>("paths.h5", "source");
    folder.write_sources(&ids.iter().map(|id| id - 1).collect::<Vec<_>>());
    let scaled: Vec<_> =
        folder.scores(0, "graph.mtx --sources sources.txt").iter().map(|sum| sum * 10.0).collect();
    assert_close(&folder.scores(2, "graph.mtx --sample 5 --seed 9"), &scaled, "5 of 50");
    assert_ne!(folder.scores(0, "graph.mtx --sample 5"), scaled);
}

#[test]
fn each_fault_is_one_message_on_any_number_of_ranks() {
    let folder = with_path();
    folder.write("sources.txt", "1\n\n77\n");
    for (ranks, arguments, status, clue) in [
        (3, "bc absent.txt", 1, "absent.txt"),
        (3, "bc graph.txt --sources sources.txt", 1, "sources.txt, line 3: 77"),
        (2, "bc absent.txt -o absent/scores.h5", 1, "cannot write absent/scores.h5"),
        (0, "bc absent.txt --stats absent/stats.json", 1, "cannot write absent/stats.json"),
        (0, "apsp absent.txt -o .", 1, "cannot write ."),
        (0, "bc graph.txt --stats graph.txt", 1, "reads that file"),
        (0, "bc graph.txt -o both.csv --checkpoint both.csv", 2, "two outputs"),
        (0, "bc graph.txt -o scores.xyz", 2, ".csv"),
        (3, "bc graph.txt --replicas 2", 2, "divide"),
        (3, "bc graph.txt --bogus", 2, "--bogus"),
        (0, "bc graph.txt --sample 0", 2, "--sample"),
        (0, "apsp graph.txt -o paths.h5 --weighted --nearest 2", 2, "--nearest"),
    ] {
        folder.refuse(ranks, arguments, status, clue);
    }
    assert_eq!(folder.listing(), ["graph.txt", "sources.txt"]);
}

#[test]
fn completions_and_man_pages_come_from_the_flags() {
    let folder = Folder::new();
    assert!(folder.run(0, "completions bash").stdout.contains("--checkpoint-every"));
    assert!(folder.run(0, "man").stdout.contains(".TH mrbc 1"));
    folder.run(0, "man -o pages");
    assert!(folder.read("pages/mrbc-bc.1").contains("normalized"));
    for command in ["", "bc", "closeness", "apsp", "congest", "convert", "info", "generate"] {
        assert!(
            folder.run(0, &format!("{command} --help")).stdout.contains("Examples:"),
            "{command}"
        );
    }
}
