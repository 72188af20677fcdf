//! Gets at a graph's bytes through compression and zip or tar archives, as a stream.
//!
//! A file inside an archive goes by a path that continues the archive's, such as
//! `karate.tar.gz/karate/karate.mtx`. Messages use such paths, and so may users.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::path::Path;

use bzip2::read::MultiBzDecoder;
use flate2::read::MultiGzDecoder;
use lzma_rust2::XzReader;
use zip::ZipArchive;

use super::members::{self, Member};
use crate::error::{Error, Result};

/// Enough of a file's start to tell what it is.
const START_BYTES: u64 = 4096;

/// The suffixes of compressed files, which say nothing about the format.
pub(super) const COMPRESSED: [&str; 6] = [".gz", ".gzip", ".zst", ".zstd", ".xz", ".bz2"];

/// Uncompressed bytes.
pub(super) struct Stream<'a> {
    /// A copy of the first few.
    pub(super) start: Vec<u8>,
    pub(super) bytes: Box<dyn Read + 'a>,
    was_compressed: bool,
}

/// Takes a file's path and content.
pub(super) type Reader<'r, T> = Box<dyn FnOnce(&Path, Stream) -> Result<T> + 'r>;

/// Calls `read` on the file at `path`, or if that is an archive, on the one graph in it.
pub(super) fn open<T>(path: &Path, read: Reader<T>) -> Result<T> {
    let (outer, wanted) = locate(path);
    let fault = |error| Error::input(outer, error);
    let mut stream = File::open(outer).and_then(Stream::new).map_err(fault)?;
    if stream.is_tar() {
        from_tar(outer, stream, wanted, read)
    } else if stream.is_zip() && outer.is_file() && !stream.was_compressed {
        from_zip(outer, BufReader::new(File::open(outer).map_err(fault)?), wanted, read)
    } else if stream.is_zip() {
        // A zip archive is read from its end, so one that cannot seek waits in memory.
        let mut bytes = Vec::new();
        stream.bytes.read_to_end(&mut bytes).map_err(fault)?;
        from_zip(outer, Cursor::new(bytes), wanted, read)
    } else if wanted.is_some() {
        Err(Error::input(path, format!("{} is neither a folder nor an archive", outer.display())))
    } else {
        read(path, stream)
    }
}

/// Whether there is a file at `path`, which may lead into an archive.
pub(super) fn exists(path: &Path) -> bool {
    path.is_file() || (locate(path).1.is_some() && open(path, Box::new(|_, _| Ok(()))).is_ok())
}

/// The file on disk that `path` starts with, and the rest of the path if there is any.
fn locate(path: &Path) -> (&Path, Option<&Path>) {
    let outer = path.ancestors().skip(1).find(|outer| outer.is_file());
    outer.map_or((path, None), |outer| (outer, path.strip_prefix(outer).ok()))
}

impl<'a> Stream<'a> {
    fn new(bytes: impl Read + 'a) -> io::Result<Self> {
        let mut stream = Self::peeking(bytes, false)?;
        // Twice, because a download often compresses a file that was compressed already.
        for _ in 0..2 {
            let decoder: Box<dyn Read + 'a> = match stream.start[..] {
                [0x1f, 0x8b, ..] => Box::new(MultiGzDecoder::new(stream.bytes)),
                [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                    Box::new(zstd::Decoder::new(stream.bytes)?)
                }
                [0xfd, b'7', b'z', b'X', b'Z', ..] => {
                    Box::new(XzReader::new(BufReader::new(stream.bytes), true))
                }
                // The first block or the end of the stream follows the block size.
                [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, ..]
                | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, 0x45, ..] => {
                    Box::new(MultiBzDecoder::new(stream.bytes))
                }
                _ => break,
            };
            stream = Self::peeking(decoder, true).map_err(damaged)?;
        }
        Ok(stream)
    }

    fn peeking(mut bytes: impl Read + 'a, was_compressed: bool) -> io::Result<Self> {
        let mut start = Vec::new();
        bytes.by_ref().take(START_BYTES).read_to_end(&mut start)?;
        let bytes = Box::new(Cursor::new(start.clone()).chain(bytes));
        Ok(Self { start, bytes, was_compressed })
    }

    pub(super) fn is_tar(&self) -> bool {
        self.start.get(257..262) == Some(b"ustar") && self.start[..257].contains(&0)
    }

    pub(super) fn is_zip(&self) -> bool {
        self.start.starts_with(b"PK\x03\x04") || self.start.starts_with(b"PK\x05\x06")
    }
}

/// Explains an error that the system did not raise, and that therefore a decompressor did.
pub(super) fn damaged(error: io::Error) -> io::Error {
    const FAULT: &str = "the compressed data is cut short or damaged";
    if error.raw_os_error().is_some() || error.to_string().starts_with(FAULT) {
        return error;
    }
    let cause: String = error.to_string().chars().filter(|c| !c.is_control()).take(100).collect();
    io::Error::other(format!("{FAULT} ({cause}); copy or download it again"))
}

fn from_zip<T>(
    path: &Path,
    file: impl Read + Seek,
    wanted: Option<&Path>,
    read: Reader<T>,
) -> Result<T> {
    let fault = |error: zip::result::ZipError| {
        let cure =
            "copy or download it again, or unpack it, or if it is a workbook save the sheet as CSV";
        Error::input(path, format!("this zip archive cannot be read ({error}); {cure}"))
    };
    let broken = |error| Error::input(path, damaged(error));
    let mut archive = ZipArchive::new(file).map_err(fault)?;
    let (mut found, mut positions) = (Vec::new(), Vec::new());
    for position in 0..archive.len() {
        let entry = archive.by_index(position).map_err(fault)?;
        if entry.is_file() {
            let name = entry.name().map_err(fault)?.into_owned();
            found.push(Member::new(&name, &Stream::new(entry).map_err(broken)?.start));
            positions.push(position);
        }
    }
    let chosen = members::choose(path, &found, wanted)?;
    let entry = archive.by_index(positions[chosen]).map_err(fault)?;
    read(&path.join(&found[chosen].name), Stream::new(entry).map_err(broken)?)
}

/// A tar archive has no index. A member that is very likely the graph is read as it passes, and
/// the choice is confirmed at the end. For any other the archive is opened a second time.
fn from_tar<T>(path: &Path, stream: Stream, wanted: Option<&Path>, read: Reader<T>) -> Result<T> {
    let broken = |error| Error::input(path, damaged(error));
    let mut archive = tar::Archive::new(stream.bytes);
    let (mut found, mut read, mut taken) = (Vec::new(), Some(read), None);
    for entry in archive.entries().map_err(broken)? {
        let entry = entry.map_err(broken)?;
        if !entry.header().entry_type().is_file() {
            continue;
        }
        let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        let content = Stream::new(Whole { unread: entry.size(), bytes: entry }).map_err(broken)?;
        let member = Member::new(&name, &content.start);
        let is_wanted = match wanted {
            Some(wanted) => wanted == Path::new(&member.name),
            None if path.is_file() => member.is_surely_the_graph(),
            None => member.may_be_the_graph(),
        };
        if let Some(read) = read.take_if(|_| is_wanted) {
            taken = Some((found.len(), read(&path.join(&member.name), content)));
        }
        found.push(member);
        if let Some((_, Err(error))) = taken.as_ref().filter(|_| wanted.is_some() || path.is_file())
        {
            return Err(error.clone());
        }
    }
    // The checksum of a compressed archive comes after its last member.
    io::copy(&mut archive.into_inner(), &mut io::sink()).map_err(broken)?;

    let chosen = members::choose(path, &found, wanted)?;
    let member = &found[chosen].name;
    match (taken, read) {
        (Some((position, outcome)), _) if position == chosen => outcome,
        (_, Some(read)) if path.is_file() => open(&path.join(member), read),
        _ => Err(Error::input(
            path,
            format!("the graph, {member}, comes too late in the archive; unpack it first"),
        )),
    }
}

/// A member of a tar archive, which by itself would end in silence where the archive is cut short.
struct Whole<R> {
    bytes: R,
    unread: u64,
}

impl<R: Read> Read for Whole<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.unread = self.unread.saturating_sub(count as u64);
        if count == 0 && self.unread > 0 && !buffer.is_empty() {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        Ok(count)
    }
}
