//! `mrbc generate`.

use crate::error::{Error, Result};
use crate::world::World;

#[derive(clap::Args)]
pub(super) struct GenerateArgs {}

pub(super) fn run(_: &World, _: &GenerateArgs) -> Result<()> {
    Err(Error::usage("this command is not written yet"))
}
