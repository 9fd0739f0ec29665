//! `--family`: the scripts of Proposition 3, one file each.

use std::fs;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::console;
use super::output::{print_line, replace_file};
use super::question::positive;
use super::status::Status;
use crate::base::{Error, Result};
use crate::encode::Family;
use crate::portfolio::script;
use crate::presburger::Script;

#[derive(Args)]
#[group(skip)]
pub struct Arguments {
    /// For a letter-bounded pattern: write a small script for each order of the heads' moves into
    /// the new or empty folder DIR. The check is nonempty exactly if one of them is sat
    #[arg(long = "family", value_name = "DIR", value_hint = ValueHint::DirPath)]
    #[arg(conflicts_with_all = ["output", "encoding", "rounds", "benchmark"])]
    pub folder: Option<PathBuf>,
    /// Stop after N scripts of the family, with exit status 3 if it has more
    #[arg(long, value_name = "N", default_value = "1000", requires = "folder", value_parser = positive)]
    family_limit: usize,
}

impl Arguments {
    /// Prints the path of each file once it is whole.
    pub fn write(
        &self,
        folder: &Path,
        mut family: Family,
        get_model: bool,
        finish: impl Fn(Script) -> Result<Script>,
    ) -> Result<Status> {
        if fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
            let reason = format!("{} is not empty; --family overwrites nothing", folder.display());
            return Err(Error::Usage(reason));
        }
        let limit = self.family_limit;
        let width = limit.to_string().len();
        let cut_short = |written: usize| {
            console::note(format_args!(
                "the family is cut short after {written} of its scripts: a sat among them means \
                 nonempty, but unsat of them all does not mean empty"
            ));
        };
        for (written, member) in family.by_ref().take(limit).enumerate() {
            let path = folder.join(format!("{:0width$}.smt2", written + 1));
            let saved = member.and_then(&finish).and_then(|member| {
                fs::create_dir_all(folder)
                    .map_err(Error::io(format!("create {}", folder.display())))?;
                let exponents = member.names(&member.exponents);
                let request = (get_model && !exponents.is_empty()).then_some(exponents);
                replace_file(&path, |out| script::write(&[(member, Vec::from_iter(request))], out))
            });
            saved.inspect_err(|_| {
                if written > 0 {
                    cut_short(written)
                }
            })?;
            // The files are the result, so a closed pipe must not end the family.
            _ = print_line(&path.display().to_string());
        }
        if family.is_finished() {
            return Ok(Status::Done);
        }
        cut_short(limit);
        console::note(format_args!("--family-limit N allows more than {limit}"));
        Ok(Status::NoAnswer)
    }
}
