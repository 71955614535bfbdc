//! The command line.

mod background;
mod check;
mod compare;
mod console;
mod explain;
mod export;
mod find;
mod import;
mod init;
mod options;
mod pacing;
mod run;
mod solve;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::console::Console;
use crate::error::{Kind, Result};
use crate::scenario::spec::SCHEMA;

const INTERRUPTED: u8 = 130;

/// Simulates the admission of service function chain requests in multi-domain networks.
#[derive(Parser)]
#[command(
    name = "slp-sim",
    version,
    after_help = "Start with `slp-sim run`, or with `slp-sim init` for example files."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object on standard output, and nothing else there
    #[arg(long, global = true, display_order = 100)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Run one simulation
    Run(run::Arguments),
    /// Run policies × sweep × replications, and write tables, plots and a report
    Compare(compare::Arguments),
    /// Find the load, or the capacity, at which blocking meets a target
    Find(find::Arguments),
    /// Answer one request on the idle network
    Solve(solve::Arguments),
    /// Replay a run up to one request, and show what it met and what it lacked
    Explain(explain::Arguments),
    /// Validate a scenario, and describe its network and load
    Check(check::Arguments),
    /// Print a topology file as network YAML
    Import(import::Arguments),
    /// Write the example scenarios, dashboards and scripts, overwriting nothing
    Init(init::Arguments),
    /// Print the JSON Schema of a scenario, for editors
    Schema,
    /// Print a completion script for a shell
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
}

fn dispatch(command: Command, console: Console) -> Result<()> {
    match command {
        Command::Run(arguments) => run::run(arguments, console),
        Command::Compare(arguments) => compare::compare(arguments, console),
        Command::Find(arguments) => find::find(arguments, console),
        Command::Solve(arguments) => solve::solve(arguments, console),
        Command::Explain(arguments) => explain::explain(&arguments, console),
        Command::Check(arguments) => check::check(&arguments, console),
        Command::Import(arguments) => import::import(&arguments, console),
        Command::Init(arguments) => init::init(&arguments, console),
        Command::Schema => Console { json: false }.result(|| (), || SCHEMA.into()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "slp-sim", &mut script);
            let script = String::from_utf8_lossy(&script);
            console.result(
                || serde_json::json!({"shell": shell.to_string(), "script": script}),
                || script.to_string(),
            )
        }
    }
}

/// Runs the `slp-sim` program on these arguments, of which the first is its own name, and returns
/// its exit status. It takes over the process's signals, so call it once and then exit.
pub fn command_line(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let Arguments { command, json } = Arguments::parse_from(arguments);
    let Err(error) = dispatch(command, Console { json }) else { return 0 };
    let (prefix, status) = match error.kind() {
        Kind::Input => ("error: ", 2),
        Kind::Failure => ("error: ", 1),
        Kind::Interrupted => ("", INTERRUPTED),
    };
    console::say(prefix, &error.to_string());
    status
}

/// [`command_line`] on the process's own arguments.
#[doc(hidden)]
pub fn main() -> ExitCode {
    command_line(std::env::args_os()).into()
}
