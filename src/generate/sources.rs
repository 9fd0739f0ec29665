//! The models in a folder.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use walkdir::{DirEntry, WalkDir};

use crate::base::{Error, Result};
use crate::import::Format;

/// Paths are relative to the folder.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ModelFile {
    pub path: PathBuf,
    /// The questions about a net in PNML.
    pub properties: Option<PathBuf>,
}

#[derive(Default)]
pub struct Sources {
    /// In the order of their paths.
    pub models: Vec<ModelFile>,
    /// What cannot be used, and why.
    pub skipped: Vec<(PathBuf, String)>,
}

/// The files with the extension of a format, at any depth. Hidden ones do not count, and neither
/// does the set that an earlier run has written to `out`.
pub fn find(folder: &Path, out: &Path) -> Result<Sources> {
    folder.read_dir().map_err(Error::io(format!("read the folder {}", folder.display())))?;
    let set = out.join("non-incremental").canonicalize().ok();
    let is_wanted = |entry: &DirEntry| {
        let is_set = || set.is_some() && entry.path().canonicalize().ok() == set;
        !entry.file_name().as_encoded_bytes().starts_with(b".") && !is_set()
    };
    let relative = |path: &Path| path.strip_prefix(folder).unwrap_or(path).to_owned();
    let (mut sources, mut files) = (Sources::default(), Vec::new());
    let walk = WalkDir::new(folder).min_depth(1).follow_links(true).sort_by_file_name();
    for entry in walk.into_iter().filter_entry(is_wanted) {
        match entry {
            Ok(entry) => files.extend(entry.file_type().is_file().then(|| relative(entry.path()))),
            Err(error) => {
                let reason =
                    error.io_error().map_or("links lead in a circle".into(), ToString::to_string);
                sources.skipped.push((relative(error.path().unwrap_or(folder)), reason));
            }
        }
    }
    let nets = files.iter().filter(|path| has_extension(path, Format::Pnml.name()));
    let nets = nets.into_group_map_by(|path| path.parent());
    for path in &files {
        if Format::ALL.iter().any(|format| has_extension(path, format.name())) {
            sources.models.push(ModelFile { path: path.clone(), properties: None });
        } else if let Some(beside) = nets.get(&path.parent()).filter(|_| has_extension(path, "xml"))
        {
            match net_of(path, beside) {
                Some(net) => sources
                    .models
                    .push(ModelFile { path: net.clone(), properties: Some(path.clone()) }),
                None => sources.skipped.push((
                    path.clone(),
                    "several nets lie beside it; let its name start with that of its own"
                        .to_owned(),
                )),
            }
        }
    }
    sources.models.sort();
    Ok(sources)
}

fn has_extension(path: &Path, extension: &str) -> bool {
    let is =
        |path: &Path, wanted| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(wanted));
    is(path, extension) || is(path, "gz") && is(&path.with_extension(""), extension)
}

/// The only net, or the one with the longest name that the properties' name starts with.
fn net_of<'p>(properties: &Path, nets: &[&'p PathBuf]) -> Option<&'p PathBuf> {
    let stem = |path: &Path| path.file_stem().unwrap_or_default().as_encoded_bytes().to_vec();
    let owners =
        nets.iter().filter(|net| nets.len() == 1 || stem(properties).starts_with(&stem(net)));
    owners.max_by_key(|net| stem(net).len()).copied()
}
