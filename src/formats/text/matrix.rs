//! A dense adjacency matrix: the cell in row i and column j is the arc from i to j, and a zero or
//! an empty cell is no arc. A header and a first column may label the vertices.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::collector::Collector;
use super::column_names::simplified;
use super::fields::{is_missing, is_number, is_word, number};
use super::lines::{Lines, Place, quoted};
use super::numbering::{Numbering, Vertices};
use super::store::Kind;
use super::table::{MAX_TITLE_ROWS, Row, Sample};
use super::weight::Decimals;
use crate::error::Result;
use crate::formats::ReadOptions;

/// Where the labels and the cells of a matrix are.
struct Shape {
    size: usize,
    /// Empty if there is no header.
    labels: Vec<String>,
    has_row_labels: bool,
    /// The lines before this one are titles and the header.
    first_line: u64,
}

/// Whether a table's first column repeats its header, which no edge list's does.
pub(super) fn has_labels(sample: &Sample) -> bool {
    labelled(sample, false).is_some_and(|shape| {
        // pandas writes an edge list with no names under `,0,1`, and numbers its rows alike.
        let is_default = shape.labels.iter().zip(0..).all(|(label, at)| label.parse() == Ok(at));
        let rows = &sample.rows[sample.rows.len().saturating_sub(shape.size)..];
        let is_hollow = || rows.iter().zip(1..).all(|(row, at)| row.get(at).parse() == Ok(0.0));
        let is_binary =
            || rows.iter().flat_map(|row| &row.fields[1..]).all(|c| c == "0" || c == "1");
        !is_default || shape.size > 3 || is_hollow() || is_binary()
    })
}

/// The shape of a matrix whose rows and columns both have labels. A number in the corner marks a
/// row of data, unless the user has said that there `is_header`.
fn labelled(sample: &Sample, is_header: bool) -> Option<Shape> {
    (0..sample.rows.len().min(MAX_TITLE_ROWS)).find_map(|at| {
        let (header, rows) = sample.rows[at..].split_first()?;
        let size = header.width().max(rows.iter().map(Row::width).max()?) - 1;
        // R's write.table leaves out the corner.
        let has_corner = header.fields.len() > size;
        let labels = header.to_names().get(usize::from(has_corner)..)?.get(..size)?.to_vec();
        let is_header =
            is_header || !is_number(header.get(0)) || (header.text.starts_with('"') && !has_corner);
        let is_titled = sample.rows[..at].iter().all(|title| title.width() < header.width());
        if size < 2 || !is_header || !is_titled {
            return None;
        }
        // Three names in step are enough. Whatever is then wrong with the matrix is refused as
        // such.
        let in_step = labels
            .iter()
            .zip(rows)
            .take_while(|(label, row)| is_word(label) && *label == row.get(0));
        let has_numbers = rows[0].fields[1..].iter().any(|cell| is_number(cell));
        let is_matrix =
            (has_numbers && in_step.count() >= 3) || is_square(&labels, rows, sample.is_whole);
        let first_line = header.place.line + 1;
        is_matrix.then_some(Shape { size, labels, has_row_labels: true, first_line })
    })
}

/// Whether each row is one of the labels and then numbers. One label may be blank, but more are
/// the empty margin of another kind of table.
fn is_square(labels: &[String], rows: &[Row], are_all: bool) -> bool {
    let mut unseen = Unseen::new(labels);
    let fits = |(position, row): (usize, &Row)| {
        unseen.take(row.get(0), position).is_some()
            && row.fields[1..].iter().all(|cell| value(cell).is_some())
    };
    (rows.len() == labels.len() || !are_all)
        && rows.iter().filter(|row| row.get(0).is_empty()).count() <= 1
        && labels.iter().filter(|label| label.is_empty()).count() <= 1
        && rows.iter().enumerate().all(fits)
}

/// The shape of a matrix that has a header, or labels on its rows, or neither.
fn unlabelled(sample: &Sample, options: &ReadOptions) -> Shape {
    let (first, last) = (&sample.rows[0], &sample.rows[sample.rows.len() - 1]);
    let is_label = |cell: &str| is_word(cell) && value(cell).is_none();
    let size = first.width();
    let counts_from = |start| first.fields.iter().zip(start..).all(|(f, n)| f.parse() == Ok(n));
    let is_numbering =
        (counts_from(0) || counts_from(1)) && !(sample.is_whole && sample.rows.len() == size);
    let has_header = options
        .header
        .unwrap_or(is_numbering || first.fields[1..].iter().any(|cell| is_label(cell)));
    let has_corner = has_header && first.get(0).is_empty();
    let has_row_labels = has_corner || is_label(last.get(0));
    let size = last.fields.len().max(size) - usize::from(has_row_labels);
    let labels = first.fields.iter().skip(first.fields.len().saturating_sub(size));
    Shape {
        size,
        labels: labels.filter(|_| has_header).map(|label| label.to_string()).collect(),
        has_row_labels,
        first_line: first.place.line + u64::from(has_header),
    }
}

pub(super) fn read(lines: &mut Lines, collector: &mut Collector) -> Result<Vertices> {
    let options = collector.options;
    let sample = Sample::take(lines, Some(options))?;
    if sample.rows.is_empty() {
        return Ok(Vertices::from_one(0));
    }
    let shape =
        labelled(&sample, options.header == Some(true)).filter(|_| options.header != Some(false));
    let Shape { size, mut labels, has_row_labels, first_line } =
        shape.unwrap_or_else(|| unlabelled(&sample, options));
    let (dialect, has_header) = (sample.dialect, !labels.is_empty());
    let cells = sample.rows.iter().skip(1).flat_map(|row| &row.fields[1..]);
    let decimals = Decimals::of(dialect.delimiter, cells.map(|cell| &cell[..]));
    let mut unseen = Unseen::new(&labels);
    labels.resize(size, String::new());
    let mut row_count = 0;
    dialect.read_all(lines, |row| {
        if row.fields.is_empty() || row.place.line < first_line {
            return Ok(());
        }
        let cells = &row.fields[usize::from(has_row_labels)..];
        if row_count == size
            || cells.len() < size
            || row.width() > size + usize::from(has_row_labels)
        {
            return Err(not_square(row.place, size));
        }
        let mut tail = row_count;
        if has_row_labels && has_header {
            tail = unseen.take(row.get(0), row_count).ok_or_else(|| {
                let label = quoted(row.get(0));
                row.place.error(format!("{label} labels no column, or labels an earlier row too"))
            })?;
        }
        // R mangles the labels of columns, but not those of rows.
        if has_row_labels && !row.get(0).is_empty() {
            labels[tail] = row.get(0).to_owned();
        }
        row_count += 1;
        for (cell, head) in cells[..size].iter().zip(0..).filter(|(cell, _)| **cell != "0") {
            let weight = value(cell).ok_or_else(|| {
                row.place.error(format!("expected a number, found {}", quoted(cell)))
            })?;
            if weight != 0.0 {
                let text = if is_number(cell) { cell } else { "1" };
                let text = collector.with_point(text, decimals, row.place)?;
                collector.link(Kind::Arc, [tail as u32, head], Some(&text), row.place)?;
            }
        }
        Ok(())
    })?;
    if row_count < size {
        return Err(not_square(lines.place(), size));
    }
    if options.directed.is_none() {
        log::info!(
            "a matrix is read as directed; if it is symmetric, `directed=false` halves scores"
        );
    }
    if has_header || has_row_labels {
        vertices(labels, lines.place().at(first_line.saturating_sub(1).max(1)))
    } else {
        Ok(Vertices::from_one(size as u32))
    }
}

fn not_square(place: Place, size: usize) -> crate::Error {
    place.error(format!(
        "this is no {size} by {size} matrix, as the first row promises; an adjacency matrix is \
         square, and `header=true` or `header=false` says whether its first row holds labels"
    ))
}

/// The weight in a cell, which is 0 for no arc.
fn value(cell: &str) -> Option<f64> {
    if is_missing(cell) || cell == "-" || cell.eq_ignore_ascii_case("false") {
        Some(0.0)
    } else if cell.eq_ignore_ascii_case("true") {
        Some(1.0)
    } else {
        number(&cell.replacen(',', ".", 1)).filter(|_| is_number(cell))
    }
}

fn vertices(labels: Vec<String>, header: Place) -> Result<Vertices> {
    let mut numbering = Numbering::new();
    for (mut label, position) in labels.into_iter().zip(0..) {
        if label.is_empty() {
            label = format!("unnamed:{}", position + 1);
            header.warn(format!("vertex {} has no label, and is called {label}", position + 1));
        }
        if numbering.ticket(&label, header)? != position {
            return Err(header.error(format!("two vertices are labelled {}", quoted(&label))));
        }
    }
    Ok(numbering.finish())
}

/// The columns whose rows have not come yet.
struct Unseen {
    labels: Vec<Option<String>>,
    positions: FxHashMap<String, usize>,
}

impl Unseen {
    fn new(labels: &[String]) -> Self {
        Self {
            labels: labels.iter().cloned().map(Some).collect(),
            positions: labels.iter().cloned().zip(0..).collect(),
        }
    }

    /// The column of the row at `position`: the one with its label, or else the one in its place
    /// if their labels differ only as R and pandas change them.
    fn take(&mut self, label: &str, position: usize) -> Option<usize> {
        let plain = |text: &str| simplified(&text.nfc().collect::<String>());
        let is_alike = |column: &str| {
            let (ours, theirs) = (plain(label), plain(column));
            label.is_empty()
                || column.is_empty()
                || column.starts_with("Unnamed: ")
                || ours == theirs
                || theirs.strip_prefix('x') == Some(&ours)
        };
        let in_place = self.labels.get(position)?.as_deref();
        let column = match self.positions.get(label) {
            Some(&column) if in_place != Some(label) && !label.is_empty() => column,
            _ => in_place.is_some_and(is_alike).then_some(position)?,
        };
        self.labels[column].take().map(|_| column)
    }
}
