//! How files spell a weight, and which attribute of an edge holds it.

use std::borrow::Cow;

use super::column_names::weight_rank;
use super::fields::is_number;
use super::lines::{Place, quoted};
use crate::error::Result;
use crate::formats::{Delimiter, ReadOptions, Weights};

/// How a table marks the decimals of its weights. It settles `1,250` and `1.250`, in which the mark
/// could as well group thousands.
#[derive(Clone, Copy, Default)]
pub(in crate::formats) struct Decimals {
    /// Semicolons separate the fields, as they do where the decimal mark is a comma.
    expects_commas: bool,
    pub(super) has_commas: bool,
}

impl Decimals {
    /// `weights` are those of the first rows.
    pub(super) fn of<'a>(delimiter: Delimiter, mut weights: impl Iterator<Item = &'a str>) -> Self {
        let has_commas = weights.any(|weight| weight.contains(',') && is_number(weight));
        Self { expects_commas: delimiter == Delimiter::SEMICOLON, has_commas }
    }

    /// A weight with a point for its decimal mark. One whose mark is in doubt is refused.
    pub(super) fn with_point<'a>(self, text: &'a str, place: Place) -> Result<Cow<'a, str>> {
        let is_comma = text.contains(',');
        if may_group_thousands(text)
            && (if is_comma { !self.expects_commas } else { self.has_commas })
        {
            return Err(place.error(format!(
                "the weight {} may have a decimal mark or a mark for thousands; write the weights \
                 with decimal points and no other marks",
                quoted(text)
            )));
        }
        Ok(if is_comma && is_number(text) { text.replace(',', ".").into() } else { text.into() })
    }
}

pub(super) fn may_group_thousands(text: &str) -> bool {
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    text.split_once([',', '.']).is_some_and(|(whole, fraction)| {
        fraction.len() == 3
            && (1..=3).contains(&whole.len())
            && whole != "0"
            && is_digits(whole)
            && is_digits(fraction)
    })
}

/// Picks the edge attribute that is the weight, in formats whose attributes have names.
pub(super) struct WeightAttribute<'a> {
    options: &'a ReadOptions,
    chosen: Option<String>,
}

impl<'a> WeightAttribute<'a> {
    pub(super) fn new(options: &'a ReadOptions) -> Self {
        Self { options, chosen: None }
    }

    /// The attribute to use. The first `names` that offer one settle it for the whole file.
    pub(super) fn choose<'n>(
        &mut self,
        names: impl Iterator<Item = &'n str>,
        place: Place,
    ) -> Result<Option<&str>> {
        let rank = |name: &str| weight_rank(name, self.options.weight_column.as_deref());
        let best = names.filter_map(|name| Some((rank(name)?, name))).min();
        match (best, &self.chosen) {
            (Some((_, name)), None) => {
                if self.options.weights() != Weights::Ignore {
                    log::info!("the weights are the edge attribute {}", quoted(name));
                }
                self.chosen = Some(name.to_owned());
            }
            (Some((better, name)), Some(chosen))
                if Some(better) < rank(chosen) && self.options.weights() != Weights::Ignore =>
            {
                return Err(place.error(format!(
                    "this edge has {}, but earlier ones only {}; choose with `weight_column`",
                    quoted(name),
                    quoted(chosen)
                )));
            }
            _ => {}
        }
        Ok(self.chosen.as_deref())
    }

    /// Refuses a name that the user asked for in vain.
    pub(super) fn finish(self, place: Place) -> Result<()> {
        match (&self.options.weight_column, self.chosen) {
            (Some(asked), None) => {
                Err(place.error(format!("no edge attribute is {}", quoted(asked))))
            }
            _ => Ok(()),
        }
    }
}
