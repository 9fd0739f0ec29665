//! Where results go: standard output, or a file that is replaced whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::drafts::with_draft;
use super::progress;
use crate::base::{Error, Result};

#[derive(Args)]
#[group(skip)]
pub struct Destination {
    /// Write to FILE, not to standard output. A failure leaves the old file whole
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
}

impl Destination {
    /// Refuses to overwrite a file that is being read.
    pub fn spare_all<'p>(&self, mut inputs: impl Iterator<Item = &'p Path>) -> Result<()> {
        inputs.try_for_each(|input| self.spare(input))
    }

    pub fn spare(&self, input: &Path) -> Result<()> {
        self.output.iter().try_for_each(|output| spare("-o", output, input))
    }

    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        match self.output.as_deref().filter(|path| *path != "-") {
            Some(path) => replace_file(path, content),
            None => to_stdout(content),
        }
    }

    pub fn write_text(&self, text: &str) -> Result<()> {
        self.write(|out| out.write_all(text.as_bytes()))
    }
}

/// Refuses an option that would overwrite a file that is being read.
pub fn spare(option: &str, output: &Path, input: &Path) -> Result<()> {
    let identity = |path: &Path| {
        let file = path.metadata().ok().filter(|file| file.is_file())?;
        Some((file.dev(), file.ino()))
    };
    match identity(output) {
        Some(output) if identity(input) == Some(output) => {
            Err(Error::Usage(format!("{option} would overwrite the model {}", input.display())))
        }
        _ => Ok(()),
    }
}

pub fn to_stdout(content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let write = || fill(io::stdout().lock(), content);
    let written = if io::stdout().is_terminal() {
        progress::hidden(write)
    } else {
        // A full pipe must not hold up the checks that report their progress meanwhile.
        progress::hidden(|| ());
        write()
    };
    written.map_err(Error::io("write to standard output"))
}

pub fn print_line(text: &str) -> Result<()> {
    to_stdout(|out| writeln!(out, "{text}"))
}

pub fn is_closed_pipe(error: &Error) -> bool {
    matches!(error, Error::Io { cause, .. } if cause.kind() == ErrorKind::BrokenPipe)
}

pub fn replace_file(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    replace(path, content).map_err(Error::io(format!("write {}", path.display())))
}

fn replace(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let old = path.metadata().ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe must stay what it is.
        return fill(File::options().write(true).open(path)?, content);
    }
    // A symbolic link stays, and its target is replaced.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    with_draft(folder, |draft| {
        fill(draft.as_file(), content)?;
        if let Some(old) = old {
            draft.as_file().set_permissions(old.permissions())?;
        }
        draft.as_file().sync_data()?;
        draft.persist(&path)?;
        Ok(())
    })
}

fn fill(out: impl Write, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(64 << 10, out);
    content(&mut out)?;
    out.flush()
}
