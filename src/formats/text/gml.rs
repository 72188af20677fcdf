//! GML: nested lists of keys and values, `graph [ node [ id 1 ] edge [ source 1 target 2 ] ]`.

use super::collector::Collector;
use super::declared::{Declarations, MAX_DEPTH, unescaped};
use super::lines::{Lines, MAX_LINE_BYTES, Place, quoted};
use super::numbering::Vertices;
use super::store::Kind;
use super::weight::WeightAttribute;
use crate::error::Result;

/// networkx labels its nodes, and igraph names them.
const LABEL_KEYS: [&str; 2] = ["label", "name"];

pub(super) fn read(lines: &mut Lines, collector: &mut Collector) -> Result<Vertices> {
    let mut parser = Parser { place: lines.place(), lines, line: String::new(), at: 0, depth: 0 };
    let (mut vertices, mut has_text) = (None, false);
    while let Some((key, value)) = parser.entry()? {
        has_text = true;
        match (&key[..], value, &vertices) {
            ("graph", Value::List, None) => vertices = Some(read_graph(&mut parser, collector)?),
            ("graph", Value::List, Some(_)) => {
                parser.place.warn("another graph starts here; only the first is read");
                break;
            }
            (_, Value::List, _) => parser.skip_list()?,
            _ => {}
        }
    }
    match vertices {
        None if has_text => Err(parser.place.error("the file ends with no \"graph [\"")),
        _ => Ok(vertices.unwrap_or(Vertices::from_one(0))),
    }
}

fn read_graph(parser: &mut Parser, collector: &mut Collector) -> Result<Vertices> {
    let mut declarations = Declarations::new();
    let mut weight = WeightAttribute::new(collector.options);
    // The graph may give its direction after its edges, which then wait for it.
    let (mut default_kind, mut waiting) = (None, Vec::new());
    let mut has_arcs = false;
    while let Some((key, value)) = parser.entry()? {
        let place = parser.place;
        match (&key[..], value) {
            ("directed", Value::Text(flag)) => default_kind = Some(kind(&flag, place)?),
            ("node", Value::List) => {
                let node = parser.record()?;
                let captions = LABEL_KEYS.map(|key| node.get(key).map(str::to_owned));
                // A node that no edge refers to needs no id.
                let label = LABEL_KEYS.iter().find_map(|key| node.required(key).ok());
                let id = node.required("id").or_else(|missing| label.ok_or(missing))?;
                declarations.declare(id, captions, place)?;
            }
            ("edge", Value::List) => {
                let edge = parser.record()?;
                let mut end = |key| declarations.ticket(edge.required(key)?, place);
                let ends = [end("source")?, end("target")?];
                let key = weight.choose(edge.fields.iter().map(|(key, _)| &key[..]), place)?;
                let weight = collector.weight(key.and_then(|key| edge.get(key)), place)?;
                let own_kind = edge.get("directed").map(|flag| kind(flag, place)).transpose()?;
                has_arcs |= own_kind == Some(Kind::Arc);
                match own_kind.or(default_kind) {
                    Some(kind) => collector.push(kind, ends, weight),
                    None => waiting.push((ends, weight)),
                }
            }
            (_, Value::List) => parser.skip_list()?,
            _ => {}
        }
    }
    for (ends, weight) in waiting {
        collector.push(default_kind.unwrap_or(Kind::Edge), ends, weight);
    }
    collector.directed = has_arcs || default_kind == Some(Kind::Arc);
    collector.undirected = !collector.directed;
    weight.finish(parser.place)?;
    declarations.finish(&LABEL_KEYS, parser.place)
}

/// What the value of a key `directed` says.
fn kind(flag: &str, place: Place) -> Result<Kind> {
    match &flag.to_ascii_lowercase()[..] {
        "0" | "false" => Ok(Kind::Edge),
        "1" | "true" => Ok(Kind::Arc),
        _ => Err(place.error("\"directed\" must be 0 or 1")),
    }
}

/// The plain values of a node or an edge.
struct Record<'a> {
    fields: Vec<(String, String)>,
    place: Place<'a>,
}

impl Record<'_> {
    fn get(&self, key: &str) -> Option<&str> {
        self.fields.iter().find(|(name, _)| name == key).map(|(_, value)| &value[..])
    }

    fn required(&self, key: &str) -> Result<&str> {
        self.get(key)
            .filter(|value| !value.is_empty())
            .ok_or_else(|| self.place.error(format!("this list has no \"{key}\"")))
    }
}

enum Value {
    Text(String),
    /// Its entries come next.
    List,
}

enum Token {
    Word(String),
    Quoted(String),
    Open,
    Close,
}

struct Parser<'a, 'p> {
    lines: &'a mut Lines<'p>,
    line: String,
    /// The unread part of `line` starts here.
    at: usize,
    place: Place<'p>,
    depth: usize,
}

impl<'p> Parser<'_, 'p> {
    /// The next entry of the innermost open list, or `None` as that closes.
    fn entry(&mut self) -> Result<Option<(String, Value)>> {
        let key = match self.token()? {
            Some(Token::Word(key)) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => {
                key
            }
            None if self.depth == 0 => return Ok(None),
            None => return Err(self.place.error("the file ends inside a list; it is cut short")),
            Some(Token::Close) if self.depth > 0 => {
                self.depth -= 1;
                return Ok(None);
            }
            Some(_) => {
                let line = quoted(self.line.trim());
                return Err(self.place.error(format!("expected a GML key in {line}")));
            }
        };
        match self.token()? {
            Some(Token::Word(text) | Token::Quoted(text)) => Ok(Some((key, Value::Text(text)))),
            Some(Token::Open) if self.depth < MAX_DEPTH => {
                self.depth += 1;
                Ok(Some((key, Value::List)))
            }
            Some(Token::Open) => Err(self.place.error(format!("lists nest over {MAX_DEPTH} deep"))),
            _ => Err(self.place.error(format!("the key {} has no value", quoted(&key)))),
        }
    }

    fn record(&mut self) -> Result<Record<'p>> {
        let mut record = Record { fields: Vec::new(), place: self.place };
        while let Some((key, value)) = self.entry()? {
            match value {
                Value::Text(text) => record.fields.push((key, text)),
                Value::List => self.skip_list()?,
            }
        }
        Ok(record)
    }

    fn skip_list(&mut self) -> Result<()> {
        let depth = self.depth;
        while self.depth >= depth {
            self.entry()?;
        }
        Ok(())
    }

    fn token(&mut self) -> Result<Option<Token>> {
        loop {
            let rest = self.line[self.at..].trim_start();
            self.at = self.line.len() - rest.len();
            let (token, length) = match rest.bytes().next() {
                None | Some(b'#') => {
                    if self.next_line()? {
                        continue;
                    }
                    return Ok(None);
                }
                Some(b'"') => return self.quoted().map(Some),
                Some(b'[') => (Token::Open, 1),
                Some(b']') => (Token::Close, 1),
                Some(_) => {
                    let is_end = |c: char| c.is_whitespace() || matches!(c, '[' | ']' | '"');
                    let length = rest.find(is_end).unwrap_or(rest.len());
                    (Token::Word(rest[..length].to_owned()), length)
                }
            };
            self.at += length;
            return Ok(Some(token));
        }
    }

    /// A string, which may span lines.
    fn quoted(&mut self) -> Result<Token> {
        let (start, mut text) = (self.place, String::new());
        self.at += 1;
        loop {
            let rest = &self.line[self.at..];
            if let Some(length) = rest.find('"') {
                text += &rest[..length];
                self.at += length + 1;
                return Ok(Token::Quoted(unescaped(&text).into_owned()));
            }
            text.extend([rest, "\n"]);
            if text.len() > MAX_LINE_BYTES || !self.next_line()? {
                return Err(start.error("a quote opens here and is never closed"));
            }
        }
    }

    fn next_line(&mut self) -> Result<bool> {
        let Some((line, place)) = self.lines.next()? else { return Ok(false) };
        line.clone_into(&mut self.line);
        self.at = 0;
        self.place = place;
        Ok(true)
    }
}
