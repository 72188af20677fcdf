//! The checkpoint file. It speaks of vertices and sources, never of ranks or batches, so any layout
//! can resume it. It is not HDF5, so that no damaged byte can get past its checksums.
//!
//! | part | content |
//! | --- | --- |
//! | line 1 | `mrbc checkpoint`, a space and the format version |
//! | line 2 | JSON: the run's identity, the two lengths below, and their checksums |
//! | line 3 | the XXH3 of line 2, in decimal |
//! | then | a byte for each search: 1 if it is done |
//! | then | each sum: its whole part and its fraction of 2^64, as little-endian `u64` |

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::staged;
use crate::comm::Comm;
use crate::error::{Error, Result};
use crate::numbers::ExactSum;

const MAGIC: &str = "mrbc checkpoint ";
const FORMAT_VERSION: u64 = 1;
const SUM_BYTES: u64 = 16;
const MAX_HEAD_BYTES: u64 = 1 << 12;

/// Which run a checkpoint belongs to. The numbers are digests.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Header {
    pub(crate) graph: u64,
    pub(crate) sources: u64,
    pub(crate) schedule: String,
    pub(crate) normalized: bool,
    pub(crate) endpoints: bool,
    pub(crate) edges: bool,
    /// Whether reductions were allowed, and whether they were made.
    pub(crate) reduce: bool,
    pub(crate) reduced: bool,
    /// The graph and the searches that the engine was given.
    pub(crate) problem: u64,
    /// The numbered set of reductions that was made, if any was. A file without it has the first.
    #[serde(default = "first_reductions")]
    pub(crate) reductions: u32,
    /// The algorithm that made the latest sums. Any other may add to them.
    #[serde(default)]
    pub(crate) algorithm: String,
    #[serde(default)]
    pub(crate) question: Question,
    /// Whether the searches are the draws of a bounded sample, whose squares are summed too.
    #[serde(default)]
    pub(crate) is_drawing: bool,
}

fn first_reductions() -> u32 {
    1
}

/// Digests of the options that narrow or weigh the pairs. Each is 0 if the option is not in use.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Question {
    pub(crate) cutoffs: u64,
    pub(crate) targets: u64,
    pub(crate) vertex_weights: u64,
    pub(crate) error_bound: u64,
}

#[derive(Clone)]
pub(crate) struct Progress {
    /// For every search.
    pub(crate) done: Vec<bool>,
    /// For each of this rank's vertices or edges, its sum in every column.
    pub(crate) sums: Vec<ExactSum>,
}

/// Line 2 of a file.
#[derive(Serialize, Deserialize)]
pub(crate) struct Saved {
    pub(crate) header: Header,
    searches: u64,
    sums: u64,
    done_checksum: u64,
    sums_checksum: u64,
}

pub(crate) fn write(comm: &Comm, path: &Path, header: &Header, progress: &Progress) -> Result<()> {
    let done: &[u8] = bytemuck::cast_slice(&progress.done);
    let saved = Saved {
        header: header.clone(),
        searches: done.len() as u64,
        sums: comm.sum(progress.sums.len() as u64),
        done_checksum: xxh3_64(done),
        sums_checksum: checksum(comm, &progress.sums),
    };
    let json = serde_json::to_string(&saved).expect("plain data serialises");
    let head = format!("{MAGIC}{FORMAT_VERSION}\n{json}\n{}\n", xxh3_64(json.as_bytes()));
    let head = comm.is_root().then(|| [head.as_bytes(), done].concat());
    let sums = progress
        .sums
        .chunks(1 << 16)
        .map(|sums| sums.iter().flat_map(|&sum| to_bytes(sum)).collect());
    staged::write_text(comm, path, head.into_iter().chain(sums))
}

/// Reads the head of the checkpoint at `path`, if there is one.
pub(crate) fn open(comm: &Comm, path: &Path) -> Result<Option<Saved>> {
    comm.on_root(|| match File::open(path) {
        Ok(file) => read_head(path, file).map(Some),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Error::input(path, error)),
    })
}

fn read_head(path: &Path, file: File) -> Result<Saved> {
    let length = file.metadata().map_err(|error| Error::input(path, error))?.len();
    let mut lines = BufReader::new(file.take(MAX_HEAD_BYTES)).split(b'\n');
    let [magic, json, digest] =
        [(); 3].map(|()| lines.next().and_then(|line| line.ok()).unwrap_or_default());
    let Some(version) = magic.strip_prefix(MAGIC.as_bytes()) else {
        return Err(Error::input(
            path,
            "this is not a checkpoint, or is a damaged one; remove it or name another file",
        ));
    };
    match String::from_utf8_lossy(version).parse::<u64>() {
        Ok(FORMAT_VERSION) if digest == xxh3_64(&json).to_string().as_bytes() => {}
        Ok(version) if version > FORMAT_VERSION => {
            return Err(Error::input(
                path,
                format!(
                    "this checkpoint has format version {version}; resume it with a newer mrbc"
                ),
            ));
        }
        _ => return Err(damaged(path, "its header fails its checksum")),
    }
    let saved: Saved = serde_json::from_slice(&json).map_err(|error| damaged(path, error))?;
    let head = (magic.len() + json.len() + digest.len() + 3) as u128;
    let expected =
        head + u128::from(saved.searches) + u128::from(saved.sums) * u128::from(SUM_BYTES);
    if u128::from(length) != expected {
        return Err(damaged(path, format!("it has {length} bytes, not {expected}")));
    }
    Ok(saved)
}

impl Saved {
    /// Fills `progress`, whose lengths say which sums are this rank's.
    pub(crate) fn load(&self, comm: &Comm, path: &Path, progress: &mut Progress) -> Result<()> {
        let ours = progress.sums.len() as u64;
        let (before, all) = (comm.sum_before(ours), comm.sum(ours));
        if (self.searches, self.sums) != (progress.done.len() as u64, all) {
            return Err(damaged(path, "its lengths are not this run's"));
        }
        let mut done = vec![0; progress.done.len()];
        let mut read = || -> io::Result<()> {
            let mut file = BufReader::new(File::open(path)?);
            file.seek(SeekFrom::End(-((self.searches + all * SUM_BYTES) as i64)))?;
            file.read_exact(&mut done)?;
            file.seek_relative((before * SUM_BYTES) as i64)?;
            for sum in &mut progress.sums {
                let mut parts = [[0; 8]; 2];
                file.read_exact(parts.as_flattened_mut())?;
                *sum = ExactSum::from_parts(
                    u64::from_le_bytes(parts[0]),
                    u64::from_le_bytes(parts[1]),
                );
            }
            Ok(())
        };
        comm.agree(read().map_err(|error| {
            Error::input(path, format!("{error}; every rank must be able to read it"))
        }))?;
        let sums_differ = checksum(comm, &progress.sums) != self.sums_checksum;
        if comm.any(sums_differ || xxh3_64(&done) != self.done_checksum) {
            return Err(damaged(path, "its content fails its checksum"));
        }
        progress.done = done.into_iter().map(|byte| byte == 1).collect();
        Ok(())
    }
}

fn to_bytes(sum: ExactSum) -> [u8; SUM_BYTES as usize] {
    let (whole, fraction) = sum.parts();
    bytemuck::cast([whole.to_le_bytes(), fraction.to_le_bytes()])
}

/// Adds up a hash of each sum and its place, which the ranks can do apart.
fn checksum(comm: &Comm, sums: &[ExactSum]) -> u64 {
    let places = comm.sum_before(sums.len() as u64)..;
    let hashes = places.zip(sums).map(|(place, &sum)| xxh3_64_with_seed(&to_bytes(sum), place));
    comm.sum(hashes.fold(0, u64::wrapping_add))
}

fn damaged(path: &Path, sign: impl std::fmt::Display) -> Error {
    Error::input(
        path,
        format!("this checkpoint is damaged: {sign}; restore a copy, or remove it to start afresh"),
    )
}
