//! `mhpda2smt completions`: a shell's completion script.

use clap::Args;
use clap_complete::Shell;

use super::output::to_stdout;
use super::status::Status;
use crate::base::Result;

const EXAMPLES: &str = "\
Examples:
  mhpda2smt completions bash > ~/.local/share/bash-completion/completions/mhpda2smt
  mhpda2smt completions fish > ~/.config/fish/completions/mhpda2smt.fish";

/// Print a completion script for a shell
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The shell that will read it
    shell: Shell,
}

impl Arguments {
    pub fn run(&self, mut interface: clap::Command) -> Result<Status> {
        // The generator panics if a write fails, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut interface, env!("CARGO_PKG_NAME"), &mut script);
        to_stdout(|out| out.write_all(&script))?;
        Ok(Status::Done)
    }
}
