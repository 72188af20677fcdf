//! The `mrbc` program: one module a command. Nothing outside this folder depends on it.

mod allocator;
mod apsp;
mod bc;
mod congest;
mod convert;
mod flags;
mod generate;
mod info;
mod input;
mod logging;
mod manual;
mod progress;
mod running;
mod stats;
mod table;

use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::{ArgAction, Args, Parser, Subcommand};
use signal_hook::consts::{SIGUSR1, SIGXFSZ};

use crate::comm::launched_rank;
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
    /// Threads a rank [default: its share of the cores]
    #[arg(long, global = true, value_name = "T")]
    threads: Option<NonZeroUsize>,
    /// Memory budget a rank, such as 4G [default: its share of what the machine, the cgroup and
    /// Slurm allow]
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
    allocator::return_large_blocks();
    let stop = catch_signals();
    let parsed = Cli::try_parse();
    let common = parsed.as_ref().ok().map(|cli| &cli.common);
    let resources = Resources {
        threads: common.and_then(|common| common.threads),
        memory_bytes: common.and_then(|common| common.memory),
    };
    if parsed.is_ok() {
        hdf5::start_library();
    }
    // Even a usage error joins the job: it is then printed once, before any rank exits.
    let world = match World::join(&resources) {
        Ok(world) => world,
        Err(error) => return fail_unjoined(&error),
    };
    let status = match parsed {
        Ok(cli) => {
            logging::start(world.comm.is_root(), cli.common.quiet, cli.common.verbose);
            world
                .install(|world| run(world, cli.command, stop))
                .map_or_else(|error| fail(&error, world.comm.is_root()), |()| 0)
        }
        Err(usage) => {
            if world.comm.is_root() {
                // A closed pipe is the reader's way to say that it has seen enough.
                let _ = usage.print();
            }
            usage.exit_code() as u8
        }
    };
    ExitCode::from(world.comm.max(status.into()) as u8)
}

fn run(world: &World, command: Command, stop: Arc<AtomicBool>) -> Result<()> {
    match command {
        Command::Bc(args) => bc::run(world, &args, stop),
        Command::Apsp(args) => apsp::run(world, &args),
        Command::Info(args) => info::run(world, &args),
        Command::Completions(args) => manual::completions(world, &args),
        Command::Man(args) => manual::man(world, &args),
        Command::Congest(args) => congest::run(world, &args),
        Command::Convert(args) => convert::run(world, &args),
        Command::Generate(args) => generate::run(world, &args),
    }
}

/// Returns the flag that SIGUSR1 sets. Either signal would otherwise kill the run where it stands;
/// with SIGXFSZ caught, a file-size limit is a failed write like any other.
fn catch_signals() -> Arc<AtomicBool> {
    let stop = Arc::new(AtomicBool::new(false));
    for (signal, flag) in [(SIGUSR1, stop.clone()), (SIGXFSZ, Arc::default())] {
        signal_hook::flag::register(signal, flag).expect("both signals can be caught");
    }
    stop
}

/// The exit status for `error`, which is printed if this rank `speaks`.
fn fail(error: &Error, speaks: bool) -> u8 {
    let (status, heading) = match error.kind() {
        ErrorKind::Usage => (2, "error"),
        ErrorKind::Stopped => (75, "stopped"),
        _ => (1, "error"),
    };
    if speaks {
        eprintln!("mrbc: {heading}: {}", flags::in_message(&error.to_string()));
    }
    status
}

fn fail_unjoined(error: &Error) -> ExitCode {
    let speaks = launched_rank() == 0;
    if !speaks {
        // A launcher may kill the rest at the first exit, so let the first process speak first.
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
    ExitCode::from(fail(error, speaks))
}

/// Reads a size as Slurm does: `4G` is 4 GiB. `4GB` and `4GiB` mean what they say.
fn parse_size(text: &str) -> Result<u64, String> {
    let bare_unit = text.ends_with(['K', 'M', 'G', 'T', 'k', 'm', 'g', 't']);
    let spelled = if bare_unit { format!("{text}iB") } else { text.to_owned() };
    let bytes = spelled.parse::<bytesize::ByteSize>().map_or(0, |size| size.as_u64());
    (bytes > 0).then_some(bytes).ok_or_else(|| "expected a size such as 512M or 4G".to_owned())
}
