//! How files spell a weight, and which attribute of an edge holds it.

use std::borrow::Cow;

use super::column_names::weight_rank;
use super::lines::{Place, quoted};
use crate::error::Result;
use crate::formats::{ReadOptions, Weights};

/// A number with a point, or with the `D` of Fortran for its exponent.
pub(super) fn number(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| {
        let (mantissa, exponent) = text.split_once(['D', 'd'])?;
        format!("{mantissa}e{exponent}").parse().ok().filter(|_| exponent.starts_with(['+', '-']))
    })
}

/// A number with its decimal comma made a point, and whether that comma could have marked
/// thousands, as in `1,250`. Unless `decimal_commas` are usual, such a number is left to be refused.
pub(super) fn with_decimal_point(text: &str, decimal_commas: bool) -> (Cow<'_, str>, bool) {
    let Some((whole, fraction)) = text.split_once(',') else { return (text.into(), false) };
    let may_be_thousands = fraction.len() == 3 && (1..=3).contains(&whole.len()) && whole != "0";
    let pointed = format!("{whole}.{fraction}");
    if number(&pointed).is_none() || (may_be_thousands && !decimal_commas) {
        return (text.into(), false);
    }
    (pointed.into(), may_be_thousands)
}

/// The value of `key` in the Python dictionary that networkx writes after an edge's ends.
pub(super) fn attribute<'a>(dictionary: &'a str, key: &str) -> Option<&'a str> {
    let (start, _) = dictionary.match_indices(key).find(|&(start, _)| {
        let (before, after) = (&dictionary[..start], &dictionary[start + key.len()..]);
        before.ends_with(['\'', '"']) && (after.starts_with("':") || after.starts_with("\":"))
    })?;
    let value = dictionary[start + key.len() + 2..].split([',', '}']).next()?.trim();
    // NumPy's numbers print as `np.float64(0.5)`.
    let wrapped = value.strip_prefix("np.").and_then(|call| call.split(['(', ')']).nth(1));
    Some(wrapped.unwrap_or(value).trim_matches(['\'', '"']))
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
