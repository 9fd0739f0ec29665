//! Starts a solver under rsmt2, which hides the child's id and its standard error.
//!
//! So rsmt2 starts a launcher. That takes a process group of its own, prints its id, waits for a
//! line, and then becomes the solver. If we die before that line, no solver starts.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::{env, process};

use itertools::Itertools;
use rsmt2::SmtConf;
use rustix::fs::Access;
use rustix::process::Pid;

pub type Dialogue = BufReader<rsmt2::Solver<()>>;

/// A shell cannot leave its process group. Perl comes first, because its group stays in our
/// session, where the system ends a paused solver even if we are killed outright.
const GROUP_MAKERS: [&[&str]; 2] = [&["perl", "-e", "setpgrp; exec @ARGV", "--"], &["setsid"]];

/// `$0` is the solver's path in octal escapes, as rsmt2 takes only UTF-8.
const SCRIPT: &str = r#"echo $$ && read -r mode || exit
case $mode in *unheard*) exec 2>/dev/null ;; esac
case $mode in *unfed*) exec </dev/null ;; esac
exec "$(printf "$0")" "$@""#;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Input {
    Commands,
    Nothing,
}

pub struct Launcher {
    pub dialogue: Dialogue,
    pub id: Pid,
    /// Second ends of the pipes that rsmt2 holds, where the system offers them.
    pub stdout: Option<File>,
    pub stderr: Option<File>,
    /// Sending this starts the solver.
    pub go: String,
}

impl Launcher {
    pub fn start(solver: &Path, arguments: &[String], input: Input) -> io::Result<Self> {
        let escapes = runnable(solver)?.as_os_str().as_bytes().iter().map(octal).join("");
        let shell = ["/bin/sh", "-c", SCRIPT, &escapes].map(str::to_owned);
        let mut words = group_maker().into_iter().chain(shell).chain(arguments.iter().cloned());
        // The one style that adds no arguments and sends no commands.
        let mut conf = SmtConf::yices_2(words.next().unwrap_or_default());
        for word in words {
            conf.option(word);
        }
        let failure = |error: rsmt2::errors::Error| io::Error::other(error.iter().join(": "));
        let mut dialogue = BufReader::new(conf.spawn(()).map_err(failure)?);
        let mut line = String::new();
        dialogue.read_line(&mut line)?;
        let id = line.trim().parse().ok().filter(|&id| id > 1).and_then(Pid::from_raw);
        let id = id.ok_or_else(|| io::Error::other("its launcher failed"))?;
        let (stdout, stderr) = (tap(id, 1), tap(id, 2));
        let unheard = if stderr.is_none() { "unheard" } else { "" };
        let unfed = if input == Input::Nothing { "unfed" } else { "" };
        Ok(Self { dialogue, id, stdout, stderr, go: format!("{unheard} {unfed}\n") })
    }
}

fn octal(byte: &u8) -> String {
    format!("\\{byte:03o}")
}

/// The shell's own refusal would look like a solver's death.
fn runnable(command: &Path) -> io::Result<PathBuf> {
    let path = if is_bare(command) { on_search_path(command) } else { Some(command.to_owned()) };
    let path = path.ok_or(ErrorKind::NotFound)?;
    rustix::fs::access(&path, Access::EXEC_OK)?;
    if path.is_dir() { Err(ErrorKind::IsADirectory.into()) } else { Ok(path) }
}

fn group_maker() -> Vec<String> {
    let found = GROUP_MAKERS.iter().find_map(|words| {
        let usual = ["/usr/bin", "/bin"].map(|folder| Path::new(folder).join(words[0]));
        let path = usual.into_iter().find(|path| is_executable(path));
        let path = path.or_else(|| on_search_path(words[0].as_ref()))?;
        Some([path.to_str()?].iter().chain(&words[1..]).map(|&word| word.to_owned()).collect())
    });
    found.unwrap_or_default()
}

fn tap(id: Pid, descriptor: u8) -> Option<File> {
    // A `/proc` of another namespace numbers other processes.
    let is_ours = fs::read_link("/proc/self").ok()? == Path::new(&process::id().to_string());
    is_ours.then(|| File::open(format!("/proc/{}/fd/{descriptor}", id.as_raw_nonzero())).ok())?
}

/// Whether it is a name without any folder, which is looked for on `PATH`.
pub fn is_bare(command: &Path) -> bool {
    !command.as_os_str().as_bytes().contains(&b'/')
}

pub fn on_search_path(command: &Path) -> Option<PathBuf> {
    let folders = env::var_os("PATH").filter(|_| is_bare(command))?;
    env::split_paths(&folders).map(|folder| folder.join(command)).find(|path| is_executable(path))
}

pub fn is_executable(path: &Path) -> bool {
    path.is_file() && rustix::fs::access(path, Access::EXEC_OK).is_ok()
}
