//! Turns a file, as people really save it, into UTF-8 whose lines end in `\n`.
//!
//! The file is read once from start to end, so it may be a pipe.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::mem;
use std::path::Path;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

const PIECE_BYTES: u64 = 1 << 20;

/// The first bytes of files that are often mistaken for graphs, and what to say about each.
const REFUSED: [(&[u8], &str); 7] = [
    (b"BZh91AY", "this is a bzip2 file; unpack it first"),
    (b"\xfd7zXZ", "this is an xz file; unpack it first"),
    (b"PK\x03\x04", "this is a zip archive or a workbook; unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "this is an Excel workbook; save the sheet as CSV"),
    (b"\x89HDF", "this is an HDF5 file, which cannot be read as text, compressed or from a pipe"),
    (b"\xff\xfe\0\0", "this is UTF-32 text; save it as UTF-8"),
    (b"\0\0\xfe\xff", "this is UTF-32 text; save it as UTF-8"),
];

pub(super) struct Text {
    bytes: Box<dyn Read>,
    /// Absent for UTF-8.
    decoder: Option<Decoder>,
    /// Bytes read but not decoded: the start of a character that the next piece completes.
    pending: Vec<u8>,
    after_return: bool,
    /// Whether some bytes were not UTF-8, and were taken as Windows-1252.
    pub(super) guessed: bool,
}

impl Text {
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        let (mut start, mut bytes) = peek(Box::new(File::open(path)?))?;
        // Twice, because a download often compresses a file that was compressed already.
        for _ in 0..2 {
            (start, bytes) = match start[..] {
                [0x1f, 0x8b, ..] => peek(Box::new(MultiGzDecoder::new(bytes))),
                [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                    peek(Box::new(zstd::Decoder::new(bytes)?))
                }
                _ => break,
            }
            .map_err(damaged)?;
        }
        if let Some((_, problem)) = REFUSED.iter().find(|(magic, _)| start.starts_with(magic)) {
            return Err(io::Error::other(*problem));
        }
        if start.get(257..262) == Some(b"ustar") && start.contains(&0) {
            return Err(io::Error::other("this is a tar archive; unpack it first"));
        }
        let encoding = encoding_of(&start).filter(|&encoding| encoding != UTF_8);
        let decoder = encoding.map(Encoding::new_decoder);
        Ok(Self { bytes, decoder, pending: Vec::new(), after_return: false, guessed: false })
    }

    /// Appends the next piece, and tells whether more may follow. After an error, `text` ends at
    /// the fault.
    pub(super) fn append_to(&mut self, text: &mut String) -> io::Result<bool> {
        let read = self.bytes.by_ref().take(PIECE_BYTES).read_to_end(&mut self.pending);
        let more = !matches!(read, Ok(count) if (count as u64) < PIECE_BYTES);
        let (piece, well_formed) = match &mut self.decoder {
            Some(decoder) => transcode(decoder, &mem::take(&mut self.pending), more),
            None => (self.take_utf8(more), true),
        };
        let nul = memchr::memchr(0, piece.as_bytes());
        self.append_with_plain_line_ends(&piece[..nul.unwrap_or(piece.len())], text);
        if nul.is_some() {
            return Err(io::Error::other("a NUL byte: the file is damaged, or is not text"));
        }
        read.map_err(damaged)?;
        match well_formed {
            true => Ok(more),
            false => Err(io::Error::other("the text is cut short or breaks its encoding")),
        }
    }

    fn take_utf8(&mut self, more: bool) -> String {
        let mut bytes = mem::take(&mut self.pending);
        let last_start = bytes.iter().rev().take(3).position(|&byte| byte >= 0xc0);
        if let Some(distance) = last_start.filter(|_| more) {
            self.pending = bytes.split_off(bytes.len() - 1 - distance);
        }
        String::from_utf8(bytes).unwrap_or_else(|error| {
            self.guessed = true;
            let mut piece = String::new();
            for chunk in error.as_bytes().utf8_chunks() {
                piece += chunk.valid();
                piece += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
            }
            piece
        })
    }

    /// Also drops byte-order marks, which joined files have in the middle, and DOS's end mark.
    fn append_with_plain_line_ends(&mut self, piece: &str, text: &mut String) {
        let mut start = usize::from(self.after_return && piece.starts_with('\n'));
        self.after_return = piece.ends_with('\r');
        let bytes = piece.as_bytes();
        for position in memchr::memchr3_iter(b'\r', 0x1a, 0xef, bytes) {
            let (length, replacement) = match bytes[position..] {
                [b'\r', b'\n', ..] | [0x1a] => (1, ""),
                [b'\r', ..] => (1, "\n"),
                [0xef, 0xbb, 0xbf, ..] => (3, ""),
                _ => continue,
            };
            text.push_str(&piece[start..position]);
            text.push_str(replacement);
            start = position + length;
        }
        text.push_str(&piece[start..]);
    }
}

/// The first bytes of a stream, and the whole stream again.
fn peek(mut bytes: Box<dyn Read>) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut start = Vec::new();
    bytes.by_ref().take(512).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(bytes))))
}

fn damaged(error: io::Error) -> io::Error {
    match error.raw_os_error() {
        Some(_) => error,
        None => io::Error::other(format!(
            "the compressed data is cut short or damaged ({error}); copy or download it again"
        )),
    }
}

/// The encoding that a byte-order mark, the zeros of UTF-16 or an XML declaration gives away.
fn encoding_of(start: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(start) {
        return Some(encoding);
    }
    let zeros = |offset| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    for (encoding, high, low) in [(UTF_16LE, zeros(1), zeros(0)), (UTF_16BE, zeros(0), zeros(1))] {
        if high > start.len() / 16 && high > 4 * low {
            return Some(encoding);
        }
    }
    let start = String::from_utf8_lossy(start);
    let declaration = start.strip_prefix("<?xml")?.split_once("?>")?.0;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}

/// The text up to the first malformed sequence, and whether that is all of it.
fn transcode(decoder: &mut Decoder, bytes: &[u8], more: bool) -> (String, bool) {
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut piece = String::with_capacity(room.expect("a piece is small"));
    let (outcome, _) = decoder.decode_to_string_without_replacement(bytes, &mut piece, !more);
    (piece, outcome == DecoderResult::InputEmpty)
}
