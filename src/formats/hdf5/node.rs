//! A group of a file that is being read, and its attributes. Every failure names its place.

use std::fmt::Display;
use std::fs::{self, File};
use std::path::Path;

use hdf5::Location;

use super::strings;
use crate::error::{Error, Result};
use crate::formats::signatures::{has_hdf5_signature, is_old_matlab};
use crate::graph::Label;

#[derive(Clone)]
pub(super) struct Node<'a> {
    pub(super) path: &'a Path,
    pub(super) group: hdf5::Group,
}

impl<'a> Node<'a> {
    pub(super) fn root(path: &'a Path) -> Result<Self> {
        super::silence_library();
        let metadata = fs::metadata(path).map_err(|error| Error::input(path, error))?;
        if !metadata.is_file() {
            return Err(Error::input(path, "HDF5 can only be read from a regular file"));
        }
        let file = File::open(path).map_err(|error| Error::input(path, error))?;
        let group = super::unlocked().open(path).and_then(|file| file.group("/"));
        let group = group.map_err(|error| {
            let problem = if metadata.len() == 0 || error.to_string().contains("truncated file") {
                "the file is cut short; copy or write it again".to_owned()
            } else if is_old_matlab(&file) {
                "this MATLAB file is not HDF5; save it again with -v7.3".to_owned()
            } else if !has_hdf5_signature(&file) {
                "this is not an HDF5 file; leave out `format`".to_owned()
            } else {
                unreadable(&error)
            };
            Error::input(path, problem)
        })?;
        Ok(Self { path, group })
    }

    /// The group at `name`, which is relative to this one unless it starts with a slash.
    pub(super) fn child(&self, name: &str) -> Option<Self> {
        Some(Self { path: self.path, group: self.group.group(name).ok()? })
    }

    pub(super) fn name(&self) -> String {
        printable_name(&self.group)
    }

    pub(super) fn fault(&self, problem: impl Display) -> Error {
        match self.name().as_str() {
            "/" => Error::input(self.path, problem),
            name => Error::input_at(self.path, name, problem),
        }
    }

    pub(super) fn attribute_fault(&self, name: &str, problem: impl Display) -> Error {
        Error::input_at(self.path, format!("attribute {name} of {}", self.name()), problem)
    }

    pub(super) fn has_attribute(&self, name: &str) -> bool {
        !matches!(self.attribute(name), Ok(None))
    }

    /// A damaged attribute must not pass for an absent one, which has a default.
    fn attribute(&self, name: &str) -> Result<Option<hdf5::Attribute>> {
        let attribute = self.group.attr_names().and_then(|names| {
            names.iter().any(|other| other == name).then(|| self.group.attr(name)).transpose()
        });
        attribute.map_err(|error| self.fault(unreadable(&error)))
    }

    pub(super) fn text(&self, name: &str) -> Result<Option<String>> {
        let Some(attribute) = self.attribute(name)? else { return Ok(None) };
        let texts = match attribute.size() {
            1 => strings::read(&attribute, None).ok(),
            _ => None,
        };
        let text = texts.and_then(|texts| String::from_utf8(texts.into_iter().next()?).ok());
        text.map(Some).ok_or_else(|| self.attribute_fault(name, "it must be one UTF-8 string"))
    }

    /// An attribute of `N` whole numbers, none negative.
    pub(super) fn counts<const N: usize>(&self, name: &str) -> Result<Option<[u64; N]>> {
        let Some(attribute) = self.attribute(name)? else { return Ok(None) };
        let is_count = |number: &f64| *number >= 0.0 && number.fract() == 0.0;
        let numbers = (attribute.size() == N).then(|| attribute.read_raw().ok()?.try_into().ok());
        let numbers = numbers.flatten().filter(|all: &[f64; N]| all.iter().all(is_count));
        let problem = match N {
            1 => "it must be one whole number, 0 or more".to_owned(),
            _ => format!("it must be {N} whole numbers, 0 or more"),
        };
        let numbers = numbers.ok_or_else(|| self.attribute_fault(name, problem))?;
        Ok(Some(numbers.map(|number| number as u64)))
    }
}

pub(super) fn printable_name(location: &Location) -> String {
    Label::Name(location.name()).printable()
}

/// A failure of the HDF5 library, in words for the user.
pub(super) fn unreadable(error: &hdf5::Error) -> String {
    let report = error.to_string().replace(char::is_control, " ");
    format!("the file is damaged or unreadable ({report}); copy or write it again")
}
