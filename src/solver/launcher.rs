//! Starts a solver under rsmt2, which hides the child's id and reads only when it does not write.
//!
//! So rsmt2's command is a script of a few lines. It sends its output to two named pipes, prints
//! its id, and becomes the solver. Script and pipes lose their names as soon as they are open.

use std::env;
use std::fs::{self, File, Permissions};
use std::io::{self, BufRead, BufReader, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::{self, Path, PathBuf};

use itertools::Itertools;
use rsmt2::SmtConf;
use rustix::fs::{Access, Mode, OFlags};
use rustix::process::Pid;

/// A file cannot run while it is open for writing, be it in a process that another thread forks.
const ATTEMPTS_IN_A_FOLDER: usize = 3;

/// What the script does before it becomes the solver.
#[derive(Clone, Copy, Default)]
pub struct Setup {
    pub without_input: bool,
    pub most_megabytes: Option<usize>,
}

pub struct Launched {
    pub solver: rsmt2::Solver<()>,
    pub id: Pid,
    pub stdout: File,
    pub stderr: File,
}

/// `configure` gives rsmt2's configuration for a command.
pub fn launch(
    solver: &Path,
    configure: impl Fn(&str) -> SmtConf,
    setup: Setup,
) -> io::Result<Launched> {
    let script = script(&runnable(solver)?, setup);
    let attempt = |folder: &Path| launch_in(folder, &script, &configure);
    attempt(&env::temp_dir()).or_else(|first| {
        // Some systems run nothing from their temporary folder.
        let others = ["XDG_RUNTIME_DIR", "HOME"].into_iter().filter_map(env::var_os).map_into();
        let folders = [env::temp_dir(), "/tmp".into()].into_iter().chain(others);
        (folders.cartesian_product(0..ATTEMPTS_IN_A_FOLDER).find_map(|it| attempt(&it.0).ok()))
            .ok_or_else(|| io::Error::other(format!("no script can run in TMPDIR ({first})")))
    })
}

fn script(solver: &Path, Setup { without_input, most_megabytes }: Setup) -> Vec<u8> {
    let input = if without_input { "</dev/null" } else { "" };
    let limit = most_megabytes.map(|most| format!("ulimit -d {} 2>/dev/null\n", most << 10));
    let start = format!(
        "#!/bin/sh\nexec 3>&1 >\"$0.out\" 2>\"$0.err\" {input}\necho $$ >&3\n{}exec '",
        limit.unwrap_or_default()
    );
    let parts = solver.as_os_str().as_bytes().split(|&byte| byte == b'\'').collect_vec();
    [start.as_bytes(), &parts.join(&br"'\''"[..]), b"' \"$@\" 3>&-\n"].concat()
}

fn launch_in(
    folder: &Path,
    script: &[u8],
    configure: impl Fn(&str) -> SmtConf,
) -> io::Result<Launched> {
    let private = Permissions::from_mode(0o700);
    let mut builder = tempfile::Builder::new();
    let folder = builder.prefix("mhpda2smt").permissions(private.clone()).tempdir_in(folder)?;
    let command = folder.path().join("solver");
    let pipes = ["out", "err"].map(|extension| command.with_extension(extension));
    for pipe in &pipes {
        nix::unistd::mkfifo(pipe, nix::sys::stat::Mode::S_IRWXU)?;
    }
    fs::write(&command, script)?;
    fs::set_permissions(&command, private)?;
    let failure = |error: rsmt2::errors::Error| io::Error::other(error.iter().join(": "));
    let conf = configure(command.to_str().ok_or(ErrorKind::InvalidFilename)?);
    // The script waits for the pipes to be opened, so the commands that rsmt2 opens with arrive.
    let mut solver = conf.spawn(()).map_err(failure)?;
    let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::CLOEXEC;
    let [stdout, stderr] = pipes.map(|pipe| rustix::fs::open(pipe, flags, Mode::empty()));
    let (stdout, stderr) = (File::from(stdout?), File::from(stderr?));
    let mut line = String::new();
    BufReader::new(&mut solver).read_line(&mut line)?;
    let id = line.trim().parse().ok().filter(|&id| id > 1).and_then(Pid::from_raw);
    let id = id.ok_or_else(|| io::Error::other("the script failed"))?;
    for pipe in [&stdout, &stderr] {
        rustix::fs::fcntl_setfl(pipe, OFlags::empty())?;
    }
    Ok(Launched { solver, id, stdout, stderr })
}

/// The shell's own refusal would look like a solver's death.
fn runnable(command: &Path) -> io::Result<PathBuf> {
    let path = if is_bare(command) { on_search_path(command) } else { Some(command.to_owned()) };
    let path = path.ok_or(ErrorKind::NotFound)?;
    rustix::fs::access(&path, Access::EXEC_OK)?;
    if path.is_dir() { Err(ErrorKind::IsADirectory.into()) } else { path::absolute(path) }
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
