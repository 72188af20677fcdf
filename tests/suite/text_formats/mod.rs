//! Text files through `convert`, whose output is read back and spelled out for comparison.

mod advice;
mod archives;
mod lengths;
mod matrices;
mod published;
mod ranks;
mod saved;
mod structured;
mod tables;
mod tntp;

use std::io::Write;

use hdf5::types::VarLenUnicode;

use crate::support::Folder;

/// A converted graph, and the log of its conversion.
struct Converted {
    /// Names are in single quotes, to tell them from ids.
    vertices: Vec<String>,
    /// `u>v` for each arc or `u-v` for each edge, in vertex order, with `:w` if there are weights.
    links: Vec<String>,
    log: String,
}

impl Converted {
    /// Reads `out.h5`.
    fn from_output(folder: &Folder, log: String) -> Self {
        let mut options = hdf5::File::with_options();
        options.fapl().file_locking(false);
        let file = options.open(folder.path("out.h5")).unwrap();
        let pointers: Vec<usize> = folder.dataset("out.h5", "pointers_to_1");
        let heads: Vec<usize> = folder.dataset("out.h5", "indices_1");
        let values = file.dataset("values").unwrap();
        let weights =
            values.dtype().unwrap().is::<f64>().then(|| values.read_raw::<f64>().unwrap());
        let directed = file.attr("directed").unwrap().read_scalar::<u8>().unwrap() == 1;
        let vertices: Vec<String> = match file.dataset("vertex") {
            Err(_) => (0..pointers.len() - 1).map(|id| id.to_string()).collect(),
            Ok(labels) => match labels.read_raw::<i64>() {
                Ok(ids) => ids.iter().map(i64::to_string).collect(),
                Err(_) => {
                    let names = labels.read_raw::<VarLenUnicode>().unwrap();
                    names.iter().map(|name| format!("'{name}'")).collect()
                }
            },
        };
        let bare = |vertex: usize| vertices[vertex].trim_matches('\'');
        let mut links = Vec::new();
        for (tail, span) in pointers.windows(2).enumerate() {
            for arc in (span[0]..span[1]).filter(|&arc| directed || tail < heads[arc]) {
                let weight = weights.as_ref().map_or(String::new(), |all| format!(":{}", all[arc]));
                let mark = if directed { '>' } else { '-' };
                links.push(format!("{}{mark}{}{weight}", bare(tail), bare(heads[arc])));
            }
        }
        Self { vertices, links, log }
    }

    #[track_caller]
    fn has(self, links: &str) -> Self {
        assert_eq!(self.links.join(" "), links, "{}", self.log);
        self
    }

    #[track_caller]
    fn among(self, vertices: &str) -> Self {
        assert_eq!(self.vertices.join(" "), vertices, "{}", self.log);
        self
    }

    #[track_caller]
    fn logs(self, phrase: &str) -> Self {
        assert!(self.log.contains(phrase), "{phrase:?} is not in {}", self.log);
        self
    }

    #[track_caller]
    fn calmly(self) -> Self {
        assert!(!self.log.contains("warning"), "{}", self.log);
        self
    }
}

#[track_caller]
fn convert(folder: &Folder, ranks: usize, arguments: &str) -> Converted {
    let log = folder.run(ranks, &format!("convert {arguments} out.h5")).stderr;
    Converted::from_output(folder, log)
}

/// A folder that holds `content` under the name that `arguments` start with.
fn folder_with(arguments: &str, content: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::new();
    folder.write(arguments.split(' ').next().unwrap(), content);
    folder
}

/// `arguments` are the file's name and then any flags.
#[track_caller]
fn read(arguments: &str, content: impl AsRef<[u8]>) -> Converted {
    convert(&folder_with(arguments, content), 0, arguments)
}

/// Asserts one refusal, which names the file and has `phrase` in it, and no output.
#[track_caller]
fn refuse(arguments: &str, content: impl AsRef<[u8]>, phrase: &str) {
    let folder = folder_with(arguments, content);
    let message = folder.fail(0, &format!("convert {arguments} out.h5"), 1);
    assert!(message.contains(arguments.split(' ').next().unwrap()), "{message}");
    assert!(message.contains(phrase), "{phrase:?} is not in {message}");
    assert!(!folder.path("out.h5").exists());
}

fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn zstd(content: impl AsRef<[u8]>) -> Vec<u8> {
    zstd::encode_all(content.as_ref(), 1).unwrap()
}

/// The edge list of the path 0, 1, ..., `last`.
fn path_lines(last: usize) -> String {
    (0..last).map(|tail| format!("{tail} {}\n", tail + 1)).collect()
}
