//! Seeded mutations of a file in each format: whatever comes of them is a sound graph or a refusal.

use std::collections::HashSet;
use std::fs;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::world::Resources;

const MUTANTS_A_SAMPLE: usize = 1000;

const SAMPLES: [(Format, &str); 14] = [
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
        && (!options.weighted || graph.own_arcs().all(|arc| weight::is_length(arc.weight)))
}

#[test]
fn mutated_files_give_a_sound_graph_or_a_refusal_that_names_them() {
    let (world, folder) = (small_world(), tempfile::tempdir().unwrap());
    let path = folder.path().join("mutant.txt");
    fs::write(path.with_extension("v"), "1\n2\n3\n").unwrap();
    for (seed, (format, sample)) in (0..).zip(SAMPLES) {
        let (mut random, mut accepted) = (Pcg64::seed_from_u64(seed), 0);
        for _ in 0..MUTANTS_A_SAMPLE {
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
        assert!((1..MUTANTS_A_SAMPLE).contains(&accepted), "{format}: {accepted} were accepted");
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
    for _ in 0..MUTANTS_A_SAMPLE {
        let separator = *[" ", "\t", ",", ";"].choose(&mut random).unwrap();
        let rows = mutant(&"10 0 1.5\n-7 10 2\n0 5 1e3\n".replace(' ', separator), &mut random);
        let (weighted, keep_weights) = (random.random_bool(0.3), random.random());
        let options = ReadOptions { weighted, keep_weights, ..ReadOptions::default() };
        let [fast, general] = ["1", "\"1\""].map(|tail| read(tail, separator, &rows, &options));
        assert_eq!(fast, general, "{}", rows.escape_ascii());
    }
}

#[test]
fn a_list_is_trimmed_and_unquoted() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "\u{feff}# note\r\n 7 \r\n\r\n\"Lee, \"\"Ann\"\"\"").unwrap();
    let expected = [(1, "# note"), (2, "7"), (4, "Lee, \"Ann\"")];
    assert_eq!(read_list(file.path()).unwrap(), expected.map(|(line, text)| (line, text.into())));
}
