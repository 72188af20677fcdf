//! Seeded tests of the readers on mutated and on generated files, and the lists of vertices.

use std::collections::{BTreeSet, HashSet};
use std::fs;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::graph::Label;
use crate::world::Resources;

const MUTANTS_PER_SAMPLE: usize = 1000;

const SAMPLES: [(Format, &str); 19] = [
    (Format::EdgeList, "# note\n1 2 0.5\n2 30 1\n30 -4 2e3\n"),
    (
        Format::EdgeList,
        "Title\nSource,Target,Type,Weight\n\"a, b\",é,Directed,1\né,c,Undirected,2\n",
    ),
    (Format::EdgeList, ";a;b;km\n0;1.0;2;0,5\n1;2.0;3;1\n"),
    (Format::EdgeList, "(0, 1) (1, 1) {'weight': 2}\n(1, 1) #x {}\n"),
    (
        Format::MatrixMarket,
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1\n3 2 2\n",
    ),
    (Format::MatrixMarket, "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n0\n2\n"),
    (Format::Metis, "% note\n4 2 11 1\n1 2 5\n1 1 5 3 6\n1 2 6\n1\n"),
    (Format::Dimacs, "c note\np sp 3 2\nn 1 s\na 1 2 3\ne 2 3 4\n"),
    (Format::Konect, "% bip posweighted\n% 2 2 1\n1 1 2\n2 1 3\n"),
    (Format::Konect, "% sym dynamic\n% 3 4 4\n1 2 +1 5\n2 3 +1 6\n2 1 -1 7\n"),
    (Format::EdgeList, "id,a,b,c\na,0,1,\nb,2,0,1\nc,0,0,0\n"),
    (Format::Matrix, "0 1 2\n1 0 1\n0 3 0\n"),
    (
        Format::Tntp,
        "<NUMBER OF NODES> 4\n<NUMBER OF LINKS> 2\n~\tfrom\tto\tlength\t;\n\t1\t2\t3\t;\n\t2\t3\t1;\n",
    ),
    (
        Format::Gexf,
        "<gexf><graph><attributes class='edge'><attribute id='0' title='length'><default>2</default>\
         </attribute></attributes><nodes><node id='1' label='é'/><node id='2' label='b'/></nodes>\n\
         <edges><edge source='1' target='2' type='directed' weight='3'><attvalues>\
         <attvalue for='0' value='4'/></attvalues></edge></edges></graph></gexf>",
    ),
    (Format::Ldbc, "1 2 0.5\n2 3 1\n"),
    (
        Format::Pajek,
        "*Vertices 2\n1 \"é &#34;\"\n2 b\n*Arcs\n1 2 1\n*Edgeslist\n2 1\n*Matrix\n0 1\n1 0\n",
    ),
    (Format::Pajek, "*Vertices 3 1\n*Matrix\n1 2\n"),
    (
        Format::Gml,
        "graph [ directed 1\nnode [ id 1 label \"é&amp;\" a [ b 1 ] ]\nnode [ id 2 label \"b\" ]\n\
         edge [ source 1 target 2 weight 3 ] ]",
    ),
    (
        Format::Graphml,
        "<?xml version='1.0' encoding='UTF-8'?><graphml><key id='name'/>\n\
         <key id='w'><default>1</default></key><graph edgedefault='undirected'>\n\
         <node id='n0'><data key='name'>é&lt;</data></node><node id='n1'/>\n\
         <edge source='n0' target='n1'><data key='w'>2</data></edge></graph></graphml>",
    ),
];

/// Pieces that mean something to some parser, with `~` between them.
const SPLINTERS: &str = "\n~\r~ ~\t~,~;~\"~'~#~%~*~[~]~<~>~{~}~(~&~&#0;~-~.~0~1~é~\u{a0}~\u{feff}~\0~nan~\
                         99999~4294967296~9223372036854775808~18446744073709551615~source~sep=";

fn mutant(sample: &str, random: &mut Pcg64) -> Vec<u8> {
    let splinters: Vec<&str> = SPLINTERS.split('~').collect();
    let mut bytes = sample.as_bytes().to_vec();
    for _ in 0..random.random_range(1..5) {
        let start = random.random_range(0..=bytes.len());
        let end = bytes.len().min(start + [0, 1, 1, 4, 20, 500].choose(random).unwrap());
        let replacement = match random.random_range(0..6) {
            0 => Vec::new(),
            1 => vec![random.random()],
            2 => bytes[start..end].repeat(2),
            _ => splinters.choose(random).unwrap().as_bytes().to_vec(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

/// Little memory, so that a header which asks for much is refused.
fn small_world() -> World {
    World::join(&Resources { memory_bytes: Some(1 << 16), ..Resources::default() }).unwrap()
}

fn is_sound(graph: &Graph, options: &ReadOptions) -> bool {
    let labels: HashSet<String> =
        graph.vertices.clone().map(|v| graph.label(v).to_string()).collect();
    labels.len() as u64 == graph.vertex_count()
        && labels.iter().all(|label| !label.is_empty() && !label.contains('\0'))
        && graph.own_arcs().all(|arc| arc.head < graph.vertex_count() && arc.head != arc.tail)
        && (!options.weighted || graph.own_arcs().all(|arc| arc.weight > 0.0))
}

#[test]
fn mutated_files_give_a_sound_graph_or_a_refusal_that_names_them() {
    let (world, folder) = (small_world(), tempfile::tempdir().unwrap());
    let path = folder.path().join("mutant.txt");
    fs::write(path.with_extension("v"), "1\n2\n3\n").unwrap();
    for (seed, (format, sample)) in (0..).zip(SAMPLES) {
        let (mut random, mut accepted) = (Pcg64::seed_from_u64(seed), 0);
        for _ in 0..MUTANTS_PER_SAMPLE {
            let bytes = mutant(sample, &mut random);
            let options = ReadOptions {
                format: random.random_bool(0.7).then_some(format),
                directed: random.random_bool(0.3).then(|| random.random()),
                weighted: random.random_bool(0.3),
                keep_weights: random.random(),
                ..ReadOptions::default()
            };
            // Truncating a file to rewrite it is slow on ext4.
            _ = fs::remove_file(&path);
            fs::write(&path, &bytes).unwrap();
            let outcome = read_graph(&world, &path, &options);
            accepted += usize::from(outcome.is_ok());
            let is_right = match &outcome {
                Ok(graph) => is_sound(graph, &options),
                Err(error) => {
                    let message = error.to_string();
                    message.contains("mutant.txt") && !message.contains(char::is_control)
                }
            };
            assert!(is_right, "{} gave {outcome:?}", bytes.escape_ascii());
        }
        assert!((1..MUTANTS_PER_SAMPLE).contains(&accepted), "{format}: {accepted} were accepted");
    }
}

#[test]
fn the_fast_path_agrees_with_the_general_parser() {
    let (world, folder) = (small_world(), tempfile::tempdir().unwrap());
    let mut random = Pcg64::seed_from_u64(1);
    let read = |first_tail: &str, separator: &str, rows: &[u8], options: &ReadOptions| {
        // Enough clean rows to settle the layout. Quotes keep the fast path from starting.
        let row = |tail: &str| [tail, "2", "3\n"].join(separator);
        let path = folder.path().join("g.csv");
        _ = fs::remove_file(&path);
        fs::write(&path, [(row(first_tail) + &row("1").repeat(200)).as_bytes(), rows].concat())
            .unwrap();
        let graph = read_graph(&world, &path, options).map_err(|error| error.to_string());
        graph.map(|graph| graph.fingerprint(&world.comm))
    };
    for _ in 0..MUTANTS_PER_SAMPLE {
        let separator = *[" ", "\t", ",", ";"].choose(&mut random).unwrap();
        let rows = mutant(&"10 0 1.5\n-7 10 2\n0 5 1e3\n".replace(' ', separator), &mut random);
        let (weighted, keep_weights) = (random.random_bool(0.3), random.random());
        let options = ReadOptions { weighted, keep_weights, ..ReadOptions::default() };
        let [fast, general] = ["1", "\"1\""].map(|tail| read(tail, separator, &rows, &options));
        assert_eq!(fast, general, "{}", rows.escape_ascii());
    }
}

/// An edge list as one program or another would write it, and the arcs that it holds.
fn random_table(random: &mut Pcg64) -> (String, BTreeSet<(String, String, u64)>) {
    const NAMES: [&str; 12] = [
        "Ann",
        "Bo Li",
        "Lee, Cy",
        "x;y",
        "p|q",
        "say \"hi\"",
        "Zoë",
        "(0, 1)",
        "O'Neil",
        "n7",
        "a.b",
        "東京",
    ];
    let delimiter = *[",", ";", "\t", "|", " ", ", "].choose(random).unwrap();
    let [has_names, has_header, has_notes, quotes_all, has_title] =
        [0.5, 0.6, 0.4, 0.2, 0.2].map(|chance| random.random_bool(chance));
    let has_decimal_commas = delimiter == ";" && random.random_bool(0.5);
    let line_end = *["\n", "\r\n", "\r"].choose(random).unwrap();
    let mut order: Vec<usize> = (0..3 + usize::from(has_notes)).collect();
    if has_header {
        order.shuffle(random);
    }
    let line = |cells: [&str; 4]| {
        let cell = |&column: &usize| {
            let text = cells[column];
            let is_special = text.contains([delimiter.as_bytes()[0] as char, '"', '\n']);
            if quotes_all || is_special || (text.is_empty() && delimiter == " ") {
                format!("\"{}\"", text.replace('"', "\"\""))
            } else {
                text.to_owned()
            }
        };
        order.iter().map(cell).collect::<Vec<_>>().join(delimiter) + line_end
    };

    let mut text = String::new();
    if has_title {
        text += if has_header { "Our survey, 2024" } else { "# one, two; three" };
        text += line_end;
    }
    if has_header {
        text += &line(["Source", "target", "WEIGHT", "note"]);
    }
    let label = |vertex: usize| {
        if has_names { NAMES[vertex].to_owned() } else { (vertex * 37 + 100).to_string() }
    };
    // A walk that repeats no arc, so that the rows link up as those of a real graph do.
    let (mut arcs, mut seen) = (BTreeSet::new(), HashSet::new());
    let mut tail = random.random_range(0..NAMES.len());
    while seen.len() < 3 || random.random_bool(0.9) {
        let head = random.random_range(0..NAMES.len());
        if head != tail && seen.insert((tail, head)) {
            let weight = f64::from(random.random_range(1..40)) / 4.0;
            let shown = weight.to_string().replace('.', if has_decimal_commas { "," } else { "." });
            let note = ["", "walk;bike", "a, b", "two\nlines", "x"].choose(random).unwrap();
            text += &line([&label(tail), &label(head), &shown, note]);
            arcs.insert((label(tail), label(head), weight.to_bits()));
            tail = head;
        }
    }
    (text, arcs)
}

#[test]
fn random_graphs_in_random_dialects_are_read_back() {
    let (world, folder) = (small_world(), tempfile::tempdir().unwrap());
    let mut random = Pcg64::seed_from_u64(2);
    let options = ReadOptions { weighted: true, ..ReadOptions::default() };
    for case in 0..3000 {
        let (text, arcs) = random_table(&mut random);
        let path = folder.path().join(format!("{case}.txt"));
        fs::write(&path, &text).unwrap();
        let graph = read_graph(&world, &path, &options).unwrap_or_else(|e| panic!("{e}: {text:?}"));
        let label = |vertex| graph.label(vertex).to_string();
        let found =
            graph.own_arcs().map(|arc| (label(arc.tail), label(arc.head), arc.weight.to_bits()));
        assert_eq!(found.collect::<BTreeSet<_>>(), arcs, "{text:?}");
    }
}

/// What `read` makes of `text`, for the graph of the edge list `edges`.
fn read_for<T>(
    edges: &str,
    text: &str,
    read: fn(&World, &Graph, &Path) -> Result<T>,
) -> Result<T, String> {
    let (world, folder) = (small_world(), tempfile::tempdir().unwrap());
    let [graph, list] = ["g.txt", "list.txt"].map(|name| folder.path().join(name));
    fs::write(&graph, edges).unwrap();
    fs::write(&list, text).unwrap();
    let graph = read_graph(&world, &graph, &ReadOptions::default()).unwrap();
    read(&world, &graph, &list).map_err(|error| error.to_string())
}

#[test]
fn a_vertex_list_has_the_ids_and_names_of_an_edge_list() {
    let ids = |text| read_for("1 100000\n7 1\n", text, read_vertex_list);
    let written = "\u{feff}# note\r\nvertex\r\n 1e+05 \r\n\r\n1.000000000000000000e+00\n\"7\"";
    assert_eq!(ids(written).unwrap(), [100_000, 1, 7].map(Label::Id));
    assert!(ids("1\n1.5\n").unwrap_err().contains("line 2: 1.5 is not a vertex"));
    assert!(ids("1\nvertex\n").unwrap_err().contains("line 2: vertex is not a vertex"));
    assert!(ids("# none\n").unwrap_err().contains("no vertex"));
    let names =
        read_for("\"#a\",\"Lee, \"\"A\"\"\"\n", "#a\n#b\n\"Lee, \"\"A\"\"\"", read_vertex_list);
    assert_eq!(names.unwrap(), ["#a", "Lee, \"A\""].map(|name| Label::Name(name.into())));
}

#[test]
fn vertex_weights_are_read_like_any_table() {
    let weights = |text| read_for("1 2\n2 3\n", text, read_vertex_weights);
    for text in [
        "1 0.5\n3 0\n",
        "# note\nvertex,weight\n1.0,5e-1\n3,0\n",
        "Census\nzone;people\n1;0,5\n3;0\n",
        "weight\tid\n0.5\t1\n0\t3\n",
        ",vertex,demand\n0,1,0.5\n1,3,0\n",
        ",0\n1,0.5\n3,0\n",
    ] {
        assert_eq!(weights(text), Ok(vec![(Label::Id(1), 0.5), (Label::Id(3), 0.0)]), "{text}");
    }
    for (text, fault) in [
        ("1 1\n9 1\n", "line 2: 9 is not a vertex"),
        ("9 1\n1 1\n", "line 1: 9 is not a vertex"),
        ("1 1\n1.0 2\n", "line 2: line 1 has weighed"),
        ("1 heavy\n2 1\n", "line 1: the weight \"heavy\""),
        ("1 1\n2 -1\n", "line 2: the weight \"-1\""),
        ("1 1\n2 inf\n", "line 2: the weight \"inf\""),
        ("1,1\n2,\n", "line 2: the weight \"\""),
        ("1 1 1\n", "line 1: 3 fields"),
        ("vertex,weight\n", "no vertex"),
    ] {
        let message = weights(text).unwrap_err();
        assert!(message.contains(fault), "{message}");
    }
    let names = read_for("a,b c\n", "a,NA\nb c,2\n", read_vertex_weights);
    assert!(names.unwrap_err().contains("line 1: the weight \"NA\""));
}
