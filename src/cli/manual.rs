//! `mrbc completions` and `mrbc man`, both generated from the definitions of the flags.

use std::path::PathBuf;

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, table};
use crate::error::{Error, Result};
use crate::world::World;

/// Print the completion script for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  mrbc completions bash > ~/.local/share/bash-completion/completions/mrbc"
)]
pub(super) struct CompletionsArgs {
    /// The shell
    shell: Shell,
}

/// Print the man page, or write one for every command
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  mrbc man | man -l -\n  mrbc man -o ~/.local/share/man/man1")]
pub(super) struct ManArgs {
    /// Write mrbc.1, mrbc-bc.1 and the rest into this folder
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
}

pub(super) fn completions(world: &World, args: &CompletionsArgs) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "mrbc", &mut script);
    table::print(&world.comm, &String::from_utf8_lossy(&script))
}

pub(super) fn man(world: &World, args: &ManArgs) -> Result<()> {
    if let Some(folder) = &args.output {
        let write = || {
            std::fs::create_dir_all(folder)
                .and_then(|()| clap_mangen::generate_to(Cli::command(), folder))
        };
        return world.comm.on_root(|| write().map_err(|error| Error::output(folder, error)));
    }
    let mut page = Vec::new();
    clap_mangen::Man::new(Cli::command()).render(&mut page).expect("a write to memory cannot fail");
    table::print(&world.comm, &String::from_utf8_lossy(&page))
}
