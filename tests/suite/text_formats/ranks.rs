//! Reading under `mpirun`, and from a pipe.

use std::io::Write;
use std::process::Stdio;

use super::{Converted, convert, folder_with, gzip, path_lines};
use crate::support::Folder;

#[test]
fn the_graph_is_the_same_on_any_number_of_ranks() {
    let row = |n: i64| format!("{},{},{}\n", n * n % 9001 * 1_000_003, n % 7919 - 50, n % 5 + 1);
    let sparse: String = (0..150_000).map(row).collect();
    let mixed = "Source,Target,Type,Weight\né,b,Directed,\nb,c,Undirected,2\nd,é,Directed,3\n";
    for (ranks, text) in [(3, &sparse[..]), (3, mixed), (7, "5 6\n"), (2, "")] {
        let folder = folder_with("g.csv", text);
        let alone = convert(&folder, 0, "g.csv");
        assert_eq!(alone.links.is_empty(), text.is_empty());
        convert(&folder, ranks, "g.csv")
            .has(&alone.links.join(" "))
            .among(&alone.vertices.join(" "));
    }
}

#[test]
fn a_fault_after_links_were_dealt_out_ends_every_rank_with_one_message() {
    let folder = folder_with("g.txt", path_lines(200_000) + "7\n");
    assert!(folder.fail(3, "convert g.txt out.h5", 1).contains("g.txt, line 200001:"));
}

#[test]
fn a_pipe_is_read_once() {
    let folder = Folder::new();
    let mut command = folder.command(0, "convert /dev/stdin out.h5");
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(&gzip("p sp 3 1\na 3 1 2\n")).unwrap();
    assert!(child.wait().unwrap().success());
    Converted::from_output(&folder, String::new()).has("3>1:2").among("1 2 3");
}
