//! The names and the manifest of a set from the user's own models.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::benchmark::{self, Credit};
use super::derived::Facts;
use super::sources::ModelFile;
use super::suite::File;
use crate::base::{Map, Set};

/// Of each part of a name. A file system takes 255 bytes in all.
const LONGEST: usize = 70;

pub struct Catalogue<'a> {
    credit: &'a Credit,
    rows: Vec<String>,
    /// In lower case, since some file systems tell no difference.
    taken: Set<String>,
    formulas: Map<u64, String>,
}

impl<'a> Catalogue<'a> {
    pub fn new(credit: &'a Credit) -> Self {
        Self { credit, rows: Vec::new(), taken: Set::default(), formulas: Map::default() }
    }

    /// The benchmark's path in the set, or else that of an earlier one with the same formula.
    pub fn enter(&mut self, file: &ModelFile, facts: &Facts) -> Result<PathBuf, String> {
        let Facts { check, blocks, logic, verdict, evidence, fingerprint } = facts;
        if let Some(earlier) = self.formulas.get(fingerprint) {
            return Err(earlier.clone());
        }
        let folder =
            file.path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("models"));
        let stem = file.path.file_stem().unwrap_or_default();
        let (folder, stem) = (safe(&folder.to_string_lossy()), safe(&stem.to_string_lossy()));
        let name = format!("{folder}/{stem}_{}_{blocks:05}", safe(check));
        let mut names = (1..).map(|n| if n == 1 { name.clone() } else { format!("{name}_{n}") });
        let name =
            names.find(|name| self.taken.insert(name.to_ascii_lowercase())).unwrap_or_default();
        let path = self.credit.path(logic, &name);
        let text = |path: &PathBuf| cell(&path.to_string_lossy());
        let (model, properties) = (text(&file.path), file.properties.iter().map(text).join(""));
        let (check, status) = (cell(check), benchmark::status(*verdict));
        self.rows.push(format!(
            "{path}\t{model}\t{properties}\t{check}\t{blocks}\t{logic}\t{status}\t{evidence}\n"
        ));
        self.formulas.insert(*fingerprint, path.clone());
        Ok(path.into())
    }

    pub fn manifest(&self) -> File {
        let heading = "file\tmodel\tproperties\tcheck\tblocks\tlogic\tstatus\tevidence\n";
        ("manifest.tsv".into(), (heading.to_owned() + &self.rows.concat()).into_bytes())
    }
}

/// Letters, digits, `_` and inner `-` only. A long name keeps its end, where names tend to differ.
fn safe(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let joined = words.filter(|word| !word.is_empty()).join("-");
    match joined[joined.len().saturating_sub(LONGEST)..].trim_start_matches('-') {
        "" => "_".to_owned(),
        end => end.to_owned(),
    }
}

/// A tab or a line break would end the cell.
fn cell(text: &str) -> String {
    text.replace(char::is_control, " ")
}
