//! `--inverse-weights` and `--min-weight`.

use super::{convert, folder_with, read, refuse};

#[test]
fn scores_follow_the_changed_lengths() {
    let zero = folder_with("g.txt", "0 1 1\n1 2 0\n2 3 1\n0 3 3\n");
    assert_eq!(zero.scores(0, "g.txt --min-weight 0.5"), [0.0, 2.0, 2.0, 0.0]);
    let strengths = folder_with("g.txt", "0 1 4\n1 2 4\n0 2 1\n");
    assert_eq!(strengths.scores(0, "g.txt --undirected --inverse-weights"), [0.0, 1.0, 0.0]);
}

#[test]
fn weights_are_inverted_then_raised_then_merged() {
    let links = [(1, 2, 2), (1, 2, 1), (2, 3, 0), (3, 1, 100)];
    let each = |line: fn((u8, u8, u8)) -> String| links.map(line).concat();
    let plain = each(|(u, v, w)| format!("{u} {v} {w}\n"));
    let gml = each(|(u, v, w)| format!("edge [ source {u} target {v} weight {w} ]\n"));
    for text in [
        plain.clone(),
        each(|(u, v, w)| format!("\"{u}\",{v},{w}\n")),
        format!("%%MatrixMarket matrix coordinate real general\n3 3 4\n{plain}"),
        format!("p sp 3 4\n{}", each(|(u, v, w)| format!("a {u} {v} {w}\n"))),
        format!("*Vertices 3\n*Arcs\n{plain}"),
        format!("graph [ directed 1 node [ id 1 ] node [ id 2 ] node [ id 3 ]\n{gml}]"),
    ] {
        let both = read("g --inverse-weights --min-weight 0.25", &text).has("1>2:0.5 3>1:0.25");
        both.among("1 2 3").logs("dropped 1 links of weight 0").logs("raised 1 lengths to 0.25");
        read("g --min-weight 1.5", &text).has("1>2:1.5 2>3:1.5 3>1:100").logs("raised 2 lengths");
        refuse("g --weighted", &text, "--min-weight");
    }
}

#[test]
fn hdf5_and_several_ranks_follow_the_same_rule() {
    let folder = folder_with("g.txt", "1 2 2\n2 3 0\n3 4 100\n");
    folder.run(0, "convert g.txt g.h5 --undirected");
    for (ranks, input) in [(0, "g.h5"), (3, "g.h5"), (3, "g.txt --undirected")] {
        convert(&folder, ranks, &format!("{input} --inverse-weights --min-weight 0.25"))
            .has("1-2:0.5 3-4:0.25")
            .calmly();
    }
    assert!(folder.fail(0, "bc g.h5 --weighted", 1).contains("--min-weight"));
    convert(&folder, 0, "g.h5 --min-weight 1").has("1-2:2 2-3:1 3-4:100").calmly();
}

#[test]
fn other_bad_weights_and_bounds_are_still_refused() {
    for flag in ["--inverse-weights", "--min-weight 1"] {
        for weight in ["-1", "nan", "inf", ""] {
            refuse(
                &format!("g.txt {flag}"),
                format!("1 2 1\n2 3 {weight}\n"),
                "line 2: the weight",
            );
        }
    }
    refuse("g.txt --inverse-weights", "1 2 1e-320\n", "too small to invert");
    let folder = folder_with("g.txt", "1 2 1\n");
    for bound in ["0", "-1", "nan", "inf"] {
        let message = folder.fail(0, &format!("bc g.txt --min-weight {bound}"), 2);
        assert!(message.contains("--min-weight must be a positive finite number"), "{message}");
    }
}
