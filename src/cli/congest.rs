//! `mrbc congest`.

use crate::error::{Error, Result};
use crate::world::World;

#[derive(clap::Args)]
pub(super) struct CongestArgs {}

pub(super) fn run(_: &World, _: &CongestArgs) -> Result<()> {
    Err(Error::usage("this command is not written yet"))
}
