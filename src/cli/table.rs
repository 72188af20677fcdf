//! What commands print on stdout.

use std::path::Path;

use bytemuck::{Pod, Zeroable};

use crate::comm::{Comm, ROOT};
use crate::error::Result;
use crate::formats::results::{Column, Scored};
use crate::formats::staged;
use crate::graph::Graph;

/// A scored vertex, or a scored edge from `tail` to `head`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Leader {
    score: f64,
    tail: u64,
    head: u64,
}

/// Prints the `count` highest scores. Equal scores keep the order of the graph.
pub(super) fn print_top(
    comm: &Comm,
    graph: &Graph,
    scored: Scored,
    (name, scores): &(String, Vec<f64>),
    count: usize,
) -> Result<()> {
    if count == 0 {
        return Ok(());
    }
    let ends: Box<dyn Iterator<Item = (u64, u64)>> = match scored {
        Scored::Vertices => Box::new(graph.vertices.clone().map(|vertex| (vertex, vertex))),
        Scored::Edges => Box::new(graph.own_edges().map(|edge| (edge.tail, edge.head))),
    };
    let ours = ends.zip(scores).map(|((tail, head), &score)| Leader { score, tail, head });
    let candidates = best(ours, count).into_iter().map(|leader| (ROOT, leader));
    let leaders = best(comm.route_in_rank_order(candidates), count);
    let labels = graph.labels_of(comm, leaders.iter().flat_map(|row| [row.tail, row.head]));

    let names: &[&str] = if scored == Scored::Edges { &["source", "target"] } else { &["vertex"] };
    let mut rows = vec![names.iter().chain(&[&name[..]]).map(ToString::to_string).collect()];
    for Leader { score, tail, head } in leaders {
        let ends = [tail, head].into_iter().take(names.len());
        rows.push(ends.map(|end| labels.get(end).printable()).chain([digits(score)]).collect());
    }
    print(comm, &aligned(&rows))
}

/// Prints the `count` rows that are highest in the first of `columns`. Each rank gives the rows of
/// some `vertices`.
pub(super) fn print_top_rows(
    comm: &Comm,
    graph: &Graph,
    vertices: &[u64],
    columns: &[(&str, Column)],
    count: usize,
) -> Result<()> {
    if count == 0 {
        return Ok(());
    }
    let value = |column: Column, row: usize| match column {
        Column::Real(values) => values[row],
        Column::Whole(values) => values[row] as f64,
    };
    // Here a leader's `head` is the place of its other values.
    let leader = |(place, &tail): (usize, &u64)| Leader {
        score: value(columns[0].1, place),
        tail,
        head: place as u64,
    };
    let ours = best(vertices.iter().enumerate().map(leader), count);
    let values = ours.iter().flat_map(|leader| {
        columns.iter().map(|&(_, column)| (ROOT, value(column, leader.head as usize)))
    });
    let values = comm.route_in_rank_order(values);
    let candidates = comm.route_in_rank_order(ours.iter().map(|&leader| (ROOT, leader)));
    let leaders =
        best((0..).zip(candidates).map(|(head, leader)| Leader { head, ..leader }), count);
    let labels = graph.labels_of(comm, leaders.iter().map(|leader| leader.tail));

    let names = ["vertex"].into_iter().chain(columns.iter().map(|&(name, _)| name));
    let mut rows = vec![names.map(str::to_owned).collect()];
    for Leader { tail, head, .. } in leaders {
        let values = columns.iter().zip(&values[head as usize * columns.len()..]);
        let cells = values.map(|((_, column), &value)| match column {
            Column::Real(_) => digits(value),
            Column::Whole(_) => value.to_string(),
        });
        rows.push([labels.get(tail).printable()].into_iter().chain(cells).collect());
    }
    print(comm, &aligned(&rows))
}

/// The `count` best in order, holding no more than twice that many at a time.
fn best(leaders: impl IntoIterator<Item = Leader>, count: usize) -> Vec<Leader> {
    let order = |a: &Leader, b: &Leader| {
        b.score.total_cmp(&a.score).then((a.tail, a.head).cmp(&(b.tail, b.head)))
    };
    let mut kept = Vec::new();
    for leader in leaders {
        kept.push(leader);
        if kept.len() / 2 > count {
            kept.select_nth_unstable_by(count, order);
            kept.truncate(count);
        }
    }
    kept.sort_unstable_by(order);
    kept.truncate(count);
    kept
}

/// Six decimals, or six significant digits of a score that is too small for them.
fn digits(score: f64) -> String {
    if score == 0.0 || score >= 1e-3 { format!("{score:.6}") } else { format!("{score:.5e}") }
}

/// Lines of cells in columns, the last set to the right and the others to the left.
fn aligned(rows: &[Vec<String>]) -> String {
    let columns = rows.first().map_or(0, Vec::len);
    let widest = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<usize> = (0..columns).filter_map(widest).collect();
    let mut text = String::new();
    for row in rows {
        for (column, (cell, &width)) in row.iter().zip(&widths).enumerate() {
            let padding = " ".repeat(width - cell.chars().count());
            let last = column + 1 == columns;
            text += &if last { format!("{padding}{cell}\n") } else { format!("{cell}{padding}  ") };
        }
    }
    text
}

/// Prints the root's `text`.
pub(super) fn print(comm: &Comm, text: &str) -> Result<()> {
    staged::write_text(comm, Path::new("-"), comm.is_root().then(|| text.as_bytes().to_vec()))
}
