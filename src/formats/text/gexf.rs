//! GEXF, Gephi's own format. Nested nodes are flattened, and times are ignored.

use indexmap::IndexMap;

use super::collector::Collector;
use super::declared::Declarations;
use super::lines::{Lines, Place, quoted};
use super::numbering::Vertices;
use super::store::Kind;
use super::weight::WeightAttribute;
use super::xml::{self, Tag, Visitor};
use crate::error::Result;
use crate::formats::Weights;

/// The attribute that every edge has, and that is 1 unless it is given.
const BUILT_IN_WEIGHT: &str = "weight";

/// An open element.
#[derive(Clone, Copy, PartialEq)]
enum Element {
    Root,
    Graph,
    EdgeAttributes,
    Attribute,
    Default,
    Nodes,
    Node,
    Edges,
    Edge,
    EdgeValues,
    Ignored,
}

/// The declaration of an edge attribute.
struct Attribute {
    title: String,
    default: Option<String>,
}

struct Edge {
    kind: Kind,
    ends: [u32; 2],
    line: u64,
    /// The title and value of each attribute.
    values: Vec<(String, String)>,
}

struct Document<'a, 'c, 'w> {
    collector: &'a mut Collector<'c, 'w>,
    open: Vec<Element>,
    /// By id.
    attributes: IndexMap<String, Attribute>,
    weight: WeightAttribute<'c>,
    declarations: Declarations,
    /// The kind of an edge that gives none. Absent until the graph opens.
    default_kind: Option<Kind>,
    edge: Option<Edge>,
}

pub(super) fn read(lines: &mut Lines, collector: &mut Collector) -> Result<Vertices> {
    let is_blank = lines.is_last_block() && lines.block()?.trim().is_empty();
    let mut document = Document {
        weight: WeightAttribute::new(collector.options),
        collector,
        open: Vec::new(),
        attributes: IndexMap::new(),
        declarations: Declarations::new(),
        default_kind: None,
        edge: None,
    };
    xml::visit(lines, &mut document)?;
    if document.default_kind.is_none() && !is_blank {
        return Err(lines.place().error("the file ends with no <graph> inside a <gexf>"));
    }
    if document.collector.options.weight_column.as_deref() != Some(BUILT_IN_WEIGHT) {
        document.weight.finish(lines.place())?;
    }
    document.declarations.finish(&["label"], lines.place())
}

impl Visitor for Document<'_, '_, '_> {
    fn open(&mut self, tag: &Tag) -> Result<()> {
        use Element::*;
        let element = match (self.open.last(), tag.name()) {
            (None, "gexf") => Root,
            (Some(Root), "graph") if self.default_kind.is_some() => {
                tag.place.warn("another graph starts here; only the first is read");
                Ignored
            }
            (Some(Root), "graph") => self.open_graph(tag).map(|()| Graph)?,
            (Some(Graph), "attributes") if tag.get("class")?.as_deref() == Some("edge") => {
                EdgeAttributes
            }
            (Some(EdgeAttributes), "attribute") => {
                let id = tag.required("id")?;
                let title = tag.get("title")?.unwrap_or_else(|| id.clone());
                self.attributes.insert(id, self::Attribute { title, default: None });
                Attribute
            }
            (Some(Attribute), "default") => Default,
            (Some(Graph | Node), "nodes") => Nodes,
            (Some(Nodes | Node), "node") => {
                let captions = [tag.get("label")?, None];
                self.declarations.declare(&tag.required("id")?, captions, tag.place)?;
                Node
            }
            (Some(Graph | Node), "edges") => Edges,
            (Some(Edges), "edge") => self.open_edge(tag).map(|()| Edge)?,
            (Some(Edge), "attvalues") => EdgeValues,
            (Some(EdgeValues), "attvalue") => self.take_value(tag).map(|()| Ignored)?,
            _ => Ignored,
        };
        self.open.push(element);
        Ok(())
    }

    fn close(&mut self, text: &str, place: Place) -> Result<()> {
        match (self.open.pop(), self.attributes.last_mut()) {
            (Some(Element::Default), Some((_, attribute))) => attribute.default = Some(text.into()),
            (Some(Element::Edge), _) => self.close_edge(place)?,
            _ => {}
        }
        Ok(())
    }
}

impl Document<'_, '_, '_> {
    fn open_graph(&mut self, tag: &Tag) -> Result<()> {
        let default = kind(tag, "defaultedgetype")?.unwrap_or(Kind::Edge);
        self.collector.undirected = default == Kind::Edge;
        self.collector.directed = default == Kind::Arc;
        self.default_kind = Some(default);
        if tag.get("mode")?.as_deref() == Some("dynamic") {
            tag.place.note("the graph is dynamic; every edge counts, whenever it exists");
        }
        Ok(())
    }

    fn open_edge(&mut self, tag: &Tag) -> Result<()> {
        let kind = kind(tag, "type")?.or(self.default_kind).unwrap_or(Kind::Edge);
        self.collector.undirected &= kind == Kind::Edge;
        let mut end = |name| self.declarations.ticket(&tag.required(name)?, tag.place);
        let ends = [end("source")?, end("target")?];
        let weight = tag.get(BUILT_IN_WEIGHT)?.map(|value| (BUILT_IN_WEIGHT.to_owned(), value));
        self.edge = Some(Edge { kind, ends, line: tag.place.line, values: Vec::from_iter(weight) });
        Ok(())
    }

    fn take_value(&mut self, tag: &Tag) -> Result<()> {
        // Version 1.0 says `id` where later ones say `for`.
        let id = tag.get("for")?.or(tag.get("id")?).unwrap_or_default();
        let title = self.attributes.get(&id).map_or(id, |attribute| attribute.title.clone());
        if let Some((edge, value)) = self.edge.as_mut().zip(tag.get("value")?) {
            edge.values.push((title, value));
        }
        Ok(())
    }

    fn close_edge(&mut self, place: Place) -> Result<()> {
        let Some(Edge { kind, ends, line, values }) = self.edge.take() else { return Ok(()) };
        let (place, options) = (place.at(line), self.collector.options);
        let declared = self.attributes.values().map(|attribute| &attribute.title[..]);
        let titles = values.iter().map(|(title, _)| &title[..]).chain(declared);
        let chosen = self.weight.choose(titles, place)?.unwrap_or(BUILT_IN_WEIGHT);
        let is_chosen = |title: &str| title.eq_ignore_ascii_case(chosen);
        let mut given = values.iter().filter(|(title, _)| is_chosen(title)).map(|(_, value)| value);
        let first = given.next();
        if given.any(|value| Some(value) != first) {
            if options.weights() == Weights::Require {
                let cure = "export one moment, or leave out `weighted`";
                return Err(place.error(format!("this edge's weight changes over time; {cure}")));
            }
            return self.collector.link(kind, ends, Some("NaN"), place);
        }
        let attribute = self.attributes.values().find(|attribute| is_chosen(&attribute.title));
        let weight = first.or(attribute.and_then(|attribute| attribute.default.as_ref()));
        let weight = weight.map(String::as_str);
        if is_chosen(BUILT_IN_WEIGHT) {
            self.collector.link_weighing_one_by_default(kind, ends, weight, place)
        } else {
            self.collector.link(kind, ends, weight, place)
        }
    }
}

/// What the attribute called `name` says about direction.
fn kind(tag: &Tag, name: &str) -> Result<Option<Kind>> {
    match tag.get(name)?.map(|value| value.to_ascii_lowercase()).as_deref() {
        None | Some("mixed" | "") => Ok(None),
        Some("directed") => Ok(Some(Kind::Arc)),
        Some("undirected" | "mutual") => Ok(Some(Kind::Edge)),
        Some(other) => {
            let found = quoted(other);
            Err(tag.place.error(format!("expected directed, undirected or mutual, found {found}")))
        }
    }
}
