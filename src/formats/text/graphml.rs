//! GraphML. Nested graphs are flattened, ports are ignored and hyperedges refused.

use indexmap::IndexMap;

use super::collector::Collector;
use super::declared::{Captions, Declarations};
use super::lines::{Lines, Place, quoted};
use super::numbering::Vertices;
use super::store::Kind;
use super::weight::WeightAttribute;
use super::xml::{self, Tag, Visitor};
use crate::error::Result;

/// Where a node's label is, if the ids are only `n0`, `n1` and so on, as igraph makes them.
const LABEL_ATTRIBUTES: [&str; 2] = ["name", "label"];

/// The declaration of an attribute.
struct Key {
    name: String,
    for_nodes: bool,
    for_edges: bool,
    default: Option<String>,
}

/// An open element, with what is needed when it closes.
enum Element {
    Root,
    Key(Key, String),
    Default,
    /// The kind of its edges.
    Graph(Kind),
    /// The position of its declaration.
    Node(usize),
    Edge(Edge),
    /// The position of its key.
    Data(usize),
    Ignored,
}

struct Edge {
    kind: Kind,
    ends: [u32; 2],
    line: u64,
    weight: Option<String>,
}

struct Document<'a, 'c, 'w> {
    collector: &'a mut Collector<'c, 'w>,
    open: Vec<Element>,
    /// By id. networkx gives one name several keys when its values differ in type.
    keys: IndexMap<String, Key>,
    /// Settled when the graph opens: the weight's name and its default.
    weight: Option<(String, Option<String>)>,
    declarations: Declarations,
    ids_are_serial: bool,
    has_graph: bool,
}

pub(super) fn read(lines: &mut Lines, collector: &mut Collector) -> Result<Vertices> {
    let is_blank = lines.is_last_block() && lines.block()?.trim().is_empty();
    let mut document = Document {
        collector,
        open: Vec::new(),
        keys: IndexMap::new(),
        weight: None,
        declarations: Declarations::new(),
        ids_are_serial: true,
        has_graph: false,
    };
    xml::visit(lines, &mut document)?;
    if !document.has_graph && !is_blank {
        return Err(lines.place().error("the file ends with no <graph> inside a <graphml>"));
    }
    let attributes = if document.ids_are_serial { &LABEL_ATTRIBUTES[..] } else { &[] };
    document.declarations.finish(attributes, lines.place())
}

impl Visitor for Document<'_, '_, '_> {
    fn open(&mut self, tag: &Tag) -> Result<()> {
        let element = match (self.open.last(), tag.name()) {
            (None, "graphml") => Element::Root,
            (Some(Element::Root), "key") => key(tag)?,
            (Some(Element::Key(..)), "default") => Element::Default,
            (Some(Element::Root), "graph") if self.has_graph => {
                tag.place.warn("another graph starts here; only the first is read");
                Element::Ignored
            }
            (Some(Element::Root), "graph") => self.first_graph(tag)?,
            (Some(Element::Node(_) | Element::Edge(_)), "graph") => {
                Element::Graph(edge_default(tag)?)
            }
            (Some(Element::Graph(_)), "node") => self.node(tag)?,
            (Some(&Element::Graph(default)), "edge") => self.edge(tag, default)?,
            (Some(Element::Graph(_)), "hyperedge") => {
                return Err(tag.place.error("hyperedges cannot be read; replace them with edges"));
            }
            (Some(Element::Node(_) | Element::Edge(_)), "data") => {
                let key = self.keys.get_index_of(&tag.required("key")?);
                key.map_or(Element::Ignored, Element::Data)
            }
            _ => Element::Ignored,
        };
        self.open.push(element);
        Ok(())
    }

    fn close(&mut self, text: &str, place: Place) -> Result<()> {
        match (self.open.pop(), self.open.last_mut()) {
            (Some(Element::Default), Some(Element::Key(key, _))) => key.default = Some(text.into()),
            (Some(Element::Key(key, id)), _) => _ = self.keys.insert(id, key),
            (Some(Element::Data(key)), Some(Element::Node(node))) => {
                let key = &self.keys[key];
                let is_key = |name: &&str| key.for_nodes && key.name.eq_ignore_ascii_case(name);
                if let Some(at) = LABEL_ATTRIBUTES.iter().position(is_key) {
                    self.declarations.captions(*node)[at] = Some(text.into());
                }
            }
            (Some(Element::Data(key)), Some(Element::Edge(edge))) => {
                let name = &self.keys[key].name;
                if self.weight.as_ref().is_some_and(|(weight, _)| weight == name) {
                    edge.weight = Some(text.into());
                }
            }
            (Some(Element::Edge(Edge { kind, ends, line, weight })), _) => {
                let default = self.weight.as_ref().and_then(|(_, default)| default.as_deref());
                let weight = weight.as_deref().or(default);
                self.collector.link(kind, ends, weight, place.at(line))?;
            }
            _ => {}
        }
        Ok(())
    }
}

impl Document<'_, '_, '_> {
    fn first_graph(&mut self, tag: &Tag) -> Result<Element> {
        let keys = || self.keys.values().filter(|key| key.for_edges);
        let mut attribute = WeightAttribute::new(self.collector.options);
        self.weight = attribute.choose(keys().map(|key| &key.name[..]), tag.place)?.map(|name| {
            let default = keys().filter(|key| key.name == name).find_map(|key| key.default.clone());
            (name.to_owned(), default)
        });
        attribute.finish(tag.place)?;
        let kind = edge_default(tag)?;
        self.collector.undirected = kind == Kind::Edge;
        self.has_graph = true;
        Ok(Element::Graph(kind))
    }

    fn node(&mut self, tag: &Tag) -> Result<Element> {
        let id = tag.required("id")?;
        let position = self.declarations.declare(&id, Captions::default(), tag.place)?;
        self.ids_are_serial &=
            id.strip_prefix('n').is_some_and(|rest| rest.parse() == Ok(position));
        Ok(Element::Node(position))
    }

    fn edge(&mut self, tag: &Tag, default: Kind) -> Result<Element> {
        let kind = match tag.get("directed")?.map(|flag| flag.to_ascii_lowercase()).as_deref() {
            None => default,
            Some("true" | "1") => Kind::Arc,
            Some("false" | "0") => Kind::Edge,
            Some(_) => return Err(tag.place.error("\"directed\" must be true or false")),
        };
        self.collector.undirected &= kind == Kind::Edge;
        let mut end = |name| self.declarations.ticket(&tag.required(name)?, tag.place);
        let ends = [end("source")?, end("target")?];
        Ok(Element::Edge(Edge { kind, ends, line: tag.place.line, weight: None }))
    }
}

fn key(tag: &Tag) -> Result<Element> {
    let id = tag.required("id")?;
    let domain = tag.get("for")?.unwrap_or("all".into());
    let key = Key {
        name: tag.get("attr.name")?.unwrap_or_else(|| id.clone()),
        for_nodes: matches!(&domain[..], "node" | "all"),
        for_edges: matches!(&domain[..], "edge" | "all"),
        default: None,
    };
    Ok(Element::Key(key, id))
}

fn edge_default(graph: &Tag) -> Result<Kind> {
    match graph.get("edgedefault")?.as_deref() {
        Some("directed") | None => Ok(Kind::Arc),
        Some("undirected") => Ok(Kind::Edge),
        Some(other) => Err(graph
            .place
            .error(format!("expected directed or undirected, found {}", quoted(other)))),
    }
}
