//! Files as their publishers wrote them, from the folder `shared` beside the project.

use std::os::unix::fs::symlink;
use std::path::Path;

use super::convert;
use crate::support::Folder;

/// Each file's vertices, its links less loops and repeats, and whether those are arcs.
const FILES: [(&str, usize, usize, bool); 32] = [
    ("graphs/wiki-Vote.txt.gz", 7115, 103_689, true),
    ("graphs/out.subelj_cora_cora", 23_166, 91_500, true),
    ("graphs/p2p-Gnutella31.txt", 62_586, 147_892, true),
    ("graphs/soc-Slashdot0902.txt.gz", 82_168, 870_161, true),
    ("graphs/cnr-2000.txt.gz", 325_557, 3_128_710, true),
    ("graphs/facebook_combined.txt.gz --undirected", 4039, 88_234, false),
    ("graphs/email-Enron.txt.gz --undirected", 36_692, 183_831, false),
    ("graphs/power.graph", 4941, 6594, false),
    ("graphs/PGPgiantcompo.graph", 10_680, 24_316, false),
    ("graphs/rome99.gr --weighted", 3353, 8859, true),
    ("graphs/montage-2mass-05d.wel --weighted", 1738, 4698, true),
    ("formats/karate.mtx", 34, 78, false),
    ("formats/west0067.mtx", 67, 292, true),
    ("formats/cover.mtx --weighted", 7, 12, true),
    ("formats/ldbc-undirected-example.mtx --weighted", 9, 12, false),
    ("formats/tiny_01.graph", 7, 11, false),
    ("formats/tiny_02.graph --weighted", 7, 11, false),
    ("formats/tiny_03.graph --weighted", 7, 11, false),
    ("formats/tiny_04.graph", 7, 11, false),
    ("formats/lesmis.graph --weighted", 77, 254, false),
    ("formats/polblogs.graph", 1490, 16_715, false),
    ("formats/foodweb-baydry.konect --weighted", 128, 2137, true),
    ("formats/negative-vertex-id.csv --weighted", 3, 2, true),
    ("formats/karate.gml", 34, 78, false),
    ("formats/igraph-test.graphml", 6, 7, false),
    ("formats/links.net", 4, 5, true),
    ("formats/pajek_arcslist.net", 18, 55, true),
    ("formats/utf8_with_bom.net", 10, 6, false),
    ("formats/example-directed.e --weighted", 10, 17, true),
    ("formats/gap-4.el", 13, 53, true),
    ("formats/gap-4.wel", 13, 53, true),
    ("formats/gap-4.gr", 14, 53, true),
];

#[test]
fn published_files_have_their_published_sizes() {
    let shared = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    if !shared.join("formats").is_dir() {
        return eprintln!("skipped: {} is absent", shared.display());
    }
    let folder = Folder::new();
    symlink(shared, folder.path("shared")).unwrap();
    for (arguments, vertices, links, directed) in FILES {
        let graph = convert(&folder, 0, &format!("shared/{arguments}")).calmly();
        let found = (graph.vertices.len(), graph.links.len(), graph.links[0].contains('>'));
        assert_eq!(found, (vertices, links, directed), "{arguments}");
    }
}
