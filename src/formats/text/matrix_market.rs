//! Matrix Market: entry (i, j) is an arc from i to j, and a symmetric matrix is undirected.

use super::collector::Collector;
use super::fields::number;
use super::lines::{Lines, Place, quoted};
use super::numbering::Vertices;
use super::store::Kind;
use crate::error::Result;
use crate::formats::Weights;

/// What the `%%MatrixMarket` line says. The default serves files that have lost it.
#[derive(Default)]
struct Banner {
    dense: bool,
    /// Only one triangle is stored.
    symmetric: bool,
    skew: bool,
    complex: bool,
    pattern: bool,
    /// The banner promises a value in each entry.
    valued: bool,
}

/// The words after `%%MatrixMarket`, if this line is the banner.
pub(super) fn banner_words(line: &str) -> Option<&str> {
    let (mark, words) =
        line.strip_prefix('%')?.trim_start_matches(['%', ' ']).split_at_checked(12)?;
    let is_banner = mark.eq_ignore_ascii_case("MatrixMarket");
    (is_banner && words.trim_start().starts_with(['m', 'M', 'v', 'V'])).then_some(words)
}

impl Banner {
    fn parse(words: &str, place: Place) -> Result<Self> {
        let mut banner = Self::default();
        for word in words.to_ascii_lowercase().split_whitespace() {
            match word {
                "matrix" | "coordinate" | "general" => {}
                "array" => banner.dense = true,
                "real" | "double" | "integer" | "unsigned-integer" => banner.valued = true,
                "complex" => banner.complex = true,
                "pattern" => banner.pattern = true,
                "symmetric" | "hermitian" => banner.symmetric = true,
                "skew-symmetric" => {
                    banner.symmetric = true;
                    banner.skew = true;
                }
                _ => return Err(place.error(format!("cannot read a {} matrix", quoted(word)))),
            }
        }
        Ok(banner)
    }

    /// The positions of a dense matrix's entries, in the file's order.
    fn cells(&self, size: u32) -> impl Iterator<Item = [u32; 2]> {
        (0..size).flat_map(move |column| {
            let first_row = if self.symmetric { column + u32::from(self.skew) } else { 0 };
            (first_row..size).map(move |row| [row, column])
        })
    }

    fn cell_count(&self, size: u64) -> u64 {
        if self.symmetric {
            size * (size + 1) / 2 - size * u64::from(self.skew)
        } else {
            size * size
        }
    }
}

pub(super) fn read(lines: &mut Lines, collector: &mut Collector) -> Result<Vertices> {
    let Some((banner, size, declared)) = read_header(lines, collector)? else {
        return Ok(Vertices::from_one(0));
    };
    collector.undirected = banner.symmetric;
    let (mut cells, mut found) = (banner.cells(size), 0);
    while let Some((line, place)) = lines.next()? {
        let mut words = line.split_ascii_whitespace().peekable();
        if words.peek().is_none_or(|word| word.starts_with('%')) {
            continue;
        }
        found += 1;
        if found > declared {
            return Err(place.error(format!("the header declares only {declared} entries")));
        }
        let ends = match banner.dense.then(|| cells.next()).flatten() {
            Some(cell) => cell,
            None => [place.vertex(words.next(), size)?, place.vertex(words.next(), size)?],
        };
        if banner.dense && words.clone().all(|word| number(word) == Some(0.0)) {
            continue;
        }
        let value = words.next().filter(|_| !banner.complex && !banner.skew && !banner.pattern);
        if banner.valued && !banner.skew && value.is_none() {
            return Err(place.error("the value is missing; a matrix without any is a \"pattern\""));
        }
        collector.link(Kind::Arc, ends, value, place)?;
    }
    lines.place().check_total(found, declared, "entries")?;
    Ok(Vertices::from_one(size))
}

/// The banner, the size and the number of entries, or nothing if the file ends before them.
fn read_header(lines: &mut Lines, collector: &Collector) -> Result<Option<(Banner, u32, u64)>> {
    let mut banner = None;
    while let Some((line, place)) = lines.next()? {
        let line = line.trim();
        if let Some(words) = banner_words(line).filter(|_| banner.is_none()) {
            let found = banner.insert(Banner::parse(words, place)?);
            if collector.options.weights() == Weights::Require && (found.complex || found.skew) {
                return Err(place.error(
                    "the values of a complex or skew-symmetric matrix are not lengths; leave out \
                     `weighted`",
                ));
            }
        }
        if line.is_empty() || line.starts_with('%') {
            continue;
        }
        let cure =
            if banner.is_none() { "; if this is an edge list, pass `format=edgelist`" } else { "" };
        let banner = banner.unwrap_or_default();
        let mut words = line.split_whitespace();
        let (needed, numbers) = if banner.dense {
            (2, "two numbers: rows and columns")
        } else {
            (3, "three numbers: rows, columns and entries")
        };
        if words.clone().count() < needed {
            let line = quoted(line);
            return Err(
                place.error(format!("the size line is {line}, but must hold {numbers}{cure}"))
            );
        }
        let size = collector.vertex_count(words.next(), place)?;
        let columns = place.count(words.next(), "a column count")?;
        if columns != u64::from(size) {
            return Err(place.error(format!(
                "the matrix is {size} by {columns}, but a graph's adjacency matrix is square{cure}"
            )));
        }
        let entries = if banner.dense {
            banner.cell_count(columns)
        } else {
            place.count(words.next(), "an entry count")?
        };
        return Ok(Some((banner, size, entries)));
    }
    match banner {
        Some(_) => Err(lines.place().error("the file ends before the size of the matrix")),
        None => Ok(None),
    }
}
