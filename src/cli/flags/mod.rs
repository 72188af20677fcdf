//! The groups of flags that several commands share, and their meaning as the library's options.

mod reading;
mod running;
mod scoring;

use clap::builder::{PossibleValuesParser, TypedValueParser};

pub(super) use reading::{GraphArgs, describe};
pub(super) use running::RunArgs;
pub(super) use scoring::{ScoringArgs, parse_one_cutoff};

/// Parses a flag whose value is the `name` of one of `choices`.
pub(super) fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    choices: [T; N],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.map(name)).map(move |given| {
        let chosen = choices.into_iter().find(|&choice| name(choice) == given);
        chosen.expect("clap lets only these names through")
    })
}
