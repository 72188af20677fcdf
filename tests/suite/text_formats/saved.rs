//! Files as people save them, and as accidents leave them.

use super::{gzip, path_lines, read, refuse, zstd};

const SAMPLES: [(&str, &str); 11] = [
    ("g.csv", "source,target,weight\nZoë,José,2\nJosé,€,3\n"),
    ("g.mtx", "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 2\n2 3 3\n"),
    ("g.graph", "% note\n4 2 1\n2 2\n1 2 4 3\n\n2 3\n"),
    ("m.csv", ",Zoë,b,c\nZoë,0,2,0\nb,0,0,3\nc,0,0,0\n"),
    ("g.tntp", "<NUMBER OF NODES> 4\n~\tfrom\tto\tlength\t;\n\t1\t2\t2\t;\n\t2\t3\t3\t;\n"),
    (
        "g.gexf",
        "<?xml version='1.0' encoding='UTF-8'?>\n<gexf><graph><nodes>\n<node id='Zoë'/>\n\
         <node id='b'/><node id='c'/></nodes><edges>\n<edge source='Zoë' target='b'/>\n\
         <edge source='b' target='c'/></edges></graph></gexf>\n",
    ),
    ("g.gr", "c note\np sp 3 2\na 1 2 2\na 2 3 3\n"),
    ("out.g", "% sym posweighted\n% 2 2 2\n1 2 2\n2 3 3\n"),
    ("g.net", "*Vertices 3\n1 \"Zoë\"\n2 b\n3 c\n*Arcs\n1 2 2\n2 3 3\n"),
    (
        "g.gml",
        "graph [\nnode [ id 1 label \"Zoë\" ]\nnode [ id 2 label \"b\" ]\nnode [ id 3 label \"c\" ]\n\
         edge [ source 1 target 2 weight 2 ]\nedge [ source 2 target 3 weight 3 ]\n]\n",
    ),
    (
        "g.graphml",
        "<?xml version='1.0' encoding='UTF-8'?>\n<graphml><graph edgedefault='directed'>\n\
         <node id='Zoë'/><node id='b'/><node id='c'/>\n<edge source='Zoë' target='b'/>\n\
         <edge source='b' target='c'/></graph></graphml>\n",
    ),
];

#[test]
fn every_way_of_saving_gives_the_clean_graph_under_any_name() {
    for (name, text) in SAMPLES {
        let clean = read(name, text).calmly();
        assert_eq!(clean.links.len(), 2, "{name}");
        let utf16 =
            |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        let (marked, (front, back)) = (format!("\u{feff}{text}"), text.as_bytes().split_at(20));
        let variants: [Vec<u8>; 12] = [
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \t\n").into(),
            text.trim_end().into(),
            format!("\n{text}\n\n").into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            marked.into(),
            encoding_rs::WINDOWS_1252.encode(text).0.into(),
            [gzip(front), gzip(back)].concat(),
            [zstd(front), zstd(back)].concat(),
        ];
        for variant in variants {
            read("nameless", variant).has(&clean.links.join(" ")).among(&clean.vertices.join(" "));
        }
    }
}

#[test]
fn line_ends_and_characters_may_straddle_the_pieces_of_a_long_file() {
    for shift in 0..5 {
        let padding = "x".repeat((1 << 20) - 8 - shift);
        let text = format!("#{padding}\r\na €\r\n€ b\r\nc\r\n");
        refuse("g.txt", &text, "line 4:");
        read("g.txt", text.strip_suffix("c\r\n").unwrap()).has("a>€ €>b").calmly();
    }
}

#[test]
fn a_file_with_nothing_in_it_is_a_graph_with_no_vertices() {
    for (name, _) in SAMPLES {
        read(name, "").among("");
    }
    for text in ["\n\n", "# nothing\n% at all\n", "source,target\n", "\u{feff}"] {
        read("g.csv --weighted", text).among("");
    }
}

#[test]
fn damaged_streams_are_refused_with_their_place() {
    for packed in [gzip(path_lines(50_000)), zstd(path_lines(50_000))] {
        for length in [packed.len() * 3 / 4, packed.len() - 1] {
            refuse("g.txt.gz", &packed[..length], "the compressed data is cut short");
            refuse("g.txt.gz", &packed[..length], ", line ");
        }
        refuse("g.txt.gz", &packed[..12], "cut short");
    }
    refuse("g.txt", b"1 2\n2 3\n3\0\0\0\0", "line 3: a NUL byte");
    refuse("g.txt", b"\xff\xfe1\0 \x002\0\n\x003", "line 2: the text is cut short");
}

#[test]
fn other_kinds_of_file_are_named() {
    refuse("g.xlsx", b"PK\x03\x04\x14\0", "save the sheet as CSV");
    refuse("g.npy", b"\x93NUMPY\x01\0", "NumPy's npy");
    refuse("g.gpickle", b"\x80\x04\x95\x10\0", "Python pickle");
    refuse("g.sif", "a pp b\n", "Cytoscape's SIF");
    for text in ["{\"nodes\": [], \"links\": []}", "[[1, 2],\n [2, 3]]", "[\n  {\"a\": 1}\n]"] {
        refuse("g.txt", text, "JSON");
    }
    for text in ["digraph G {\na -> b\n}\n", "/* x\n*/\ngraph G\n{\ngraph [a=1]\na -- b\n}\n"] {
        refuse("g.txt", text, "Graphviz");
    }
    for name in ["g.tgf", "g.txt"] {
        refuse(name, "1 Ada\n2 Ben\n3 Cy\n#\n1 2\n2 3\n", "TGF");
    }
    read("g.txt", "1 2\n2 1\n#\n2 1\n").has("1>2 2>1");
    refuse("g.txt", "| from | to |\n|:--|---|\n| a | b |\n", "Markdown");
    refuse("g.xml", "<?xml version=\"1.0\"?>\n<osm a=\"b\">\n", "XML");
    refuse("g.csv", "<!DOCTYPE html>\n<html lang=\"en\">\n", "download the raw file");
}

#[test]
fn limits_are_refused_before_memory_runs_out() {
    let huge = 10u64.pow(15);
    for (name, text) in [
        ("g.mtx", format!("%%MatrixMarket matrix coordinate pattern general\n{huge} {huge} 0\n")),
        ("g.graph", format!("{huge} 1\n")),
        ("g.gr", format!("p sp {huge} 1\n")),
        ("g.net", format!("*Vertices {huge}\n")),
    ] {
        refuse(name, text, "declares 1000000000000000 vertices");
    }
    refuse("g.gr", format!("p sp 2 {huge}\na 1 2 1\n"), "ends after 1 arcs");
    refuse("g.gml", "graph [ ".repeat(100_000), "nest over 1000 deep");
    refuse("g.graphml", "<graphml>".repeat(100_000), "nest over 1000 deep");
    let endless = zstd("7".repeat(1 << 20)).repeat(10_000);
    refuse("g.txt", &endless, "line 1: the line is longer than 256 MiB");
    refuse("g.graphml", &endless, "longer than 256 MiB");
}
