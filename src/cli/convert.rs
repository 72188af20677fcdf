//! `mrbc convert`.

use crate::error::{Error, Result};
use crate::world::World;

#[derive(clap::Args)]
pub(super) struct ConvertArgs {}

pub(super) fn run(_: &World, _: &ConvertArgs) -> Result<()> {
    Err(Error::usage("this command is not written yet"))
}
