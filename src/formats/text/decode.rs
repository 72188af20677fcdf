//! Turns a file, as people really save it, into UTF-8 whose lines end in `\n`.
//!
//! The file is read once from start to end, so it may be a pipe.

use std::io::{self, Read};
use std::mem;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::foreign;
use super::unpack::{Stream, damaged};

const PIECE_BYTES: u64 = 1 << 20;

pub(super) struct Text<'a> {
    bytes: Box<dyn Read + 'a>,
    /// Absent for UTF-8.
    decoder: Option<Decoder>,
    /// Bytes read but not decoded: the start of a character that the next piece completes.
    pending: Vec<u8>,
    after_return: bool,
    /// Whether some bytes were not UTF-8, and were taken as Windows-1252.
    pub(super) guessed: bool,
}

impl<'a> Text<'a> {
    /// Fails with the reason if the stream is known not to be text.
    pub(super) fn new(stream: Stream<'a>) -> Result<Self, &'static str> {
        if stream.is_tar() || stream.is_zip() {
            return Err("this is an archive inside an archive; unpack the outer one first");
        }
        let Stream { start, bytes, .. } = stream;
        if let Some(problem) = foreign::binary(&start) {
            return Err(problem);
        }
        let encoding = encoding_of(&start[..start.len().min(512)]).filter(|&found| found != UTF_8);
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
        if !well_formed {
            return Err(io::Error::other("the text is cut short or breaks its encoding"));
        }
        Ok(more)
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
