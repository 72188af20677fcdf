//! Works out from the start of a table what its columns mean, and says so where there is doubt.

use super::fields::{Fields, Separator, is_attributes, is_id, is_number};
use super::header::{self, is_missing};
use super::sample::Sample;
use crate::error::{Error, Result};
use crate::formats::text::lines::{Place, quoted};
use crate::formats::text::weight::weight_rank;
use crate::formats::{ReadOptions, Weights};

pub(in crate::formats::text) struct Layout {
    pub(super) separator: Separator,
    pub(super) ends: [usize; 2],
    pub(super) weight: Option<usize>,
    /// The column that says `Directed` or `Undirected`, as Gephi's `Type` does.
    pub(super) direction: Option<usize>,
    /// Empty if there is none. Joined files repeat it.
    pub(super) header: Vec<String>,
    /// The lines up to this one are titles and the header.
    pub(super) last_header_line: u64,
    /// The fields in a row, where a row with more could be misread.
    pub(super) width: Option<usize>,
    /// Vertices have names such as `#rust`, so that a comment needs a space after its mark.
    pub(super) marked_names: bool,
    /// Keeps the ids of the two columns apart.
    pub(in crate::formats::text) prefixes: Option<[&'static str; 2]>,
    /// The file that lists all the vertices.
    pub(in crate::formats::text) vertex_file: Option<String>,
}

impl Layout {
    /// `tail head [weight ...]` with blanks between, unless the user numbers other columns.
    pub(in crate::formats::text) fn fixed(options: &ReadOptions) -> Result<Self> {
        let mut layout = Self::plain(Separator::Blanks);
        layout.choose_columns(&Fields::new(), options).map_err(Error::usage)?;
        layout.weight = layout.weight.or(Some(2));
        Ok(layout)
    }

    fn plain(separator: Separator) -> Self {
        Self {
            separator,
            ends: [0, 1],
            weight: None,
            direction: None,
            header: Vec::new(),
            last_header_line: 0,
            width: None,
            marked_names: false,
            prefixes: None,
            vertex_file: None,
        }
    }

    pub(super) fn detect(sample: &Sample, options: &ReadOptions) -> Result<Self> {
        let mut layout = Self::plain(sample.separator);
        layout.marked_names = sample.marked_names;
        if sample.rows.is_empty() {
            return Ok(layout);
        }
        let (mut names, first_row) = split_header(sample, options);
        let (rows, place) = (&sample.rows[first_row..], sample.place(first_row));
        layout.header = names.iter().map(|name| name.to_string()).collect();
        layout.last_header_line = first_row.checked_sub(1).map_or(0, |row| sample.place(row).line);

        // R's write.table numbers the rows in quotes, and gives that column no place in the header.
        let is_numbered = |(row, number): (&Fields, u64)| {
            row.len() == names.len() + 1 && row[0].parse() == Ok(number)
        };
        if !names.is_empty()
            && !rows.is_empty()
            && sample.quotes_first_field
            && rows.iter().zip(1..).all(is_numbered)
        {
            names.insert(0, "".into());
        }
        let labels = if names.is_empty() { &rows[0] } else { &names };
        let is_unused = |column: usize| match names.get(column) {
            Some(name) => name.is_empty() || name.starts_with("Unnamed: "),
            None => rows.iter().all(|row| row.get(column).is_some_and(|field| field.is_empty())),
        };
        let first = (0..labels.len()).find(|&column| !is_unused(column)).unwrap_or(0);
        let named_ends = header::named_ends(&names);
        layout.ends = named_ends.unwrap_or([first, first + 1]);
        let header_place = sample.place(first_row.saturating_sub(1));
        layout.choose_columns(&names, options).map_err(|problem| header_place.error(problem))?;

        let is_chosen = options.source_column.is_some() || options.target_column.is_some();
        if !is_chosen {
            layout.width = Some(labels.len());
            if named_ends.is_none() {
                sample.refuse_matrix(&names, first_row)?;
            }
        }
        if names.is_empty() {
            layout.settle_without_header(rows, place);
        } else {
            layout.settle_with_header(&names, rows, options, header_place)?;
        }
        Ok(layout)
    }

    /// Follows the column flags, or says what is wrong with them.
    fn choose_columns(&mut self, names: &Fields, options: &ReadOptions) -> Result<(), String> {
        let find = |asked: &String| {
            let numbered = || asked.parse::<u16>().ok()?.checked_sub(1).map(usize::from);
            numbered().or_else(|| header::position(names, asked)).ok_or_else(|| {
                let choices = match names.is_empty() {
                    true => "no header has that name, so give its number, from 1".to_owned(),
                    false => format!("the header has {}", list(names)),
                };
                format!("there is no column {}; {choices}", quoted(asked))
            })
        };
        for (end, asked) in
            self.ends.iter_mut().zip([&options.source_column, &options.target_column])
        {
            *end = asked.as_ref().map_or(Ok(*end), find)?;
        }
        if self.ends[0] == self.ends[1] {
            return Err(
                "both ends are in one column; pass --source-column and --target-column".into()
            );
        }
        self.weight = options.weight_column.as_ref().map(find).transpose()?;
        Ok(())
    }

    fn settle_without_header(&mut self, rows: &[Fields], place: Place) {
        let next = self.ends[0].max(self.ends[1]) + 1;
        let mut values = rows.iter().filter_map(|row| row.get(next));
        let has_words = values.clone().next().is_some() && !values.any(|value| is_weight(value));
        self.weight = self.weight.or((!has_words).then_some(next));
        let [tail, head] = self.ends.map(|end| rows[0].get(end).map_or("", |field| field));
        let edge = format!("an edge from {} to {}", quoted(tail), quoted(head));
        let used = next + usize::from(self.weight.is_some());
        if self.width.is_some_and(|width| width > used) {
            place.warn(format!(
                "with no header, this is read as {edge}, and the fields after the first {used} are \
                 ignored; to choose, pass --source-column and --target-column"
            ));
        } else if !is_id(tail) && !is_id(head) {
            place.note(format!(
                "read as {edge}; if it is a header, pass its names to --source-column and \
                 --target-column"
            ));
        }
    }

    fn settle_with_header(
        &mut self,
        names: &Fields,
        rows: &[Fields],
        options: &ReadOptions,
        place: Place,
    ) -> Result<()> {
        let ends = self.ends;
        let others = || (0..names.len()).filter(move |column| !ends.contains(column));
        let values = |column| rows.iter().filter_map(move |row: &Fields| row.get(column));
        self.direction = others().find(|&column| {
            let name = names[column].to_lowercase();
            matches!(&name[..], "type" | "direction" | "directed")
                && values(column).any(|value| super::kind(&name, value).is_some())
        });
        let usual = others().filter_map(|at| Some((weight_rank(&names[at], None)?, at))).min();
        self.weight = self.weight.or(usual.map(|(_, column)| column));
        if self.weight.is_none() {
            let is_measure = |&column: &usize| {
                let name = names[column].to_lowercase();
                let labels =
                    ["", "id", "key", "index", "timestamp", "date", "year", "type", "label"];
                !labels.contains(&&name[..])
                    && column > ends[0].min(ends[1])
                    && values(column).any(|value| is_number(value))
            };
            match others().filter(is_measure).collect::<Vec<_>>()[..] {
                [only] => self.weight = Some(only),
                _ if options.weights() == Weights::Require && !rows.is_empty() => {
                    return Err(place.error(format!(
                        "which of the columns {} is the weight? Pass --weight-column, or leave out \
                         --weighted",
                        list(names)
                    )));
                }
                _ => {}
            }
        }
        let name = |at: usize| names.get(at).map_or(format!("column {}", at + 1), |n| quoted(n));
        let weight = self.weight.filter(|_| options.weights() != Weights::Ignore);
        let weight = weight.map_or(String::new(), |column| format!(", weighing {}", name(column)));
        place.note(format!(
            "a header; edges run from {} to {}{weight}",
            name(ends[0]),
            name(ends[1])
        ));
        Ok(())
    }
}

/// The column names, if there are any, and the position of the first row that is an edge.
fn split_header<'a>(sample: &Sample<'a>, options: &ReadOptions) -> (Fields<'a>, usize) {
    let rows = &sample.rows;
    let found = header::find(rows, options);
    // With no header below it, only a phrase above a table of ids is surely a title.
    let is_title = |fields: &&Fields| fields.len() == 1 && !is_id(&fields[0]);
    let titles = match &found {
        Some(header) => header.row,
        None => Some(rows.iter().take_while(is_title).count())
            .filter(|&count| rows.get(count).is_some_and(|row| row.iter().all(|f| is_number(f))))
            .unwrap_or(0),
    };
    if titles > 0 {
        let last = sample.place(titles - 1).line;
        sample.place(0).warn(format!("the text from here to line {last} is skipped as a title"));
    }
    let Some(header) = found else {
        let is_header = |names: &&Fields| {
            names.len() == rows[titles].len()
                && (header::is_asked_for(names, options) || header::named_ends(names).is_some())
        };
        return (
            sample.last_comment.as_ref().filter(is_header).cloned().unwrap_or_default(),
            titles,
        );
    };
    let names = rows[header.row].clone();
    if header.is_guess && !names[0].is_empty() && options.source_column.is_none() {
        sample.place(header.row).warn(format!(
            "{} is read as a header; if it is an edge, put a header \"source target\" above it",
            list(&names)
        ));
    }
    (names, header.row + 1)
}

fn is_weight(field: &str) -> bool {
    is_number(field) || is_missing(field) || is_attributes(field)
}

fn list(names: &Fields) -> String {
    let shown: Vec<String> = names.iter().take(12).map(|name| quoted(name)).collect();
    shown.join(", ") + if names.len() > shown.len() { ", ..." } else { "" }
}
