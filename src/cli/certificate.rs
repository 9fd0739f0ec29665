//! `solve --certificate`: a script with which any solver confirms an `empty for all words`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, ValueHint};

use super::console;
use super::output::{replace_file, spare};
use crate::base::{Budget, Error, Result};
use crate::certificate;
use crate::model::{Check, Model};
use crate::portfolio::{self};
use crate::solving::{Search, Verdict};

#[derive(Args)]
#[group(skip)]
pub struct Options {
    /// If a counter machine is empty for all words, write an invariant and the SMT-LIB questions
    /// that confirm it to FILE
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    certificate: Option<PathBuf>,
}

impl Options {
    pub fn admit<'p>(
        &self,
        model: &Model,
        mut inputs: impl Iterator<Item = &'p Path>,
    ) -> Result<()> {
        let Some(path) = &self.certificate else { return Ok(()) };
        if let several @ 2.. = model.checks.len() {
            return Err(Error::Usage(format!(
                "a certificate is for one check, and the model has {several}; choose one with --check"
            )));
        }
        inputs.try_for_each(|input| spare("--certificate", path, input))
    }

    /// The search for the invariant has what is left of the check's time. Without one, the verdict stands.
    pub fn write(
        &self,
        (model, check): (&Arc<Model>, &Check),
        verdict: &Verdict,
        search: &Search,
        budget: &Budget,
    ) -> Result<()> {
        let Some(path) = &self.certificate else { return Ok(()) };
        let lack = match certificate::counter_machine(model, check) {
            Err(reason) => reason,
            Ok(_) if !matches!(verdict, Verdict::Empty(_)) => "it was not proved empty",
            Ok(machine) => {
                (search.progress)("looking for an invariant");
                match portfolio::invariant(model, check, search, budget)? {
                    Some(own) => {
                        return replace_file(path, |out| certificate::write(machine, &own, out));
                    }
                    None => "no invariant was found",
                }
            }
        };
        let path = path.display();
        console::note(format_args!(
            "the check has no certificate, since {lack}; {path} was not written"
        ));
        Ok(())
    }
}
