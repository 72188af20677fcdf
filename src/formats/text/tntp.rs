//! TNTP, the format of Transportation Networks for Research: lines `<TAG> value`, a comment
//! `~ init_node term_node capacity length ...` that names the columns, and one arc per line.

use super::collector::Collector;
use super::column_names::{hinted_ends, named_ends, simplified, weight_rank};
use super::edge_list::{Columns, Links};
use super::fields::is_id;
use super::lines::{Lines, Place, listed};
use super::numbering::{Numbering, Vertices};
use super::table::Row;
use super::weight::Decimals;
use crate::error::Result;
use crate::formats::{ReadOptions, Weights};

/// The columns of a file that does not name them.
const STANDARD_COLUMNS: &str =
    "init_node term_node capacity length free_flow_time b power speed toll link_type";

const NO_NETWORK: &str = "this TNTP file holds no links; give the one whose name ends in _net.tntp";

/// What comes before the first link.
#[derive(Default)]
struct Preamble {
    /// The number of nodes, and the line that declares it.
    nodes: Option<(u64, u64)>,
    links: Option<u64>,
    /// Empty if no line names the columns.
    names: Vec<String>,
}

pub(super) fn read(lines: &mut Lines, collector: &mut Collector) -> Result<Vertices> {
    let preamble = read_preamble(lines)?;
    let start = lines.place();
    let columns = columns(preamble.names, collector.options, start)?;
    let mut links = Links::new(&columns, Numbering::new(), collector, start);
    let (mut width, mut disabled) = (0, 0);
    while let Some((text, place)) = lines.next()? {
        let text = text.trim().trim_end_matches(';').trim_end();
        if let Some(comment) = text.strip_prefix(['~', '#']) {
            disabled += u64::from(is_link(comment));
        } else if !text.is_empty() {
            let mut fields: Vec<_> = words(text).map(From::from).collect();
            if fields.len() < width && text.contains("\t\t") {
                // A cell is empty, and must not shift the others.
                fields = text.split('\t').map(|cell| cell.trim().into()).collect();
            }
            width = fields.len();
            if !is_link(text) {
                return Err(place.error("expected a link, which starts with two numbers"));
            }
            links.take(&Row { fields, text, place }, Decimals::default())?;
        }
    }

    // The declared number may include links that were turned into comments.
    match preamble.links {
        Some(declared) if links.count + disabled < declared => {
            lines.place().check_total(links.count, declared, "links")?;
        }
        Some(declared) if links.count > declared => {
            start.warn(format!("{} links follow, though {declared} are declared", links.count));
        }
        _ => {}
    }
    let mut vertices = links.finish();
    match preamble.nodes {
        Some((count, line)) if vertices.are_within(count) => {
            vertices.fill_up_to(collector.check_vertex_count(count, start.at(line))?);
        }
        Some((count, line)) => start.at(line).note(format!(
            "the nodes are not numbered 1 to {count}, so the vertices are those that have links"
        )),
        None => {}
    }
    Ok(vertices)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', '\t', ';']).filter(|word| !word.is_empty())
}

fn is_link(text: &str) -> bool {
    words(text).take(2).filter(|word| is_id(word)).count() == 2
}

/// Leaves the first link unread.
fn read_preamble(lines: &mut Lines) -> Result<Preamble> {
    let mut preamble = Preamble::default();
    while !lines.block()?.lines().next().is_none_or(is_link) {
        let Some((line, place)) = lines.next()? else { break };
        let line = line.trim();
        if let Some((tag, value)) = line.strip_prefix('<').and_then(|rest| rest.split_once('>')) {
            let count = words(value).next().and_then(|word| word.parse::<u64>().ok());
            match (&simplified(tag)[..], count) {
                ("numberofnodes", Some(count)) => preamble.nodes = Some((count, place.line)),
                ("numberoflinks", _) => preamble.links = count,
                ("firstthrunode", Some(first @ 2..)) => place.warn(format!(
                    "FIRST THRU NODE forbids paths through the nodes below {first}; mrbc does not \
                     apply that, so paths may pass through them"
                )),
                ("totalodflow", _) => return Err(place.error(NO_NETWORK)),
                _ => {}
            }
            continue;
        }
        let names = column_names(line.trim_start_matches(['~', '#']));
        // A remark too may say "from" and "to", but it names no measure.
        let is_measure = |name: &String| {
            let name = simplified(name);
            ["cap", "len", "dist", "cost", "free", "time", "vol"]
                .iter()
                .any(|m| name.starts_with(m))
        };
        if ends(&names).is_some() && (names.len() == 2 || names.iter().any(is_measure)) {
            preamble.names = names;
        } else if !names.is_empty() && !line.starts_with(['~', '#']) {
            return Err(place.error(NO_NETWORK));
        }
    }
    Ok(preamble)
}

/// The names in a header, without their units. They may hold spaces, whatever separates them.
fn column_names(header: &str) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    let header = header.trim().trim_end_matches(';');
    if header.contains('\t') {
        let cells = header.split('\t').flat_map(|cell| cell.split("  "));
        names.extend(cells.map(str::to_owned));
    } else {
        for word in words(header) {
            let continues = |name: &&mut String| match &word.to_lowercase()[..] {
                "node" | "flow" | "limit" => true,
                "time" => name.to_lowercase().ends_with("flow"),
                "type" | "id" => name.eq_ignore_ascii_case("link"),
                _ => false,
            };
            match names.last_mut().filter(continues) {
                Some(name) => name.extend([" ", word]),
                None => names.push(word.to_owned()),
            }
        }
    }
    let bare = names.iter().map(|name| name.split('(').next().unwrap_or("").trim());
    bare.filter(|name| !name.is_empty()).map(str::to_owned).collect()
}

fn ends(names: &[String]) -> Option<[usize; 2]> {
    named_ends(names).or_else(|| hinted_ends(names))
}

fn columns(mut names: Vec<String>, options: &ReadOptions, place: Place) -> Result<Columns> {
    if names.is_empty() {
        names = STANDARD_COLUMNS.split(' ').map(str::to_owned).collect();
    }
    let length = names.iter().position(|name| simplified(name).starts_with("length"));
    let weight = length.or_else(|| names.iter().position(|name| weight_rank(name, None).is_some()));
    let ends = ends(&names).unwrap_or([0, 1]);
    let columns = Columns::fixed(names, (ends, weight), options, place)?;
    match columns.weight {
        None if options.weights() == Weights::Require => {
            let names = listed(&columns.names);
            return Err(place.error(format!("none of {names} is a length; pass `weight_column`")));
        }
        Some(column) if options.weights() != Weights::Ignore => {
            log::info!("the weights are in {}", columns.describe(column));
        }
        _ => {}
    }
    Ok(columns)
}
