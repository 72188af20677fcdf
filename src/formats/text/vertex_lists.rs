//! Files that name some vertices of a graph: a plain list, or a table of their weights.
//!
//! The root reads the file, and every rank gets all of it.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::column_names::{is_vertex_name, weight_rank};
use super::fields::{is_number, number};
use super::lines::{Lines, Place, quoted};
use super::numbering::whole_number;
use super::table::{MAX_TITLE_ROWS, Sample};
use super::weight::Decimals;
use crate::error::{Error, Result};
use crate::graph::{Graph, Label, Labels};
use crate::world::World;

/// The vertices that a file lists, one id or name per line, in its order and with its repeats.
pub(crate) fn read_vertex_list(world: &World, graph: &Graph, path: &Path) -> Result<Vec<Label>> {
    const CURE: &str = "list one id or name per line, as the graph file has them";
    let entries = world.comm.on_root(|| Lines::read(path, read_entries))?;
    let found = look_up(world, graph, entries.iter().map(|(_, text)| &text[..]));
    let mut vertices = Vec::new();
    let mut may_be_header = true;
    for (label, (line, text)) in found.into_iter().zip(&entries) {
        let place = Place::new(path, *line);
        match label {
            Some(label) => vertices.push(label),
            // A name may start with a comment's mark, so only now is this known to be a comment.
            None if text.starts_with(['#', '%']) => continue,
            None if may_be_header && is_vertex_name(text) => place.note("skipped as a header"),
            None => return Err(unknown(text, place, CURE)),
        }
        may_be_header = false;
    }
    if vertices.is_empty() && graph.vertex_count() > 0 {
        return Err(Error::input(path, format!("there is no vertex in it; {CURE}")));
    }
    Ok(vertices)
}

/// The lines that are not blank, trimmed and unquoted, each after its number.
fn read_entries(lines: &mut Lines) -> Result<Vec<(u64, String)>> {
    let mut entries = Vec::new();
    while let Some((line, place)) = lines.next()? {
        let line = line.trim();
        match line.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(inside) => entries.push((place.line, inside.trim().replace("\"\"", "\""))),
            None if line.is_empty() => {}
            None => entries.push((place.line, line.to_owned())),
        }
    }
    Ok(entries)
}

/// The vertices of a table of two columns, each with its weight, which is finite and not negative.
pub(crate) fn read_vertex_weights(
    world: &World,
    graph: &Graph,
    path: &Path,
) -> Result<Vec<(Label, f64)>> {
    const CURE: &str = "give one id or name and its weight per line";
    let mut rows = world.comm.on_root(|| Lines::read(path, read_cells))?;
    // The header may put the weight first, and pandas may add a column of row numbers.
    let titles = rows.iter().take(MAX_TITLE_ROWS).take_while(|(_, cells)| is_title(cells)).count();
    let header = titles.checked_sub(1).map_or(&[][..], |last| &rows[last].1);
    let first = usize::from(header.len() == 3 && header[0].is_empty());
    let is_swapped = header.get(first).is_some_and(|name| weight_rank(name, None).is_some());
    for (_, cells) in &mut rows[titles..] {
        cells.drain(..first);
        cells.resize(cells.len().max(2), String::new());
        if is_swapped {
            cells.swap(0, 1);
        }
    }

    let found = look_up(world, graph, rows.iter().map(|(_, cells)| &cells[0][..]));
    let mut weights = Vec::new();
    let mut first_lines = FxHashMap::default();
    for (position, (label, (line, cells))) in found.into_iter().zip(&rows).enumerate() {
        let place = Place::new(path, *line);
        if position < titles && label.is_none() {
            place.note("skipped as a header");
            continue;
        }
        if cells.len() > 2 {
            return Err(
                place.error(format!("{} fields where 2 were expected; {CURE}", cells.len()))
            );
        }
        let label = label.ok_or_else(|| unknown(&cells[0], place, CURE))?;
        let text = cells.get(1).map_or("", |text| text);
        let weight = number(text).filter(|weight| weight.is_finite() && *weight >= 0.0);
        let weight = weight.ok_or_else(|| {
            place.error(format!(
                "the weight {} is not a finite number from 0 up; {CURE}",
                quoted(text)
            ))
        })?;
        if let Some(earlier) = first_lines.insert(label.clone(), line) {
            let vertex = quoted(&cells[0]);
            return Err(
                place.error(format!("line {earlier} has weighed {vertex} already; keep one"))
            );
        }
        weights.push((label, weight.abs()));
    }
    if weights.is_empty() && graph.vertex_count() > 0 {
        return Err(Error::input(path, format!("there is no vertex in it; {CURE}")));
    }
    Ok(weights)
}

/// Whether a row has no weight, or is the `,0` that pandas writes above a series.
fn is_title(cells: &[String]) -> bool {
    cells[0].is_empty() || !cells.iter().any(|cell| is_number(cell))
}

/// The rows that have fields, each after its line number, with points for decimal commas.
fn read_cells(lines: &mut Lines) -> Result<Vec<(u64, Vec<String>)>> {
    let sample = Sample::take(lines, None)?;
    let last_cells = sample.rows.iter().map(|row| row.get(row.width() - 1));
    let (dialect, decimals) = (sample.dialect, Decimals::of(sample.dialect.delimiter, last_cells));
    let mut rows = Vec::new();
    dialect.read_all(lines, |row| {
        let mut cells: Vec<String> = (0..row.width()).map(|at| row.get(at).to_owned()).collect();
        if let [_, .., last] = &mut cells[..] {
            *last = decimals.with_point(last, row.place)?.into_owned();
        }
        if !cells.is_empty() {
            rows.push((row.place.line, cells));
        }
        Ok(())
    })?;
    Ok(rows)
}

/// The label that each text stands for, by the rules of an edge list, if the graph has it.
fn look_up<'a>(
    world: &World,
    graph: &Graph,
    texts: impl Iterator<Item = &'a str>,
) -> Vec<Option<Label>> {
    let has_names = matches!(graph.labels, Labels::Names(_));
    let label = |text: &str| {
        let id = whole_number(text).or_else(|| text.parse().ok()).filter(|_| !has_names);
        id.map_or_else(|| Label::Name(text.to_owned()), Label::Id)
    };
    let labels: Vec<Label> = texts.map(label).collect();
    let vertices = graph.find(&world.comm, &labels);
    labels.into_iter().zip(vertices).map(|(label, vertex)| vertex.map(|_| label)).collect()
}

fn unknown(text: &str, place: Place, cure: &str) -> Error {
    let label = Label::Name(text.chars().take(100).collect()).printable();
    place.error(format!("{label} is not a vertex of the graph; {cure}"))
}
