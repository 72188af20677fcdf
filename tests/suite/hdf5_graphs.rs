//! Our HDF5 graph file and `mrbc convert`. Other programs' layouts are in tests/python.

use std::fs;

use hdf5::types::VarLenUnicode;

use crate::support::Folder;
use crate::support::program::Outcome;
use crate::support::stored::StoredGraph;

/// Written by mrbc 0.1.0. Every later release must read it.
const VERSION_1: &[u8] = include_bytes!("../fixtures/graph-version-1.h5");

fn folder_with_version_1() -> Folder {
    let folder = Folder::new();
    folder.write("old.h5", VERSION_1);
    folder
}

#[test]
fn a_version_1_file_opens_whole() {
    let folder = folder_with_version_1();
    let expected = StoredGraph {
        pointers: vec![0, 2, 4, 7, 8, 8],
        heads: vec![1, 2, 0, 2, 0, 1, 3, 2],
        values: vec![0.5, 3.0, 0.5, 2.0, 3.0, 2.0, 1e-30, 1e-30],
        directed: false,
    };
    for ranks in [0, 7] {
        folder.run(ranks, "convert old.h5 new.h5 --weighted");
        assert_eq!(StoredGraph::read(&folder, "new.h5"), expected);
        let names = folder.dataset::<VarLenUnicode>("new.h5", "vertex");
        assert_eq!(names, ["Ada", "Björn", "Cho, \"C\"", "Dee", "alone"]);
    }
    folder.run(0, "convert old.h5 new.h5 --directed");
    assert_eq!(StoredGraph::read(&folder, "new.h5"), StoredGraph { directed: true, ..expected });
}

#[test]
fn a_graph_comes_back_the_same_at_any_rank_count() {
    let folder = Folder::new();
    for (kind, ranks) in [("kronecker --scale 14", 3), ("dag", 2), ("grid --rows 0", 2)] {
        folder.run(0, &format!("generate {kind} -o a.h5"));
        folder.run(ranks, "convert a.h5 b.hdf5");
        assert!(
            StoredGraph::read(&folder, "a.h5") == StoredGraph::read(&folder, "b.hdf5"),
            "{kind}"
        );
    }
}

#[test]
fn text_output_keeps_what_it_can_and_warns_of_the_rest() {
    let folder = folder_with_version_1();
    let log = folder.run(3, "convert old.h5 edges.csv").stderr;
    let cho = r#""Cho, ""C""""#;
    assert_eq!(
        folder.read("edges.csv"),
        format!(
            "source,target,weight\nAda,Björn,0.5\nAda,{cho},3\nBjörn,{cho},2\n{cho},Dee,1e-30\n"
        )
    );
    assert!(log.contains("1 isolated") && log.contains("--undirected"), "{log}");

    let log = folder.run(0, "convert old.h5 edges.mtx").stderr;
    assert_eq!(
        folder.read("edges.mtx"),
        "%%MatrixMarket matrix coordinate real symmetric\n5 5 4\n2 1 0.5\n3 1 3\n3 2 2\n4 3 1e-30\n"
    );
    assert!(log.contains("renumbers"), "{log}");

    folder.refuse(0, "convert old.h5 edges.txt", 1, "needs quotes");
    let listed = folder.run(0, "generate grid --rows 1 --cols 3 --directed -o /dev/stdout");
    assert_eq!(listed.stdout, "0 1\n1 0\n1 2\n2 1\n");
    assert!(!listed.stderr.contains("warning"), "{}", listed.stderr);
}

#[test]
fn a_file_cut_short_anywhere_is_refused() {
    let folder = Folder::new();
    for length in (0..VERSION_1.len()).step_by(397).chain([VERSION_1.len() - 1]) {
        folder.write("cut.h5", &VERSION_1[..length]);
        let message = folder.fail(0, "convert cut.h5 out.h5", 1);
        assert!(message.contains("cut.h5") && message.contains("write it again"), "{message}");
    }
    folder.refuse(3, "convert cut.h5 out.h5", 1, "cut short");
}

#[test]
fn a_flipped_bit_that_leaves_a_valid_graph_is_caught_by_a_checksum() {
    let folder = Folder::new();
    for target in [&1e-30_f64.to_le_bytes()[..], b"directed"] {
        let mut bytes = VERSION_1.to_vec();
        bytes[memchr::memmem::find(VERSION_1, target).unwrap()] ^= 1;
        folder.write("flipped.h5", bytes);
        folder.refuse(0, "convert flipped.h5 out.h5", 1, "damaged");
    }
}

#[test]
fn a_file_that_is_not_hdf5_is_told_so() {
    let folder = Folder::new();
    folder.write("old.mat", "MATLAB 5.0 MAT-file, Platform: GLNXA64");
    folder.refuse(0, "convert old.mat out.h5", 1, "-v7.3");
    folder.write("edges.txt", "0 1\n");
    folder.refuse(0, "convert edges.txt out.h5 --format hdf5", 1, "not an HDF5");
}

#[test]
fn the_output_is_checked_before_the_input_is_read() {
    let folder = folder_with_version_1();
    folder.refuse(0, "convert absent.h5 absent/out.h5", 1, "cannot write");
    folder.refuse(0, "convert old.h5 ./old.h5", 1, "reads that file");
}

#[test]
fn a_full_disk_leaves_the_earlier_output() {
    let folder = Folder::new();
    folder.run(0, "generate dag -o dag.h5");
    let last_block = (fs::metadata(folder.path("dag.h5")).unwrap().len() - 1) / 512;
    for (output, blocks) in
        [0, 1, 8, 100, last_block].map(|n| ("out.h5", n)).into_iter().chain([("out.txt", 9)])
    {
        folder.write(output, "earlier");
        let script =
            format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" convert dag.h5 {output}");
        let message = Outcome::of(&mut folder.shell(0, &script)).failed(1);
        assert!(message.contains(&format!("cannot write {output}: File too large")), "{message}");
        assert_eq!(folder.read(output), "earlier");
    }
    assert_eq!(folder.listing(), ["dag.h5", "out.h5", "out.txt"]);
}
