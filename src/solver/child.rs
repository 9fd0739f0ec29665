//! Signals for a solver's process, which cannot outlive us.
//!
//! The solver is in our process group, so the terminal's signals reach it without our help. For
//! every other way in which we can end, even `kill -9`, a shell waits on a pipe and then kills it.

use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::{self, Command, ExitStatus, Stdio};

use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, waitid};

const GUARD: &str = r#"trap '' HUP INT QUIT TERM; read -r nothing; kill -s KILL "$0""#;

/// Nobody may reap it before [`Child::end`]. Until then, no other process can get its id.
pub struct Child {
    /// With its guard.
    running: Option<(Pid, process::Child)>,
}

/// The process goes on when this is dropped.
pub struct Pause<'a>(&'a Child);

impl Child {
    pub fn guarded(id: Pid) -> io::Result<Self> {
        let mut guard = Command::new("/bin/sh");
        guard.args(["-c", GUARD, &id.as_raw_nonzero().to_string()]);
        guard.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        Ok(Self { running: Some((id, guard.spawn()?)) })
    }

    fn signal(&self, signal: Signal) {
        if let Some((id, _)) = self.running {
            let _ = kill_process(id, signal);
        }
    }

    pub fn pause(&self) -> Pause<'_> {
        self.signal(Signal::STOP);
        Pause(self)
    }

    pub fn has_exited(&self) -> bool {
        let peek = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        self.running.as_ref().is_none_or(|it| !matches!(waitid(WaitId::Pid(it.0), peek), Ok(None)))
    }

    /// Kills it, paused or not. The first call tells how it ended.
    pub fn end(&mut self) -> Option<ExitStatus> {
        self.signal(Signal::KILL);
        let (id, mut guard) = self.running.take()?;
        let _ = guard.kill().and_then(|()| guard.wait());
        let end = waitid(WaitId::Pid(id), WaitIdOptions::EXITED | WaitIdOptions::NOWAIT).ok()??;
        let raw = end.exit_status().map(|code| code << 8).or(end.terminating_signal())?;
        Some(ExitStatus::from_raw(raw))
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.end();
    }
}

impl Drop for Pause<'_> {
    fn drop(&mut self) {
        self.0.signal(Signal::CONT);
    }
}
