//! Files that are still being written. They are removed if a signal or a limit ends the command.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::{io, mem, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;
use tempfile::NamedTempFile;

static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives `finish` a new file in the folder, for it to rename or to drop.
pub fn with_draft(
    folder: &Path,
    finish: impl FnOnce(NamedTempFile) -> io::Result<()>,
) -> io::Result<()> {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| _ = discard_on_signals());
    let mut builder = tempfile::Builder::new();
    builder.prefix(".mhpda2smt").permissions(Permissions::from_mode(0o666));
    let mut known = drafts();
    // The draft's random name would only confuse in a message.
    let draft = builder.tempfile_in(folder).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => io::Error::other("its folder does not exist"),
        kind => kind.into(),
    })?;
    let path = draft.path().to_owned();
    known.push(path.clone());
    drop(known);
    let result = finish(draft);
    drafts().retain(|other| *other != path);
    result
}

/// For the end of the process: whoever then begins or ends a draft waits for ever.
pub fn discard_all() {
    let drafts = drafts();
    drafts.iter().for_each(|path| _ = fs::remove_file(path));
    mem::forget(drafts);
}

fn discard_on_signals() -> io::Result<()> {
    let hangup = (!ignores_hangup()).then_some(SIGHUP);
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGQUIT].into_iter().chain(hangup))?;
    let handle = move || {
        if let Some(signal) = signals.forever().next() {
            discard_all();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            std::process::exit(128 + signal);
        }
    };
    thread::Builder::new().spawn(handle).map(drop)
}

/// A handler would undo `nohup`. A child inherits an ignored signal, so it can try it for us.
fn ignores_hangup() -> bool {
    let trial = Command::new("/bin/sh").args(["-c", "kill -s HUP $$"]).output();
    trial.is_ok_and(|ended| ended.status.success())
}
