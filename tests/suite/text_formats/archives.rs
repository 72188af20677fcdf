//! xz and bzip2, and zip and tar archives as the collections ship them.

use std::io::{Cursor, Read, Write};
use std::process::Stdio;

use super::{Converted, convert, folder_with, gzip, path_lines, read, refuse, zstd};
use crate::support::Folder;

const MATRIX: &str = "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n2 3\n";
const COORDINATES: &str = "%%MatrixMarket matrix array real general\n3 1\n1\n2\n3\n";
const PROSE: &str = "The file holds a network of friends.\nPlease cite it\nas below.\n";

fn bzip2(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packed = Vec::new();
    let level = bzip2::Compression::fast();
    bzip2::read::BzEncoder::new(content.as_ref(), level).read_to_end(&mut packed).unwrap();
    packed
}

fn xz(content: impl AsRef<[u8]>) -> Vec<u8> {
    let options = lzma_rust2::XzOptions::with_preset(0);
    let mut writer = lzma_rust2::XzWriter::new(Vec::new(), options).unwrap();
    writer.write_all(content.as_ref()).unwrap();
    writer.finish().unwrap()
}

fn tar(members: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, content) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.as_ref().len() as u64);
        builder.append_data(&mut header, name, content.as_ref()).unwrap();
    }
    builder.into_inner().unwrap()
}

fn zip(members: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(content.as_ref()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn xz_and_bzip2_are_read_to_their_end() {
    for pack in [|text| xz(text), |text| bzip2(text)] as [fn(&str) -> Vec<u8>; 2] {
        read("g.gz", [pack("1 2\n2"), pack(" 3\n")].concat()).has("1>2 2>3");
        read("g.gz", pack("")).among("");
    }
    read("g.graph.xz", xz("2 1\n2\n1\n")).has("1-2");
    for packed in [xz(path_lines(50_000)), bzip2(path_lines(50_000))] {
        for length in [20, packed.len() / 2, packed.len() - 1] {
            refuse("g.gz", &packed[..length], "the compressed data is cut short");
        }
    }
}

#[test]
fn the_one_graph_in_an_archive_is_read() {
    let collections: [&[(&str, &str)]; 7] = [
        &[("g/g_coord.mtx", COORDINATES), ("g/g.mtx", MATRIX), ("g/g_nodename.txt", "a b\nc d\n")],
        &[
            ("g/README.g", PROSE),
            ("g/meta.g", "code: G\nname: g\n"),
            ("g/out.g", "% asym unweighted\n1 2\n2 3\n"),
            ("g/ent.g.name", "a b\n"),
        ],
        &[("readme.html", "<html>"), ("g.edges", "1,2\n2,3\n"), ("g.node_labels", "1,5\n2,5\n")],
        &[("g.txt", PROSE), ("__MACOSX/._g.mtx", "\0\x05"), ("g.mtx", MATRIX)],
        &[("g_target.csv", "id,class\n1,0\n"), ("g_edges.csv", "from,to\n1,2\n2,3\n")],
        &[("g-BFS", "1 0\n2 1\n"), ("g.e", "1 2\n2 3\n"), ("g.v", "1\n2\n3\n")],
        &[("g_trips.tntp", "<NUMBER OF ZONES> 1\n"), ("g_net.tntp", "~ from to\n1 2;\n2 3;\n")],
    ];
    for members in collections {
        for archive in [zip(members), tar(members), gzip(tar(members))] {
            read("g.pack", archive).has("1>2 2>3").logs("passing over").calmly();
        }
    }
    let members = [("g.txt.gz", gzip("1 2\n"))];
    for archive in
        [xz(tar(&members)), bzip2(tar(&members)), zstd(tar(&members)), gzip(zip(&members))]
    {
        read("g.pack", archive).has("1>2");
    }
}

#[test]
fn several_graphs_are_listed_and_one_can_be_named() {
    let members = [("g/g.mtx", MATRIX), ("g/h.csv", "a,b\nb,c\n"), ("README", PROSE)];
    for archive in [zip(&members), gzip(tar(&members))] {
        let folder = folder_with("all", archive);
        let message = folder.fail(0, "convert all out.h5", 1);
        assert!(message.contains("g/g.mtx, g/h.csv; name one, as in all/g/g.mtx"), "{message}");
        convert(&folder, 0, "all/g/g.mtx").has("1>2 2>3");
        convert(&folder, 2, "all/g/h.csv").has("a>b b>c");
        assert!(folder.fail(0, "convert all/i.csv out.h5", 1).contains("it holds g/g.mtx"));
    }
}

#[test]
fn archives_come_through_a_pipe() {
    let members = [("README", PROSE), ("g.txt", "1 2\n")];
    for archive in [zip(&members), gzip(tar(&members))] {
        let folder = Folder::new();
        let mut command = folder.command(0, "convert /dev/stdin out.h5");
        let mut child = command.stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(&archive).unwrap();
        assert!(child.wait().unwrap().success());
        Converted::from_output(&folder, String::new()).has("1>2");
    }
}

#[test]
fn faults_in_archives_are_refused() {
    let members = [("out.g", path_lines(5000))];
    for archive in [zip(&members), tar(&members), gzip(tar(&members))] {
        refuse("g.pack", &archive[..archive.len() / 2], "download it again");
    }
    let packed = gzip(tar(&members));
    refuse("g.pack", &packed[..packed.len() - 1], "cut short");
    let mut changed = zip(&members);
    changed[3000] ^= 1;
    refuse("g.pack", changed, "g.pack");
    refuse("g.zip", zip(&[("a/g.edges", "1 2\n3\n")]), "g.zip/a/g.edges, line 2:");
    refuse("g.zip", zip(&[("README.md", PROSE)]), "no graph in this archive; it holds README.md");
    refuse("g.zip", zip(&[("g.tar", tar(&members))]), "an archive inside an archive");
    refuse("g.xlsx", zip(&[("xl/workbook.xml", "<a/>")]), "Excel workbook; save the sheet as CSV");
    refuse("g.npz", zip(&[("indices.npy", "")]), "npz");
}
