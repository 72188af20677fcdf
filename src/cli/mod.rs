//! The `mrbc` program. Nothing outside this folder depends on it.
//!
//! | job | modules |
//! | --- | --- |
//! | commands | `bc`, `closeness`, `apsp`, `congest`, `convert`, `info`, `generate`, `manual` |
//! | their shared flags | `flags` |
//! | what they report | `table`, `stats`, `progress`, `logging`, `messages` |
//! | the process | `allocator`, `out_of_memory`, `signals` |

mod allocator;
mod apsp;
mod bc;
mod closeness;
mod congest;
mod convert;
mod flags;
mod generate;
mod info;
mod logging;
mod manual;
mod messages;
mod out_of_memory;
mod progress;
mod signals;
mod stats;
mod table;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::{ArgAction, Args, Parser, Subcommand};

use crate::comm::{ROOT, launched_rank};
use crate::error::{Error, ErrorKind, Result};
use crate::formats::hdf5;
use crate::world::{Resources, World};

pub use allocator::HugePageAllocator;

const EXAMPLES: &str = "\
Examples:
  mrbc bc edges.csv --undirected -o scores.csv
  mrbc convert web.txt.gz web.h5
  mpirun -n 4 mrbc bc web.h5 -o scores.h5

Every command runs the same alone, under mpirun and under srun.
Exit status: 0 done, 1 failed, 2 wrong usage, 75 stopped at a checkpoint.";

/// Exact betweenness centrality and all-pairs shortest paths, from a laptop to an MPI cluster
#[derive(Parser)]
#[command(name = "mrbc", version, max_term_width = 100, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: CommonArgs,
}

#[derive(Subcommand)]
enum Command {
    Bc(bc::BcArgs),
    Closeness(closeness::ClosenessArgs),
    Apsp(apsp::ApspArgs),
    Congest(congest::CongestArgs),
    Convert(convert::ConvertArgs),
    Info(info::InfoArgs),
    Generate(generate::GenerateArgs),
    Completions(manual::CompletionsArgs),
    Man(manual::ManArgs),
}

#[derive(Args)]
#[command(next_help_heading = "Every command")]
struct CommonArgs {
    /// Threads per rank [default: its share of the cores]
    #[arg(long, global = true, value_name = "T")]
    threads: Option<NonZeroUsize>,
    /// Memory budget per rank, such as 4G [default: its share of what the machine, the cgroup,
    /// Slurm and ulimit allow]
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
    /// Log only warnings and errors
    #[arg(short, long, global = true, conflicts_with = "verbose")]
    quiet: bool,
    /// Log more
    #[arg(short, long, global = true, action = ArgAction::Count)]
    verbose: u8,
}

/// Runs the `mrbc` program with this process's arguments.
pub fn command_line() -> ExitCode {
    signals::hold_stop_signal();
    allocator::configure();
    let launched_rank = launched_rank();
    out_of_memory::handle_as(launched_rank);
    let status = match Cli::try_parse() {
        Ok(cli) => start(cli, launched_rank),
        // `--help` and `--version` need no job, so they never start MPI.
        Err(answer) if !answer.use_stderr() => print_usage(&answer, launched_rank == ROOT),
        // Joining the job has a usage error printed once, and before any rank exits.
        Err(usage) => match World::join(&Resources::default()) {
            Ok(world) => agree(&world, print_usage(&usage, world.comm.is_root())),
            Err(error) => fail_unjoined(&error, launched_rank),
        },
    };
    ExitCode::from(status)
}

/// Joins the job, runs the command, and returns the exit status.
fn start(Cli { command, common }: Cli, launched_rank: usize) -> u8 {
    logging::start(common.quiet, common.verbose);
    logging::enable(launched_rank == ROOT);
    hdf5::start_library();
    let resources = Resources { threads: common.threads, memory_bytes: common.memory };
    let world = match World::join(&resources) {
        Ok(world) => world,
        Err(error) => return fail_unjoined(&error, launched_rank),
    };
    let is_root = world.comm.is_root();
    logging::enable(is_root);
    let stop = signals::catch(is_root);
    let outcome = world.install(|world| run(world, command, stop));
    agree(&world, outcome.map_or_else(|error| fail(&error, is_root), |()| 0))
}

/// Gives every rank the same exit status, once the root has said all that it has to.
fn agree(world: &World, status: u8) -> u8 {
    world.comm.max(status.into()) as u8
}

fn print_usage(usage: &clap::Error, speaks: bool) -> u8 {
    if speaks {
        // A closed pipe only means that the reader has seen enough.
        let _ = usage.print();
    }
    usage.exit_code() as u8
}

fn run(world: &World, command: Command, stop: Arc<AtomicBool>) -> Result<()> {
    match command {
        Command::Bc(args) => bc::run(world, &args, stop),
        Command::Closeness(args) => closeness::run(world, &args),
        Command::Apsp(args) => apsp::run(world, &args),
        Command::Info(args) => info::run(world, &args),
        Command::Completions(args) => manual::completions(world, &args),
        Command::Man(args) => manual::man(world, &args),
        Command::Congest(args) => congest::run(world, &args),
        Command::Convert(args) => convert::run(world, &args),
        Command::Generate(args) => generate::run(world, &args),
    }
}

/// The exit status for `error`, which is printed if this rank `speaks`.
fn fail(error: &Error, speaks: bool) -> u8 {
    let (status, heading) = match error.kind() {
        ErrorKind::Usage => (2, "error"),
        ErrorKind::Stopped => (75, "stopped"),
        _ => (1, "error"),
    };
    if speaks {
        let message = messages::with_flags(&error.to_string());
        // If stderr is closed, the exit status must still be right.
        let _ = io::stderr().write_all(format!("mrbc: {heading}: {message}\n").as_bytes());
    }
    status
}

fn fail_unjoined(error: &Error, launched_rank: usize) -> u8 {
    let speaks = launched_rank == ROOT;
    if !speaks {
        // A launcher may kill the rest at the first exit, so let the first process speak first.
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
    fail(error, speaks)
}

/// Reads a size as Slurm does: `4G` is 4 GiB. `4GB` and `4GiB` mean what they say.
fn parse_size(text: &str) -> Result<u64, String> {
    let bare_unit = text.ends_with(['K', 'M', 'G', 'T', 'k', 'm', 'g', 't']);
    let spelled = if bare_unit { format!("{text}iB") } else { text.to_owned() };
    let bytes = spelled.parse::<bytesize::ByteSize>().map_or(0, |size| size.as_u64());
    (bytes > 0).then_some(bytes).ok_or_else(|| "expected a size such as 512M or 4G".to_owned())
}
