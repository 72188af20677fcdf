//! What a weight looks like, and what files call it.

use super::lines::{Place, quoted};
use crate::error::Result;
use crate::formats::{ReadOptions, Weights};

pub(super) fn is_length(weight: f64) -> bool {
    weight > 0.0 && weight.is_finite()
}

/// A number with a point, or with the `D` of Fortran for its exponent.
pub(super) fn number(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| {
        let (mantissa, exponent) = text.split_once(['D', 'd'])?;
        format!("{mantissa}e{exponent}").parse().ok().filter(|_| exponent.starts_with(['+', '-']))
    })
}

/// The usual names of a weight column or attribute, best first.
const WEIGHT_NAMES: [&str; 8] =
    ["weight", "weights", "length", "distance", "dist", "cost", "value", "w"];

/// How well `name` suits the weight, 0 being best: it is the one the user `asked` for, if any, or
/// else a usual one.
pub(super) fn weight_rank(name: &str, asked: Option<&str>) -> Option<usize> {
    match asked {
        Some(asked) => name.eq_ignore_ascii_case(asked).then_some(usize::from(name != asked)),
        None => WEIGHT_NAMES.iter().position(|usual| name.eq_ignore_ascii_case(usual)),
    }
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
                    "this edge has {}, but earlier ones only {}; choose with --weight-attribute",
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
