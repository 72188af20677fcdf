//! XML as a stream of opening tags, text and closing tags, with line numbers and within limits.

use std::io::{self, BufRead, Read};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::declared::{MAX_DEPTH, unescaped};
use super::lines::{Lines, MAX_LINE_BYTES, Place};
use crate::error::{Error, Result};

/// Takes a document's elements as they open and close.
pub(super) trait Visitor {
    fn open(&mut self, tag: &Tag) -> Result<()>;

    /// `text` is what stands between the last tag and this one, trimmed.
    fn close(&mut self, text: &str, place: Place) -> Result<()>;
}

pub(super) struct Tag<'a> {
    start: BytesStart<'a>,
    pub(super) place: Place<'a>,
}

impl Tag<'_> {
    /// Without its namespace.
    pub(super) fn name(&self) -> &str {
        self.start.local_name().into_inner()
    }

    pub(super) fn get(&self, name: &str) -> Result<Option<String>> {
        let attribute = self.start.try_get_attribute(name).map_err(|e| malformed(self.place, e))?;
        let value = attribute.map(|attribute| attribute.normalized_value(XmlVersion::Implicit1_0));
        Ok(value.transpose().map_err(|error| malformed(self.place, error))?.map(String::from))
    }

    pub(super) fn required(&self, name: &str) -> Result<String> {
        let missing = || self.place.error(format!("<{}> has no \"{name}\"", self.name()));
        self.get(name)?.filter(|value| !value.is_empty()).ok_or_else(missing)
    }
}

/// Entities that the document defines are left as they are, so none can expand or load a file.
pub(super) fn visit(lines: &mut Lines, visitor: &mut impl Visitor) -> Result<()> {
    let mut reader = Reader::from_reader(Feed { lines, bytes_since_tag: 0 });
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut text, mut depth) = (Vec::new(), String::new(), 0);
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        let place = reader.get_ref().lines.next_place();
        match event.map_err(|error| explain(place, error))? {
            Event::Start(_) if depth == MAX_DEPTH => {
                return Err(place.error(format!("elements nest over {MAX_DEPTH} deep")));
            }
            Event::Start(start) => {
                depth += 1;
                visitor.open(&Tag { start, place })?;
            }
            Event::End(_) => {
                depth -= 1;
                visitor.close(text.trim(), place)?;
            }
            Event::Eof if depth == 0 => return Ok(()),
            Event::Eof => {
                return Err(place.error("the file ends inside an element; it is cut short"));
            }
            content => {
                match content {
                    Event::Text(plain) => text += &plain,
                    Event::CData(raw) => text += &raw,
                    Event::GeneralRef(name) => text += &unescaped(&format!("&{};", &*name)),
                    _ => {}
                }
                continue;
            }
        }
        text.clear();
        reader.get_mut().bytes_since_tag = 0;
    }
}

fn explain(place: Place, error: quick_xml::Error) -> Error {
    let ours = match &error {
        quick_xml::Error::Io(cause) => cause.get_ref().and_then(|cause| cause.downcast_ref()),
        _ => None,
    };
    ours.cloned().unwrap_or_else(|| malformed(place, error))
}

fn malformed(place: Place, error: impl ToString) -> Error {
    let problem: String = error.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    place.error(format!("the XML is cut short or damaged: {problem}"))
}

/// The decoded text, for the XML parser. A whole document may be on one line.
struct Feed<'a, 'p> {
    lines: &'a mut Lines<'p>,
    bytes_since_tag: usize,
}

impl BufRead for Feed<'_, '_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.bytes_since_tag > MAX_LINE_BYTES {
            let problem = format!("a tag or its text is longer than {} MiB", MAX_LINE_BYTES >> 20);
            return Err(io::Error::other(self.lines.next_place().error(problem)));
        }
        self.lines.fragment().map_err(io::Error::other)
    }

    fn consume(&mut self, bytes: usize) {
        self.bytes_since_tag += bytes;
        self.lines.skip(bytes);
    }
}

impl Read for Feed<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = self.fill_buf()?.read(buffer)?;
        self.consume(bytes);
        Ok(bytes)
    }
}
