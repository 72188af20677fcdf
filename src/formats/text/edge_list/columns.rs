//! Works out what the columns of an edge list mean, and refuses to guess where that is in doubt.

use super::lookalikes::{could_be_ends, rival_ends};
use crate::error::Result;
use crate::formats::text::column_names::{self, is_note_name, is_row_name, weight_rank};
use crate::formats::text::fields::{is_attributes, is_id, is_number, is_word};
use crate::formats::text::lines::{Place, listed, quoted};
use crate::formats::text::store::Kind;
use crate::formats::text::table::Row;
use crate::formats::{ReadOptions, Weights};

#[derive(Clone)]
pub(in crate::formats) struct Columns {
    /// Empty if there is no header.
    pub(in crate::formats) names: Vec<String>,
    pub(in crate::formats) ends: [usize; 2],
    pub(in crate::formats) weight: Option<usize>,
    /// The column that tells arcs from edges, as Gephi's `Type` does.
    pub(in crate::formats) direction: Option<usize>,
}

impl Columns {
    /// Columns whose meaning the format gives, unless the user chooses others.
    pub(in crate::formats) fn fixed(
        names: Vec<String>,
        (ends, weight): ([usize; 2], Option<usize>),
        options: &ReadOptions,
        place: Place,
    ) -> Result<Self> {
        let find = |asked: &Option<String>| {
            let Some(asked) = asked else { return Ok(None) };
            let numbered = asked.parse::<u16>().ok().and_then(|number| number.checked_sub(1));
            let found = numbered.map(usize::from).or_else(|| column_names::position(&names, asked));
            found.map(Some).ok_or_else(|| {
                let choices = if names.is_empty() {
                    "no header has that name, so give its number, from 1".to_owned()
                } else {
                    format!("the columns are {}", listed(&names))
                };
                place.error(format!("there is no column {}; {choices}", quoted(asked)))
            })
        };
        let tail = find(&options.source_column)?.unwrap_or(ends[0]);
        let head = find(&options.target_column)?.unwrap_or(ends[1]);
        if tail == head {
            let cure = "pass both `source_column` and `target_column`";
            return Err(place.error(format!("both ends are in column {}; {cure}", tail + 1)));
        }
        let weight = find(&options.weight_column)?.or(weight);
        Ok(Self { names, ends: [tail, head], weight, direction: None })
    }

    /// The columns under a header, which stands at `place`.
    pub(in crate::formats) fn named(
        names: Vec<String>,
        rows: &[Row],
        options: &ReadOptions,
        place: Place,
    ) -> Result<Self> {
        let is_index = |name: &&String| name.is_empty() || name.starts_with("Unnamed: ");
        let first = names.iter().take_while(is_index).count();
        let is_doubtful = !could_be_ends(&names, rows, first);
        let hinted = column_names::hinted_ends(&names)
            .filter(|&[tail, _]| is_doubtful || names[tail].len() > 1 || names[tail] == "u");
        let ends = column_names::named_ends(&names).or(hinted);
        if ends.is_none() && is_doubtful && !ends_are_chosen(options) {
            return Err(place.error(format!(
                "which of the columns {} hold the two ends of an edge? Pass `source_column` and \
                 `target_column`, or if none do, export the table again with them",
                listed(&names)
            )));
        }
        let ends = ends.unwrap_or([first, first + 1]);
        let mut columns = Self::fixed(names, (ends, None), options, place)?;
        let direction = columns.others().find(|&column| {
            let name = columns.names[column].to_lowercase();
            matches!(&name[..], "type" | "direction" | "directed")
                && rows.iter().any(|row| columns.kind(column, row.get(column)).is_some())
        });
        columns.direction = direction;
        if columns.weight.is_none() {
            columns.weight = columns.named_weight(rows);
        }
        if columns.weight.is_none() && options.weights() == Weights::Require && !rows.is_empty() {
            return Err(place.error(format!(
                "which of the columns {} is the weight? Pass `weight_column`, or leave out \
                 `weighted`",
                listed(&columns.names)
            )));
        }
        let [tail, head] = columns.ends.map(|end| columns.describe(end));
        let weight = columns.weight.filter(|_| options.weights() != Weights::Ignore);
        let weight = weight.map(|column| format!(", weighing {}", columns.describe(column)));
        place.note(format!(
            "a header; edges run from {tail} to {head}{}",
            weight.unwrap_or_default()
        ));
        Ok(columns)
    }

    /// The columns of `rows`, of which there is at least one, where no header names them.
    pub(super) fn unnamed(rows: &[Row], options: &ReadOptions) -> Result<Self> {
        let (first, place) = (&rows[0], rows[0].place);
        // Spreadsheets leave a margin of empty columns, and people line columns up with tabs.
        let is_empty = |column: usize| rows.iter().all(|row| row.get(column).is_empty());
        let tail = (0..first.width()).find(|&column| !is_empty(column)).unwrap_or(0);
        let is_filler = |column: usize| {
            column < first.width() && is_empty(column) && first.text.contains("\t\t")
        };
        let after = |column: usize| (column + 1..).find(|&next| !is_filler(next)).unwrap_or(0);
        let has_arrows = rows.iter().all(|row| row.width() == 3 && arrow(row.get(1)).is_some());
        let ends = if has_arrows { [0, 2] } else { [tail, after(tail)] };

        // networkx's attributes have names, though no header gives them.
        let has_attributes =
            rows.iter().flat_map(|row| row.fields.last()).any(|f| is_attributes(f));
        let weight_column = options.weight_column.clone().filter(|_| !has_attributes);
        let options = &ReadOptions { weight_column, ..options.clone() };
        let mut columns = Self::fixed(Vec::new(), (ends, None), options, place)?;
        columns.direction = has_arrows.then_some(1);
        let next = after(columns.ends[0].max(columns.ends[1]));
        let mut values = rows.iter().map(|row| row.get(next)).filter(|value| !value.is_empty());
        let has_words = values.clone().next().is_some() && values.all(is_word) && !has_attributes;
        columns.weight = columns.weight.or((!has_words).then_some(next));
        if ends_are_chosen(options) {
            return Ok(columns);
        }

        let edge = |[tail, head]: [usize; 2]| {
            format!("an edge from {} to {}", quoted(first.get(tail)), quoted(first.get(head)))
        };
        if let Some(rival) = rival_ends(rows, ends) {
            let [ours, other] = [ends, rival].map(|[tail, head]| {
                let choice = format!("`source_column={}` `target_column={}`", tail + 1, head + 1);
                format!("{} with {choice}", edge([tail, head]))
            });
            return Err(place.error(format!("this is {ours}, but {other}; pass one of the two")));
        }
        let (edge, used) = (edge(ends), next + usize::from(!has_words));
        if first.width() > used {
            place.warn(format!(
                "with no header, this is read as {edge}, and the fields after the first {used} are \
                 ignored; to choose, pass `source_column` and `target_column`"
            ));
        } else if !ends.iter().any(|&end| is_id(first.get(end))) {
            place.note(format!("read as {edge}; if it is a header, pass `header=true`"));
        }
        Ok(columns)
    }

    fn others(&self) -> impl Iterator<Item = usize> {
        (0..self.names.len()).filter(|column| !self.ends.contains(column))
    }

    /// The column with the most usual name for a weight, or else the only one that is a measure.
    fn named_weight(&self, rows: &[Row]) -> Option<usize> {
        let usual = self.others().filter_map(|at| Some((weight_rank(&self.names[at], None)?, at)));
        let mut measures = self.others().filter(|&column| {
            let name = &self.names[column];
            !(name.is_empty() || name.starts_with("__") || is_row_name(name) || is_note_name(name))
                && column > self.ends[0].min(self.ends[1])
                && Some(column) != self.direction
                && rows.iter().any(|row| is_number(row.get(column)))
        });
        let only = measures.next().filter(|_| measures.next().is_none());
        usual.min().map(|(_, column)| column).or(only)
    }

    pub(in crate::formats) fn describe(&self, column: usize) -> String {
        self.names.get(column).map_or(format!("column {}", column + 1), |name| quoted(name))
    }

    /// What `value` says, if `column` gives the direction.
    pub(super) fn kind(&self, column: usize, value: &str) -> Option<Kind> {
        let is_flag = self.names.get(column).is_some_and(|n| n.eq_ignore_ascii_case("directed"));
        match &value.to_ascii_lowercase()[..] {
            "directed" => Some(Kind::Arc),
            "undirected" | "mutual" => Some(Kind::Edge),
            "true" | "yes" | "1" if is_flag => Some(Kind::Arc),
            "false" | "no" | "0" if is_flag => Some(Kind::Edge),
            _ => arrow(value).filter(|_| self.names.is_empty()),
        }
    }
}

pub(super) fn ends_are_chosen(options: &ReadOptions) -> bool {
    options.source_column.is_some() || options.target_column.is_some()
}

pub(super) fn arrow(field: &str) -> Option<Kind> {
    match field {
        "->" | "-->" | "=>" | "→" => Some(Kind::Arc),
        "--" | "<->" | "↔" => Some(Kind::Edge),
        _ => None,
    }
}
