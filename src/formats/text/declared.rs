//! Vertices in formats that declare them, where links use ids and people use labels.

use std::borrow::Cow;

use html_escape::decode_html_entities;
use quick_xml::escape::unescape;

use super::lines::{Place, quoted};
use super::numbering::{Numbering, Vertices};
use crate::error::Result;
use crate::graph::Labels;

/// How deep GML lists and XML elements may nest.
pub(super) const MAX_DEPTH: usize = 1000;

/// What a declaration gives for each of the format's two label attributes, the better one first.
pub(super) type Captions = [Option<String>; 2];

/// A link may mention a vertex before its declaration.
pub(super) struct Declarations {
    ids: Numbering,
    /// For each ticket, the line of its first mention for as long as it is not declared.
    awaited: Vec<Option<u64>>,
    /// In the file's order.
    declared: Vec<(u32, Captions)>,
}

impl Declarations {
    pub(super) fn new() -> Self {
        Self { ids: Numbering::new(), awaited: Vec::new(), declared: Vec::new() }
    }

    pub(super) fn ticket(&mut self, id: &str, place: Place) -> Result<u32> {
        let ticket = self.ids.ticket(id, place)?;
        self.awaited.resize(self.ids.len(), Some(place.line));
        Ok(ticket)
    }

    /// Returns the position of the declaration.
    pub(super) fn declare(&mut self, id: &str, captions: Captions, place: Place) -> Result<usize> {
        let ticket = self.ticket(id, place)?;
        if self.awaited[ticket as usize].take().is_none() {
            return Err(place.error(format!("a second node has the id {}", quoted(id))));
        }
        self.declared.push((ticket, captions));
        Ok(self.declared.len() - 1)
    }

    pub(super) fn captions(&mut self, position: usize) -> &mut Captions {
        &mut self.declared[position].1
    }

    /// Labels the vertices by the first of `attributes` that tells them all apart, or else by id.
    pub(super) fn finish(self, attributes: &[&str], end: Place) -> Result<Vertices> {
        let mut awaited = self.awaited.iter().enumerate();
        if let Some((ticket, line)) = awaited.find_map(|(ticket, line)| Some((ticket, (*line)?))) {
            let id = quoted(&self.ids.label(ticket));
            return Err(end.at(line).error(format!("no node has the id {id}")));
        }
        let by_attribute = attributes.iter().enumerate().find_map(|(at, attribute)| {
            let labels = self.declared.iter().map(|(_, captions)| captions[at].as_deref());
            labelled(labels, self.declared.len(), attribute, end)
        });
        let mut vertices = match by_attribute {
            Some(vertices) => vertices,
            None => {
                let mut ids = Numbering::new();
                for &(ticket, _) in &self.declared {
                    ids.ticket(&self.ids.label(ticket as usize), end)?;
                }
                ids.finish()
            }
        };
        let mut indices = vec![0; self.declared.len()];
        for (&(ticket, _), position) in self.declared.iter().zip(0..) {
            indices[ticket as usize] = vertices.index(position);
        }
        vertices.indices = Some(indices);
        Ok(vertices)
    }
}

/// The `count` vertices under these labels, unless some are missing or repeat.
pub(super) fn labelled<'a>(
    labels: impl Iterator<Item = Option<&'a str>>,
    count: usize,
    attribute: &str,
    end: Place,
) -> Option<Vertices> {
    let mut numbering = Numbering::new();
    for label in labels.flatten().filter(|label| !label.is_empty()) {
        numbering.ticket(label, end).ok()?;
    }
    match numbering.len() {
        0 => None,
        distinct if distinct < count => {
            log::info!("the nodes' {attribute}s are not used, because some are missing or repeat");
            None
        }
        _ => Some(numbering.finish()).inspect(|vertices| {
            if matches!(vertices.labels, Labels::Names(_)) {
                log::info!("vertices go by the nodes' {attribute}s");
            }
        }),
    }
}

/// Resolves `&quot;`, `&eacute;`, `&#233;` and the like, and leaves any other `&` alone.
pub(super) fn unescaped(text: &str) -> Cow<'_, str> {
    if !text.contains('&') {
        return text.into();
    }
    let pieces = text.split_inclusive(';').flat_map(|piece| {
        let (plain, entity) = piece.split_at(piece.rfind('&').unwrap_or(piece.len()));
        let by_name =
            || if entity.starts_with("&#") { entity.into() } else { decode_html_entities(entity) };
        [plain.into(), unescape(entity).unwrap_or_else(|_| by_name())]
    });
    pieces.collect::<String>().into()
}
