//! DIMACS: `p KIND n m`, and then a line `a tail head weight` or `e end end` for each link.

use super::collector::Collector;
use super::lines::{Lines, quoted};
use super::numbering::Vertices;
use super::store::Kind;
use crate::error::Result;

struct Problem {
    vertex_count: u32,
    link_count: u64,
    /// In a minimum-cost flow, the cost comes after two bounds.
    words_before_weight: usize,
}

pub(super) fn is_problem_line(line: &str) -> bool {
    let is_count = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    match line.split_whitespace().take(5).collect::<Vec<_>>()[..] {
        ["p", kind, vertices, links] => !is_count(kind) && is_count(vertices) && is_count(links),
        _ => false,
    }
}

pub(super) fn read(lines: &mut Lines, collector: &mut Collector) -> Result<Vertices> {
    let (mut problem, mut found) = (None, 0);
    while let Some((line, place)) = lines.next()? {
        let mut words = line.split_ascii_whitespace().peekable();
        let Some(&letter) = words.peek() else { continue };
        // The PACE challenges write an edge with no letter.
        words.next_if(|word| !word.starts_with(|first: char| first.is_ascii_digit()));
        match (letter.as_bytes(), &problem) {
            ([b'c' | b'#' | b'%', ..], _) | (b"n" | b"v" | b"d" | b"x", Some(_)) => {}
            (b"p", None) => {
                if words.clone().count() < 3 {
                    return Err(place.error("the problem line must be \"p KIND VERTICES ARCS\""));
                }
                let kind = words.next();
                collector.undirected = matches!(kind, Some("edge" | "edges" | "col"));
                problem = Some(Problem {
                    vertex_count: collector.vertex_count(words.next(), place)?,
                    link_count: place.count(words.next(), "an arc count")?,
                    words_before_weight: if kind == Some("min") { 2 } else { 0 },
                });
            }
            (b"a" | b"e" | [b'0'..=b'9', ..], Some(problem)) => {
                let mut vertex = || place.vertex(words.next(), problem.vertex_count);
                let ends = [vertex()?, vertex()?];
                let kind = if letter == "a" { Kind::Arc } else { Kind::Edge };
                collector.undirected &= kind == Kind::Edge;
                collector.link(kind, ends, words.nth(problem.words_before_weight), place)?;
                found += 1;
            }
            _ => {
                let expected = problem.map_or("\"p sp VERTICES ARCS\"", |_| "an arc or an edge");
                return Err(place.error(format!("expected {expected}, found {}", quoted(line))));
            }
        }
    }
    let Some(problem) = problem else { return Ok(Vertices::from_one(0)) };
    let declared = problem.link_count;
    // Colouring files often count each edge from both ends, or list it from both.
    if collector.undirected
        && found > 0
        && (2 * found == declared || declared.checked_mul(2) == Some(found))
    {
        log::info!(
            "the header declares {declared} edges and {found} follow, so one counts each twice"
        );
    } else {
        lines.place().check_total(found, declared, "arcs or edges")?;
    }
    Ok(Vertices::from_one(problem.vertex_count))
}
