//! `mrbc apsp`: cutoffs, text, and the types of distances.

use std::fmt::Write;

use crate::support::graphs::{SOME_SOURCES, each_kind};
use crate::support::reference::Reference;
use crate::support::{Folder, TestGraph};

#[test]
fn text_has_the_pairs_within_the_cutoff_in_order() {
    let (folder, some) = (Folder::new(), SOME_SOURCES);
    folder.write_sources(&some);
    let mut layouts = [
        (4, "--replicas 2 --batch 5"),
        (0, "--threads 3"),
        (3, "--threads 2"),
        (0, "--schedule pipelined"),
        (0, "--batch 7"),
    ]
    .into_iter()
    .cycle();
    for (graph, weighted) in each_kind(12) {
        folder.write("graph.mtx", graph.matrix_market());
        let reference = Reference::new(&graph);
        let all: Vec<_> = (0..graph.vertex_count).collect();
        for (flags, sources, cutoff) in [
            ("", &all[..], f64::MAX),
            ("--counts --cutoff 4", &all, 4.0),
            ("--sources sources.txt --cutoff 2.5", &some, 2.5),
        ] {
            let has_counts = flags.contains("--counts");
            let mut expected = String::from("source,target,distance");
            expected += if has_counts { ",path_count\n" } else { "\n" };
            for &source in sources {
                for (target, &distance) in reference.distance[source].iter().enumerate() {
                    if distance > cutoff {
                        continue;
                    }
                    let point = if weighted.is_empty() { "" } else { ".0" };
                    write!(expected, "{},{},{distance}{point}", source + 1, target + 1).unwrap();
                    if has_counts {
                        write!(expected, ",{}", reference.path_count[source][target]).unwrap();
                    }
                    expected += "\n";
                }
            }
            let (ranks, layout) = layouts.next().unwrap();
            let command = format!("apsp graph.mtx {weighted} {flags} {layout} -o pairs.csv");
            folder.run(ranks, &command);
            assert_eq!(folder.read("pairs.csv"), expected, "{command}");
        }
    }
}

#[test]
fn text_keeps_names_ties_and_huge_counts() {
    let folder = Folder::new();
    folder.write("names.csv", "from,to,weight\n\"a,b\",=c,0.1\n=c,d,0.2\nd,e,0.1\n");
    folder.write("sources.txt", "\"a,b\"\n");
    let command = "apsp names.csv --weighted --cutoff 0.3 --sources sources.txt -o -";
    let lines = "\"a,b\",\"a,b\",0.0\n\"a,b\",'=c,0.1\n\"a,b\",d,0.30000000000000004\n";
    assert_eq!(folder.run(2, command).stdout, format!("source,target,distance\n{lines}"));

    folder.write("layers.mtx", TestGraph::layers(330, 10).matrix_market());
    folder.write_sources(&[0]);
    folder.run(0, "apsp layers.mtx --sources sources.txt --counts -o pairs.tsv");
    let text = folder.read("pairs.tsv");
    let (digits, exponent) = text.trim_end().rsplit('\t').next().unwrap().split_once('e').unwrap();
    let logarithm = digits.parse::<f64>().unwrap().log10() + exponent.parse::<f64>().unwrap();
    assert!((logarithm - 328.0).abs() < 1e-8, "{digits}e{exponent}");
}

#[test]
fn wide_batches_fill_a_table_of_every_type() {
    let (folder, n) = (Folder::new(), 700);
    folder.write("cycle.mtx", TestGraph::cycle(n, true).matrix_market());
    for (ranks, flags, bytes, cutoff, no_path) in [
        (0, "--threads 3", 4, n, -1.0),
        (2, "--distance-type i8 --cutoff 127", 1, 127, -1.0),
        (2, "--distance-type i16 --replicas 2 --threads 3 --cutoff 300", 2, 300, -1.0),
        (0, "--distance-type f32 --cutoff 9", 4, 9, f64::INFINITY),
        (0, "--distance-type f64 --cutoff 9", 8, 9, f64::INFINITY),
        (3, "--distance-type i16 --weighted --cutoff 9", 2, 9, -1.0),
    ] {
        folder.run(ranks, &format!("apsp cycle.mtx {flags} -o paths.h5"));
        let hops = (0..n * n).map(|cell| (cell % n + n - cell / n) % n);
        let expected = hops.map(|hops| if hops <= cutoff { hops as f64 } else { no_path });
        assert!(expected.eq(folder.dataset::<f64>("paths.h5", "distance")), "{flags}");
        let size = folder.path("paths.h5").metadata().unwrap().len() as usize;
        assert_eq!(size / (n * n), bytes, "{flags}");
    }
}

#[test]
fn a_distance_that_does_not_fit_leaves_the_old_file() {
    let folder = Folder::new();
    folder.write("path.mtx", TestGraph::path(129, true).matrix_market());
    folder.write("half.txt", "1 2 0.5\n");
    folder.write("vast.txt", "1 2 1e60\n");
    folder.write("paths.h5", "before");
    for (ranks, arguments, advice) in [
        (3, "path.mtx --distance-type i8", "128 does not fit in i8; use --distance-type i16"),
        (0, "half.txt --weighted --distance-type i32", "0.5 does not fit in i32"),
        (0, "vast.txt --weighted --distance-type f32", "use --distance-type f64"),
    ] {
        folder.refuse(ranks, &format!("apsp {arguments} -o paths.h5"), 1, advice);
        assert_eq!(folder.read("paths.h5"), "before");
        assert_eq!(folder.listing(), ["half.txt", "path.mtx", "paths.h5", "vast.txt"]);
    }
}

#[test]
fn bad_options_are_refused_before_the_graph_is_read() {
    let folder = Folder::new();
    for (flags, advice) in [
        ("--cutoff -2 -o paths.h5", "0 or more"),
        ("--distance-type u8 -o paths.h5", "u8"),
        ("--distance-type i8 -o pairs.csv", ".h5"),
        ("--predecessors -o pairs.csv", ".h5"),
        ("--nearest 2 -o -", ".h5"),
    ] {
        folder.refuse(0, &format!("apsp absent.txt {flags}"), 2, advice);
    }
}
