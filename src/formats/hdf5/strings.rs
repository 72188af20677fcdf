//! Reads HDF5's four kinds of string: ASCII or UTF-8, of fixed or variable length.
//!
//! The library converts none to another, so each is read as itself. All come back as bytes,
//! because many programs put UTF-8 in strings that are marked as ASCII.

use std::ops::Range;

use hdf5::types::{FixedAscii, FixedUnicode, TypeDescriptor, VarLenAscii, VarLenUnicode};
use hdf5::{Container, H5Type};

/// Fixed-length strings are padded to one of these two widths as they are read.
const NARROW: usize = 1 << 8;
const WIDE: usize = 1 << 16;

/// The bytes of padded strings that are read at a time.
const PIECE_BYTES: usize = 1 << 20;

/// The strings at `range` of a dataset, or with no range all of an attribute's.
pub(super) fn read(source: &Container, range: Option<Range<usize>>) -> hdf5::Result<Vec<Vec<u8>>> {
    use TypeDescriptor as Type;
    match source.dtype()?.to_descriptor()? {
        Type::VarLenAscii => read_as(source, range, VarLenAscii::as_bytes),
        Type::VarLenUnicode => read_as(source, range, VarLenUnicode::as_bytes),
        Type::FixedAscii(..=NARROW) => read_as(source, range, FixedAscii::<NARROW>::as_bytes),
        Type::FixedAscii(..=WIDE) => read_as(source, range, FixedAscii::<WIDE>::as_bytes),
        Type::FixedUnicode(..=NARROW) => read_as(source, range, FixedUnicode::<NARROW>::as_bytes),
        Type::FixedUnicode(..=WIDE) => read_as(source, range, FixedUnicode::<WIDE>::as_bytes),
        other => Err(format!("expected strings of at most {WIDE} bytes, not {other}").into()),
    }
}

fn read_as<T: H5Type>(
    source: &Container,
    range: Option<Range<usize>>,
    bytes_of: fn(&T) -> &[u8],
) -> hdf5::Result<Vec<Vec<u8>>> {
    let to_vec = |string: &T| bytes_of(string).to_vec();
    let Some(range) = range else { return Ok(source.read_raw()?.iter().map(to_vec).collect()) };
    let (mut strings, step) = (Vec::new(), PIECE_BYTES / size_of::<T>());
    for start in range.clone().step_by(step) {
        strings
            .extend(source.read_slice_1d(start..range.end.min(start + step))?.iter().map(to_vec));
    }
    Ok(strings)
}
