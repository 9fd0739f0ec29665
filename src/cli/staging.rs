//! The files of a set, held back until all are made and none is in the way.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use super::output;
use crate::base::{Error, Result};

/// A set may be larger than the memory, so it waits in a temporary file without a name.
pub struct Staging {
    file: File,
    end: AtomicU64,
}

#[derive(Clone, Copy)]
pub struct Staged {
    offset: u64,
    length: usize,
}

impl Staging {
    pub fn new() -> Result<Self> {
        let file = tempfile::tempfile().map_err(Error::io("create a temporary file in TMPDIR"))?;
        Ok(Self { file, end: AtomicU64::new(0) })
    }

    pub fn hold(&self, bytes: &[u8]) -> Result<Staged> {
        let offset = self.end.fetch_add(bytes.len() as u64, Ordering::Relaxed);
        self.file
            .write_all_at(bytes, offset)
            .map_err(Error::io("write a temporary file in TMPDIR"))?;
        Ok(Staged { offset, length: bytes.len() })
    }

    fn bytes(&self, Staged { offset, length }: Staged) -> Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        self.file.read_exact_at(&mut bytes, offset).map_err(Error::io("read a temporary file"))?;
        Ok(bytes)
    }

    /// Without `force`, it writes nothing if one of the files exists with other content.
    pub fn write(&self, folder: &Path, files: &[(PathBuf, Staged)], force: bool) -> Result<()> {
        let mut new = Vec::new();
        for (path, staged) in files {
            let path = folder.join(path);
            // Asked first, since another shard may just now be writing the same manifest.
            let exists = path.symlink_metadata().is_ok();
            if exists && fs::read(&path).ok() == Some(self.bytes(*staged)?) {
                continue;
            }
            if exists && !force {
                return Err(Error::Usage(format!(
                    "{} exists with other content; choose another --out, or give --force",
                    path.display()
                )));
            }
            new.push((path, *staged));
        }
        for (path, staged) in new {
            let (folder, bytes) = (path.parent().unwrap_or(Path::new(".")), self.bytes(staged)?);
            fs::create_dir_all(folder)
                .map_err(Error::io(format!("create {}", folder.display())))?;
            output::replace_file(&path, |out| out.write_all(&bytes))?;
        }
        Ok(())
    }
}
