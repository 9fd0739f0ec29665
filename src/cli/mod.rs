//! The command line: arguments in, text and an exit status out. Each command has a file.

mod answer;
mod benchmark;
mod build;
mod certificate;
mod compare;
mod compile;
mod completions;
mod console;
mod decode;
mod derivation;
mod drafts;
mod family;
mod generate;
mod import;
mod input;
mod jobs;
mod json;
mod json_runs;
mod layout;
mod limits;
mod man;
mod output;
mod progress;
mod question;
mod report;
mod run;
mod show;
mod sides;
mod solve;
mod staging;
mod status;
mod suite_from;
mod trace;

use std::process::ExitCode;
use std::sync::Arc;
use std::{env, thread};

use clap::error::{ContextKind, ErrorKind};
use clap::{Args, FromArgMatches, Subcommand};
use signal_hook::consts::{SIGABRT, SIGXFSZ};

use self::status::{Status, panicked};
use crate::base::{Budget, Error, Limits, Result, watch};
use crate::syntax::report::nearest;

const AFTER_HELP: &str = "\
Examples:
  mhpda2smt model.mh | z3 -in
  mhpda2smt model.mh --check deep --get-model -o deep.smt2
  mhpda2smt solve model.mh

Exit status:
  0  done, and every `expect` held
  1  an `expect` did not hold, or the languages of `compare` differ
  2  bad usage or bad input
  3  no answer: unknown, a time or size limit, a missing or failed solver
  4  internal error";

#[derive(Subcommand)]
enum Command {
    Solve(solve::Arguments),
    Decode(decode::Arguments),
    Run(run::Arguments),
    Compare(compare::Arguments),
    Show(show::Arguments),
    Build(build::Arguments),
    Import(import::Arguments),
    Gen(generate::Arguments),
    Completions(completions::Arguments),
    Man(man::Arguments),
    #[command(skip)]
    Compile(compile::Arguments),
}

impl Command {
    fn run(&'static self, limits: &'static Limits) -> Result<Status> {
        let watched = |work: Box<dyn FnOnce() -> Result<Status> + Send>| {
            watch(&Budget::new(limits.clone()), |_, _| work())
        };
        match self {
            // These answer `unknown` when the memory runs out.
            Self::Solve(arguments) => arguments.run(limits),
            Self::Decode(arguments) => arguments.run(limits),
            Self::Compare(arguments) => arguments.run(limits),
            Self::Run(arguments) => watched(Box::new(|| arguments.run(limits))),
            Self::Show(arguments) => watched(Box::new(|| arguments.run(limits))),
            Self::Build(arguments) => watched(Box::new(|| arguments.run(limits))),
            Self::Import(arguments) => watched(Box::new(|| arguments.run(limits))),
            Self::Gen(arguments) => watched(Box::new(|| arguments.run(limits))),
            Self::Compile(arguments) => watched(Box::new(|| arguments.run(limits))),
            Self::Completions(arguments) => arguments.run(interface()),
            Self::Man(arguments) => arguments.run(interface()),
        }
    }
}

fn interface() -> clap::Command {
    let command = compile::Arguments::augment_args(clap::Command::new(env!("CARGO_PKG_NAME")));
    limits::Arguments::augment_args(Command::augment_subcommands(command))
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .after_help(AFTER_HELP)
        .max_term_width(100)
        .args_conflicts_with_subcommands(true)
        .subcommand_negates_reqs(true)
        .arg_required_else_help(true)
}

fn parse() -> clap::error::Result<(Command, Limits)> {
    let matches = interface().try_get_matches().map_err(misplaced_command)?;
    let command = match matches.subcommand() {
        Some(_) => Command::from_arg_matches(&matches)?,
        None => Command::Compile(compile::Arguments::from_arg_matches(&matches)?),
    };
    Ok((command, limits::Arguments::from_arg_matches(&matches)?.limits()))
}

/// Clap takes a mistyped command for MODEL, and then complains that the model is a command.
fn misplaced_command(error: clap::Error) -> clap::Error {
    if error.kind() != ErrorKind::ArgumentConflict
        || error.get(ContextKind::InvalidSubcommand).is_none()
    {
        return error;
    }
    let words: Vec<_> = env::args_os().skip(1).map(|w| w.to_string_lossy().into_owned()).collect();
    let mut top = interface();
    let commands: Vec<_> = top.get_subcommands().map(clap::Command::get_name).collect();
    let first = words.first().map_or("", String::as_str);
    let message =
        match (words.iter().find(|w| commands.contains(&&w[..])), nearest(first, &commands)) {
            (Some(command), _) => {
                format!("`{command}` must stand first, before MODEL and all options")
            }
            (None, Some(command)) if first != "compile" => {
                format!("there is no command `{first}`; did you mean `{command}`?")
            }
            (None, _) => format!(
                "give one MODEL to compile it, or start with a command: {}",
                commands.join(", ")
            ),
        };
    top.error(ErrorKind::InvalidSubcommand, message)
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let (command, limits) = parse().unwrap_or_else(|error| error.exit());
    // Work that is left behind at a limit may use both until the process ends.
    let (command, limits) = Box::leak(Box::new((command, limits.measuring_memory())));
    let result = execute(command, limits);
    drafts::discard_all();
    ExitCode::from(match result {
        Ok(status) => status.code(),
        Err(error) if output::is_closed_pipe(&error) => Status::Done.code(),
        Err(error) => {
            console::error(&error);
            error.exit_status()
        }
    })
}

fn execute(command: &'static Command, limits: &'static Limits) -> Result<Status> {
    // With a handler, a write past `ulimit -f` fails like one to a full disk, and is cleaned up.
    signal_hook::flag::register(SIGXFSZ, Arc::default()).map_err(Error::io("handle signals"))?;
    // One huge allocation can fail between two readings of the memory. Rust says so, and aborts.
    let (no_answer, always) = (Status::NoAnswer.code().into(), Arc::new(true.into()));
    signal_hook::flag::register_conditional_shutdown(SIGABRT, no_answer, always)
        .map_err(Error::io("handle signals"))?;
    thread::scope(|scope| {
        limits.spawn(scope, || command.run(limits))?.join().unwrap_or_else(|_| Err(panicked()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_help_has_an_example_that_parses() {
        let top = interface();
        top.clone().debug_assert();
        for command in top.get_subcommands().chain([&top]) {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let examples: Vec<_> = help.lines().filter(|l| l.starts_with("  mhpda2smt ")).collect();
            assert!(!examples.is_empty(), "{} has no example", command.get_name());
            for example in examples {
                let words = shell_words::split(example).unwrap();
                let words = words.iter().take_while(|word| !["|", ">"].contains(&word.as_str()));
                interface()
                    .try_get_matches_from(words)
                    .unwrap_or_else(|e| panic!("{example}: {e}"));
            }
        }
    }
}
