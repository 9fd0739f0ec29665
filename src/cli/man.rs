//! `mhpda2smt man`: the manual page, made from the same text as `--help`.

use std::io::{self, Write};

use clap::Args;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::output::Destination;
use super::status::Status;
use crate::base::Result;

const EXAMPLES: &str = "\
Examples:
  mhpda2smt man | man -l -
  mhpda2smt man -o ~/.local/share/man/man1/mhpda2smt.1";

/// Print the manual page
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    pub fn run(&self, interface: clap::Command) -> Result<Status> {
        self.destination.write(|out| write_page(interface, out))?;
        Ok(Status::Done)
    }
}

/// One page, with a section for each command.
fn write_page(interface: clap::Command, out: &mut dyn Write) -> io::Result<()> {
    let mut top = interface.disable_help_subcommand(true);
    top.build();
    let page = Man::new(top.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    write_examples(&top, out)?;
    for command in top.get_subcommands() {
        let title = format!("COMMAND {}", command.get_name().to_uppercase());
        let about = command.get_about().map(ToString::to_string).unwrap_or_default();
        Roff::new().control("SH", [&*title]).text([roman(about)]).to_writer(out)?;
        let (page, mut sections) = (Man::new(command.clone()), Vec::new());
        page.render_synopsis_section(&mut sections)?;
        page.render_options_section(&mut sections)?;
        out.write_all(String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ").as_bytes())?;
        write_examples(command, out)?;
    }
    Ok(())
}

fn write_examples(command: &clap::Command, out: &mut dyn Write) -> io::Result<()> {
    let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let mut roff = Roff::new();
    roff.control("PP", []).control("nf", []).text([roman(text)]).control("fi", []);
    roff.to_writer(out)
}
