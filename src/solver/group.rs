//! A solver's process group, which cannot outlive us.

use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, thread};

use rustix::process::{
    Pid, Signal, WaitId, WaitIdOptions, kill_process, kill_process_group, waitid,
};
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;

/// The leaders not yet reaped. Until then, nobody else can get their ids.
static RUNNING: Mutex<Vec<Pid>> = Mutex::new(Vec::new());

fn running() -> MutexGuard<'static, Vec<Pid>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

fn signal_all(leader: Pid, signal: Signal) {
    // Either fails only if nobody is there. The leader may have left its group, or have none.
    let _ = kill_process_group(leader, signal);
    let _ = kill_process(leader, signal);
}

/// From now on, a signal that ends this program first ends its solvers.
pub fn end_solvers_on_signals() -> io::Result<()> {
    let hangup = (!ignores_hangup()).then_some(SIGHUP);
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGQUIT].into_iter().chain(hangup))?;
    detach(move || {
        if let Some(signal) = signals.forever().next() {
            // The lock is held to the end: no solver can start, and no death is reported.
            let leaders = running();
            leaders.iter().for_each(|&leader| signal_all(leader, Signal::KILL));
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            std::process::exit(128 + signal);
        }
    })
}

/// A handler would undo `nohup`.
fn ignores_hangup() -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok())
        .is_some_and(|mask| mask & (1 << (SIGHUP - 1)) != 0)
}

pub fn detach(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    thread::Builder::new().stack_size(256 << 10).spawn(work).map(drop)
}

/// The leader is a child of ours, which nobody may reap before [`Group::end`].
pub struct Group {
    leader: Option<Pid>,
}

/// The group goes on when this is dropped.
pub struct Pause<'a>(&'a Group);

impl Group {
    pub fn led_by(leader: Pid) -> Self {
        running().push(leader);
        Self { leader: Some(leader) }
    }

    fn signal(&self, signal: Signal) {
        if let Some(leader) = self.leader {
            signal_all(leader, signal);
        }
    }

    pub fn pause(&self) -> Pause<'_> {
        self.signal(Signal::STOP);
        Pause(self)
    }

    pub fn leader_has_exited(&self) -> bool {
        let peek = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        self.leader.is_none_or(|leader| !matches!(waitid(WaitId::Pid(leader), peek), Ok(None)))
    }

    /// Kills all members, paused or not. The first call tells how the leader ended.
    pub fn end(&mut self) -> Option<ExitStatus> {
        let leader = self.leader.take()?;
        signal_all(leader, Signal::KILL);
        running().retain(|&other| other != leader);
        let end =
            waitid(WaitId::Pid(leader), WaitIdOptions::EXITED | WaitIdOptions::NOWAIT).ok()??;
        let raw = end.exit_status().map(|code| code << 8).or(end.terminating_signal())?;
        Some(ExitStatus::from_raw(raw))
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.end();
    }
}

impl Drop for Pause<'_> {
    fn drop(&mut self) {
        self.0.signal(Signal::CONT);
    }
}
