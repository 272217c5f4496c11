//! The command line.
//!
//! `serve` starts the service with its `settings`. `solve`, `analysis`, `convert` and `generate` work without a server,
//! on files that `input` reads. `backup` and `health` are for operators.

mod analysis;
mod backup;
mod convert;
mod generate;
mod health;
mod input;
mod serve;
mod settings;
mod solve;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::settings::{ServeSettings, WorkerSettings};
use crate::json::Warning;

/// Schedules job, flow and open shops. Without a command it serves.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, after_help = EXIT_CODES)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    serve: ServeSettings,
}

#[derive(Subcommand)]
enum Command {
    /// Run the API, the dashboard and workers in one process
    Serve(ServeSettings),
    /// Run workers only, on a database that a `serve` process shares
    Worker(WorkerSettings),
    /// Solve one file, or replan a result, without a server or a database
    Solve(Box<solve::Arguments>),
    #[command(flatten)]
    Ask(Box<analysis::Question>),
    /// Print a file's instance as JSON, or write it as a workbook
    Convert(Box<convert::Arguments>),
    /// Write a filled workbook, to overwrite with your own plant
    Template {
        /// Such as plant.xlsx
        file: String,
    },
    /// Write a test instance as JSON
    #[command(subcommand)]
    Generate(generate::Recipe),
    /// Copy the SQLite database to a new file, while the service may run
    Backup(backup::Arguments),
    /// Put a backup in the place of the SQLite database, while the service is stopped
    Restore(backup::Arguments),
    /// Exit with 0 if the service on this machine is ready
    Health(health::Arguments),
}

const EXIT_CODES: &str = "Exit codes: 0 success, 1 failure, 2 invalid arguments or input, 130 interrupted with Ctrl-C.";

enum Error {
    /// The user can mend it.
    Invalid(String),
    Failed(String),
    Interrupted,
}

impl Error {
    fn invalid(cause: impl ToString) -> Self {
        Self::Invalid(cause.to_string())
    }

    fn failed(cause: impl ToString) -> Self {
        Self::Failed(cause.to_string())
    }
}

/// Runs the `shopwright` program with the process's arguments.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = match arguments.command.unwrap_or(Command::Serve(arguments.serve)) {
        Command::Serve(settings) => {
            serve::run(settings.process, Some(settings.listen), settings.access, Some(settings.api))
        }
        Command::Worker(settings) => serve::run(settings.process, settings.metrics_listen, settings.access, None),
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Ask(question) => analysis::run(&question),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Template { file } => convert::template(&file),
        Command::Generate(recipe) => generate::run(&recipe),
        Command::Backup(arguments) => backup::back_up(&arguments),
        Command::Restore(arguments) => backup::restore(&arguments),
        Command::Health(arguments) => health::run(&arguments),
    };
    let (message, code) = match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Error::Interrupted) => return ExitCode::from(130),
        Err(Error::Failed(message)) => (message, 1),
        Err(Error::Invalid(message)) => (message, 2),
    };
    message.lines().for_each(|line| say(&format!("error: {line}")));
    ExitCode::from(code)
}

/// Writes a line to stderr. Control characters in users' names must not reach the terminal.
fn say(line: &str) {
    _ = writeln!(std::io::stderr(), "{}", line.replace(char::is_control, "\u{FFFD}"));
}

/// A reader such as `head` may close the pipe early, which is no failure.
fn print_json(value: &impl serde::Serialize) -> Result<(), Error> {
    let text = serde_json::to_string_pretty(value).map_err(Error::failed)?;
    match writeln!(std::io::stdout().lock(), "{text}") {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::failed(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from).min(crate::run::request::MOST_THREADS)
}

fn say_warnings(warnings: &[Warning]) {
    warnings.iter().for_each(|warning| say(&format!("warning: {}", warning.message)));
}
