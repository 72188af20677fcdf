//! Wherever a reader's message advises a flag, following it gives the right graph.

use super::{Converted, convert, folder_with};

/// Asserts that reading logs or is refused with `advice`, and then reads with `flags` added.
#[track_caller]
fn follow(arguments: &str, content: &str, advice: &str, flags: &str) -> Converted {
    let folder = folder_with(arguments, content);
    let output = folder.command(0, &format!("convert {arguments} out.h5")).output().unwrap();
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(log.contains(advice), "{advice:?} is not in {log}");
    convert(&folder, 0, &format!("{arguments} {flags}"))
}

/// Follows advice that is itself the flags to add.
#[track_caller]
fn add(arguments: &str, content: &str, flags: &str) -> Converted {
    follow(arguments, content, flags, flags)
}

#[test]
fn two_readings_are_both_shown_and_either_can_be_chosen() {
    let text = "a,b,x;y\nc,d,x;y\n";
    add("g.txt", text, "--delimiter comma").has("a>b c>d");
    add("g.txt", text, "--delimiter semicolon").has("a,b,x>y c,d,x>y");
    let triples = "a likes b\nb likes c\n";
    add("g.txt", triples, "--source-column 1 --target-column 3").has("a>b b>c");
    add("g.txt", triples, "--source-column 1 --target-column 2").has("a>likes b>likes");
    add("g.csv", "2024-01-01,a,b\n2024-01-02,b,c\n", "--source-column 2 --target-column 3")
        .has("a>b b>c");
    let contacts: String = (0..30)
        .map(|time| format!("{} {} {}\n", 1_700_000_000 + time, time % 2, time % 2 + 1))
        .collect();
    let roads = "0 0 1 0.5\n1 0 6 0.25\n2 1 2 0.5\n3 2 3 1.5\n";
    add("g.cedge", roads, "--source-column 2 --target-column 3")
        .has("0>1:0.5 0>6:0.25 1>2:0.5 2>3:1.5");
    add("g.txt", "e 1 2\ne 2 3\n", "--source-column 2 --target-column 3").has("1>2 2>3");
    add("g.dat", &contacts, "--source-column 2 --target-column 3").has("0>1 1>2");
}

#[test]
fn about_headers() {
    add("g.csv", "who,whom\na,b\nb,c\n", "--header").has("a>b b>c").calmly();
    add("g.csv", "p,q\n1,2\n", "--no-header").has("p>q 1>2").calmly();
    follow("g.csv", "0,1\n5,6\n", "read g.csv", "--header").has("5>6");
    follow("g.csv", "source,target\na,b\n", "a header", "--no-header").has("source>target a>b");
}

#[test]
fn about_columns() {
    let advice = "--source-column and --target-column";
    follow("g.csv", "LINK,P,Q\n101,1,2\n102,2,3\n", advice, "--source-column P --target-column Q")
        .has("1>2 2>3");
    let first_two = "--source-column 1 --target-column 2";
    follow("g.txt", "0 1 1\n1 0 1\n1 1 0\n", advice, first_two).has("0>1:1 1>0:1");
    follow("g.txt", "1 2 3 4\n2 3 4 5\n", advice, first_two).has("1>2:3 2>3:4").calmly();
    follow("g.txt --source-column 2", "1 2\n", advice, "--target-column 1").has("2>1");
    let measures = "from,to,km,minutes\n1,2,3,4\n";
    follow("g.csv --weighted", measures, "--weight-column", "--weight-column minutes").has("1>2:4");
    let gml = "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ]\n\
               edge [ source 1 target 2 value 2 ] edge [ source 2 target 3 value 3 weight 9 ] ]";
    follow("g.gml --weighted", gml, "--weight-column", "--weight-column value").has("1-2:2 2-3:3");
    let tntp = "<NUMBER OF LINKS> 1\n~ from to capacity time\n1 2 9 4 ;\n";
    follow("g.tntp --weighted", tntp, "--weight-column", "--weight-column time").has("1>2:4");
}

#[test]
fn about_formats_and_delimiters() {
    add("g.txt", "0 1 0\n0 0 1\n0 0 0\n", "--format matrix").has("1>2:1 2>3:1");
    add("g.csv", "a,b,c\n0,1,0\n0,0,1\n0,0,0\n", "--format matrix").has("a>b:1 b>c:1");
    add("g.csv", "0,1,2\n0,1,0\n0,0,1\n0,0,0\n", "--format matrix").has("0>1:1 1>2:1");
    add("g.csv", "a,0,2,0\nb,0,0,3\nc,0,0,0\n", "--format matrix").has("a>b:2 b>c:3");
    add("g.graph", "2 1\n1 2\n2 1\n1 3\n", "--format edgelist").has("1>2 1>3 2>1");
    add("g.mtx", "1 2\n2 3\n", "--format edgelist").has("1>2 2>3");
    add("g.graph", "3 2\n2\n3\n\n", "--directed").has("1>2 2>3");
    add("g.csv", ",a,b\na,0,1\nb,1,0\n", "--undirected").has("a-b:1");
    follow("g.txt", "a:b\nb:c\n", "--delimiter", "--delimiter :").has("a>b b>c");
}

#[test]
fn about_weights() {
    follow("g.txt --weighted", "1 2 0\n2 3 4\n", "--min-weight", "--min-weight 1")
        .has("1>2:1 2>3:4");
    for text in ["1 2 -1\n2 3 1\n", "1 2\n2 3\n", "from,to,x,y\n1,2,3,4\n2,3,4,5\n"] {
        let folder = folder_with("g.txt", text);
        assert!(folder.fail(0, "bc g.txt --weighted", 1).contains("leave out --weighted"));
        assert_eq!(folder.scores(0, "g.txt"), [0.0, 1.0, 0.0]);
    }
    let folder = folder_with("g.txt", "0 1 1\n1 2 1\n0 2 5\n");
    assert!(folder.run(0, "bc g.txt").stderr.contains("pass --weighted"));
    assert_eq!(folder.scores(0, "g.txt --weighted"), [0.0, 1.0, 0.0]);
}

#[test]
fn about_what_is_written() {
    let folder = folder_with("g.txt", "1 2\n");
    assert!(folder.run(0, "convert g.txt h.txt --undirected").stderr.contains("with --undirected"));
    convert(&folder, 0, "h.txt --undirected").has("1-2");
}
