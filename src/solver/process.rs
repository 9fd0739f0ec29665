//! A running solver that cannot block us.
//!
//! Each of its three streams has a thread, and whoever waits for a reply watches the budget and
//! the process meanwhile. rsmt2's `Solver` sends the commands, and reaps the process in the end.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use rsmt2::SmtConf;

use super::child::Child;
use super::launcher::{Launched, Setup, launch};
use super::reply;
use crate::base::{Budget, Result, SolverFault};

/// How often the budget is consulted while waiting. A reply wakes us at once.
pub const POLL: Duration = Duration::from_millis(2);
/// How long the exit of a process and the end of its output may lie apart.
const EXIT_PATIENCE: Duration = Duration::from_millis(200);
const STDERR_KEPT: u64 = 2000;

pub type Reply = std::result::Result<String, SolverFault>;

pub struct Process {
    child: Child,
    /// Closing it lets rsmt2 reap the solver.
    commands: Option<Sender<String>>,
    /// Closed once that is done.
    reaped: Receiver<()>,
    replies: Receiver<Reply>,
    stderr: Receiver<Vec<u8>>,
}

impl Process {
    pub fn spawn(
        path: &Path,
        configure: impl Fn(&str) -> SmtConf,
        setup: Setup,
    ) -> io::Result<Self> {
        let Launched { solver, id, stdout, stderr } = launch(path, configure, setup)?;
        let child = Child::guarded(id)?;
        let ((commands, inbox), (is_alive, reaped)) = (mpsc::channel(), mpsc::channel());
        let ((outbox, replies), (start, starts)) = (mpsc::sync_channel(1), mpsc::channel());
        detach(move || read_replies(stdout, &outbox))?;
        detach(move || drain(stderr, &start))?;
        detach(move || {
            write_commands(solver, inbox);
            drop(is_alive);
        })?;
        Ok(Self { child, commands: Some(commands), reaped, replies, stderr: starts })
    }

    /// Never blocks.
    pub fn tell(&self, text: &str) {
        if let Some(commands) = &self.commands {
            let _ = commands.send([text, "\n"].concat());
        }
    }

    /// The solver stands still whenever the budget's turn is over.
    pub fn ask(&mut self, command: &str, budget: &Budget) -> Result<Reply> {
        self.tell(command);
        let mut exit: Option<Instant> = None;
        // Something that the solver has started may hold its output open after it.
        while exit.is_none_or(|exit| exit.elapsed() < EXIT_PATIENCE) {
            budget.poll_pausing(|| self.child.pause())?;
            match self.replies.recv_timeout(POLL) {
                Ok(reply) => return Ok(reply),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            exit = exit.or_else(|| self.child.has_exited().then(Instant::now));
        }
        Ok(Err(self.cause_of_death()))
    }

    fn cause_of_death(&mut self) -> SolverFault {
        let start = Instant::now();
        while !self.child.has_exited() && start.elapsed() < EXIT_PATIENCE {
            thread::sleep(POLL);
        }
        let exited = self.child.has_exited();
        let status = match self.child.end() {
            Some(status) if exited => status.to_string(),
            _ => "it closed its output".to_owned(),
        };
        let said = reply::excerpt(&self.stderr.recv_timeout(EXIT_PATIENCE).unwrap_or_default());
        SolverFault::Died {
            status,
            stderr: if said.is_empty() { said } else { format!(": {said}") },
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.end();
        self.commands = None;
        let _ = self.reaped.recv_timeout(EXIT_PATIENCE);
    }
}

fn detach(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    thread::Builder::new().stack_size(256 << 10).spawn(work).map(drop)
}

fn write_commands(mut solver: rsmt2::Solver<()>, commands: Receiver<String>) {
    for text in commands {
        // A failed write means that the solver is gone, which the next reply shows.
        let _ = solver.write_all(text.as_bytes()).and_then(|()| solver.flush());
    }
}

fn read_replies(stdout: File, replies: &SyncSender<Reply>) {
    let mut stdout = BufReader::new(stdout);
    while reply::next(&mut stdout).transpose().is_some_and(|reply| replies.send(reply).is_ok()) {}
}

fn drain(mut stderr: File, start: &Sender<Vec<u8>>) {
    let mut kept = Vec::new();
    let _ = Read::by_ref(&mut stderr).take(STDERR_KEPT).read_to_end(&mut kept);
    let _ = start.send(kept);
    let _ = io::copy(&mut stderr, &mut io::sink());
}
