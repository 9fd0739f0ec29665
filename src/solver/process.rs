//! A running solver that cannot block us.
//!
//! rsmt2's `Solver` holds the dialogue. Its calls block, so it has a thread of its own, and
//! whoever waits for a reply watches the budget and the process meanwhile.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;
use std::process::ExitStatus;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::group::{Group, detach};
use super::launcher::{Dialogue, Input, Launcher};
use super::reply;
use crate::base::{Budget, Result, SolverFault};

/// How often the budget is consulted while waiting. A reply wakes us at once.
pub const POLL: Duration = Duration::from_millis(2);
/// How long a process that has closed its output may take to exit and say why.
const LAST_WORDS: Duration = Duration::from_millis(200);
const STDERR_KEPT: u64 = 2000;

pub type Reply = std::result::Result<String, SolverFault>;

enum Request {
    Tell(String),
    Ask(String),
}

/// Set while commands without a reply are written. rsmt2 does not read then.
#[derive(Clone, Default)]
struct Telling(Arc<Mutex<bool>>);

impl Telling {
    fn lock(&self) -> MutexGuard<'_, bool> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Process {
    group: Group,
    /// Closing it lets rsmt2 reap the solver.
    requests: Option<Sender<Request>>,
    /// `None` is the end of the solver's output.
    replies: Receiver<Option<Reply>>,
    telling: Telling,
    stdout: Option<File>,
    stderr: Receiver<Vec<u8>>,
}

impl Process {
    pub fn spawn(path: &Path, arguments: &[String], input: Input) -> io::Result<Self> {
        let Launcher { dialogue, id, stdout, stderr, go } =
            Launcher::start(path, arguments, input)?;
        let (complaint, complaints) = mpsc::channel();
        if let Some(mut stderr) = stderr {
            detach(move || {
                let mut start = Vec::new();
                let _ = Read::by_ref(&mut stderr).take(STDERR_KEPT).read_to_end(&mut start);
                let _ = complaint.send(start);
                let _ = io::copy(&mut stderr, &mut io::sink());
            })?;
        }
        let ((requests, inbox), (outbox, replies)) = (mpsc::channel(), mpsc::channel());
        let telling = Telling::default();
        let shared = telling.clone();
        detach(move || converse(dialogue, &inbox, &outbox, &shared))?;
        let (group, requests) = (Group::led_by(id), Some(requests));
        let process = Self { group, requests, replies, telling, stdout, stderr: complaints };
        process.request(Request::Tell(go));
        Ok(process)
    }

    fn request(&self, request: Request) {
        if let Some(requests) = &self.requests {
            let _ = requests.send(request);
        }
    }

    /// Never blocks.
    pub fn tell(&self, commands: &str) {
        self.request(Request::Tell([commands, "\n"].concat()));
    }

    /// The solver stands still whenever the budget's turn is over.
    pub fn ask(&mut self, command: &str, budget: &Budget) -> Result<Reply> {
        self.request(Request::Ask([command, "\n"].concat()));
        let mut status = None;
        loop {
            budget.check_time_pausing(|| self.group.pause())?;
            match self.replies.recv_timeout(POLL) {
                Ok(Some(reply)) => return Ok(reply),
                Err(RecvTimeoutError::Timeout) => {}
                _ => return Ok(Err(self.obituary(status))),
            }
            if let Some(fault) = self.interruption() {
                return Ok(Err(fault));
            }
            // Something that it started may still hold the pipe open.
            if status.is_none() && self.group.leader_has_exited() {
                status = self.group.end();
            }
        }
    }

    /// What the solver says unasked. Left unread, it would stop the solver from reading on.
    fn interruption(&self) -> Option<SolverFault> {
        let telling = self.telling.lock();
        let stdout = self.stdout.as_ref().filter(|_| *telling)?;
        let waiting = rustix::io::ioctl_fionread(stdout).ok()?;
        let said = reply::next(&mut BufReader::new(stdout.take(waiting))).transpose()?;
        Some(said.map_or_else(|fault| fault, reply::unreadable))
    }

    fn obituary(&mut self, known: Option<ExitStatus>) -> SolverFault {
        let start = Instant::now();
        while !self.group.leader_has_exited() && start.elapsed() < LAST_WORDS {
            thread::sleep(POLL);
        }
        let exited = self.group.leader_has_exited();
        let status = match known.or(self.group.end()) {
            Some(status) if exited => status.to_string(),
            _ => "it closed its output".to_owned(),
        };
        let said = reply::excerpt(&self.stderr.recv_timeout(LAST_WORDS).unwrap_or_default());
        SolverFault::Died {
            status,
            stderr: if said.is_empty() { said } else { format!(": {said}") },
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.group.end();
        self.requests = None;
        // Once the thread is done, no zombie is left.
        while self.replies.recv_timeout(LAST_WORDS).is_ok() {}
    }
}

fn converse(
    mut dialogue: Dialogue,
    requests: &Receiver<Request>,
    replies: &Sender<Option<Reply>>,
    telling: &Telling,
) {
    for request in requests {
        let (Request::Tell(text) | Request::Ask(text)) = &request;
        let is_question = matches!(request, Request::Ask(_));
        *telling.lock() = !is_question;
        let solver = dialogue.get_mut();
        // A failed write means that the solver is gone, which the next reply shows.
        let _ = solver.write_all(text.as_bytes()).and_then(|()| solver.flush());
        if is_question {
            let _ = replies.send(reply::next(&mut dialogue).transpose());
        }
    }
}
