//! A one-dimensional dataset of any type, read a range at a time and checked as it is read.

use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use hdf5::H5Type;
use hdf5::types::TypeDescriptor;

use super::node::{Node, printable_name, unreadable};
use super::strings;
use crate::error::{Error, Result};

/// The values that are read at a time.
const PIECE_LENGTH: usize = 1 << 16;

pub(super) struct Array<'a> {
    path: &'a Path,
    dataset: hdf5::Dataset,
    pub(super) content: Content,
    pub(super) length: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Signed,
    Unsigned,
    Real,
    Boolean,
    Text,
    Other,
}

impl<'a> Array<'a> {
    pub(super) fn open(node: &Node<'a>, name: &str) -> Result<Self> {
        let dataset = node.group.dataset(name).map_err(|error| {
            if node.group.link_exists(name) {
                node.fault(format!("cannot open the dataset {name:?}: {}", unreadable(&error)))
            } else {
                node.fault(format!("the dataset {name:?} is missing; write the file again"))
            }
        })?;
        let (content, shape) = (Content::of(&dataset), dataset.shape());
        let length = shape.first().map_or_else(|| dataset.size(), |&length| length) as u64;
        let array = Self { path: node.path, dataset, content, length };
        if shape.len() > 1 {
            return Err(array.fault(format!("its shape is {shape:?}; it must have one dimension")));
        }
        array.check_storage().map(|()| array)
    }

    /// HDF5 makes up zeros for what was declared but never written, however much that is.
    fn check_storage(&self) -> Result<()> {
        let dataset = &self.dataset;
        if let Some(filter) = dataset.filters().iter().find(|filter| !filter.decode_enabled()) {
            return Err(self.fault(format!(
                "it is compressed with HDF5 filter {}, which this HDF5 library lacks; save it \
                 with gzip, or point HDF5_PLUGIN_PATH at the filter's plugin",
                filter.id()
            )));
        }
        let is_external = dataset.dcpl().is_ok_and(|list| !list.external().is_empty());
        let is_stored = match dataset.chunk().as_deref() {
            Some(&[chunk]) => {
                dataset.num_chunks().unwrap_or(0) as u64
                    >= self.length.div_ceil(chunk.max(1) as u64)
            }
            _ => {
                let value_bytes = dataset.dtype().map_or(1, |datatype| datatype.size()) as u64;
                dataset.storage_size() >= self.length.saturating_mul(value_bytes) && !is_external
            }
        };
        is_stored.then_some(()).ok_or_else(|| {
            let length = self.length;
            self.fault(format!(
                "it declares {length} values that the file does not hold; write the file again"
            ))
        })
    }

    /// The first `length` values, or all if there are fewer.
    pub(super) fn truncated(self, length: u64) -> Self {
        Self { length: self.length.min(length), ..self }
    }

    pub(super) fn expect_length(&self, expected: u64, reason: &str) -> Result<()> {
        let length = self.length;
        (length == expected).then_some(()).ok_or_else(|| {
            self.fault(format!("it has {length} values, but needs {expected}: {reason}"))
        })
    }

    /// Cuts `range` into pieces to read, none so short that a chunk is unpacked many times.
    pub(super) fn pieces(&self, range: Range<u64>) -> impl Iterator<Item = Range<u64>> + use<> {
        let chunk = self.dataset.chunk().and_then(|chunk| chunk.first().copied());
        let (step, end) = (PIECE_LENGTH.max(chunk.unwrap_or(0)), range.end);
        range.step_by(step).map(move |start| start..end.min(start + step as u64))
    }

    /// Whole numbers below `limit`. `meaning` says what they must be, such as "a vertex".
    pub(super) fn indices(&self, range: Range<u64>, limit: u64, meaning: &str) -> Result<Vec<u64>> {
        let wrong = |position, value: &dyn Display| {
            let rule = format!("a whole number, at least 0 and below {limit}");
            self.fault_at(position, format!("{value} is not {meaning}: it must be {rule}"))
        };
        match self.content {
            Content::Unsigned => {
                self.checked(range, |index: u64| (index < limit).then_some(index), wrong)
            }
            Content::Signed => self.checked(
                range,
                |index: i64| ((index as u64) < limit).then_some(index as u64),
                wrong,
            ),
            _ => {
                let is_index = |x: f64| x >= 0.0 && x.fract() == 0.0 && (x as u64) < limit;
                self.checked(range, |index: f64| is_index(index).then_some(index as u64), wrong)
            }
        }
    }

    pub(super) fn ids(&self, range: Range<u64>) -> Result<Vec<i64>> {
        let wrong = |position, value: &dyn Display| {
            self.fault_at(
                position,
                format!("{value} is not an id: it must fit a signed 64-bit integer"),
            )
        };
        match self.content {
            Content::Signed => self.read(range),
            Content::Unsigned => self.checked(range, |id: u64| id.try_into().ok(), wrong),
            _ => {
                self.checked(range, |id: f64| (id as i64 as f64 == id).then_some(id as i64), wrong)
            }
        }
    }

    pub(super) fn reals(&self, range: Range<u64>) -> Result<Vec<f64>> {
        self.read(range)
    }

    pub(super) fn names(&self, range: Range<u64>) -> Result<Vec<String>> {
        let strings = strings::read(&self.dataset, Some(range.start as usize..range.end as usize));
        let strings = strings.map_err(|error| self.fault(unreadable(&error)))?;
        let names = range.zip(strings).map(|(position, bytes)| {
            let name = String::from_utf8(bytes).ok().filter(|name| !name.contains('\0'));
            name.ok_or_else(|| self.fault_at(position, "a name must be UTF-8 text, with no NUL"))
        });
        names.collect()
    }

    /// Reads values as `T` and converts them. The first that does not convert is `wrong`.
    fn checked<T: H5Type + Copy + Display, U: Default>(
        &self,
        range: Range<u64>,
        convert: impl Fn(T) -> Option<U>,
        wrong: impl Fn(u64, &dyn Display) -> Error,
    ) -> Result<Vec<U>> {
        let values: Vec<T> = self.read(range.clone())?;
        match values.iter().position(|&value| convert(value).is_none()) {
            Some(place) => Err(wrong(range.start + place as u64, &values[place])),
            None => {
                Ok(values.into_iter().map(|value| convert(value).unwrap_or_default()).collect())
            }
        }
    }

    fn read<T: H5Type>(&self, range: Range<u64>) -> Result<Vec<T>> {
        if matches!(self.content, Content::Text | Content::Other) {
            return Err(self.fault("it must hold integers or floating-point numbers"));
        }
        let values = if range.is_empty() {
            Ok(Vec::new())
        } else if self.dataset.is_scalar() {
            self.dataset.read_raw()
        } else {
            let slice = self.dataset.read_slice_1d(range.start as usize..range.end as usize);
            slice.map(|values| values.into_raw_vec_and_offset().0)
        };
        values.map_err(|error| self.fault(unreadable(&error)))
    }

    pub(super) fn name(&self) -> String {
        printable_name(&self.dataset)
    }

    pub(super) fn fault(&self, problem: impl Display) -> Error {
        Error::input_at(self.path, self.name(), problem)
    }

    pub(super) fn fault_at(&self, position: u64, problem: impl Display) -> Error {
        Error::input_at(self.path, format!("{}[{position}]", self.name()), problem)
    }
}

impl Content {
    fn of(dataset: &hdf5::Dataset) -> Self {
        use TypeDescriptor::*;
        match dataset.dtype().and_then(|datatype| datatype.to_descriptor()) {
            Ok(Integer(_)) => Self::Signed,
            Ok(Unsigned(_)) => Self::Unsigned,
            Ok(Float(_)) => Self::Real,
            // The library converts half and extended precision, but the crate has no name for them.
            Err(error) if error.to_string().contains("size of float") => Self::Real,
            Ok(Boolean) => Self::Boolean,
            Ok(FixedAscii(_) | FixedUnicode(_) | VarLenAscii | VarLenUnicode) => Self::Text,
            _ => Self::Other,
        }
    }
}
