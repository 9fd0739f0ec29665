//! No fault of a solver yields a verdict, a panic or a hang, and no solver outlives us.

use std::fs;
use std::os::unix::fs::symlink;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, Command};
use std::thread::sleep;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use tempfile::NamedTempFile;

use crate::support::{ROOT, Ran, Run, program, tool};

const DEEP: &str = "solve examples/counters.mh --check deep --json";

fn stand_in(arguments: &str, fault: &str) -> Command {
    let mut command = tool(arguments);
    command.args(["--solver", "tests/stand-in"]).env("FAULT", fault);
    command
}

#[track_caller]
fn assert_unknown(ran: Ran, reason: &str) {
    let line = ran.exits(3).says(reason).json();
    assert_eq!(line["verdict"], "unknown");
    assert!(line["reason"].as_str().unwrap().contains(reason), "{line}");
}

/// The bound only keeps a broken build from hanging the tests.
#[track_caller]
fn eventually(what: &str, holds: impl Fn() -> bool) {
    let held = (0..6000).any(|_| {
        sleep(Duration::from_millis(10));
        holds()
    });
    assert!(held, "{what}");
}

fn is_in_state(id: &str, state: char) -> bool {
    let stat = fs::read_to_string(format!("/proc/{id}/stat"));
    stat.is_ok_and(|stat| stat.contains(&format!(") {state} ")))
}

/// A process that has ended may wait a while for its new parent to reap it.
#[track_caller]
fn assert_all_end(ids: &NamedTempFile) {
    for id in fs::read_to_string(ids).unwrap().split_whitespace() {
        let pid = Pid::from_raw(id.parse().unwrap()).unwrap();
        eventually("the solver ends", || {
            rustix::process::test_kill_process(pid).is_err() || is_in_state(id, 'Z')
        });
    }
}

#[test]
fn a_missing_solver_says_how_to_get_one() {
    assert_unknown(tool(DEEP).args(["--solver", "/no/such/solver"]).run(), "apt-get install z3");
    let mut bare = tool(DEEP);
    bare.env("PATH", "").env_remove("MHPDA2SMT_Z3").env_remove("MHPDA2SMT_CVC5");
    assert_unknown(bare.run(), "apt-get install z3");
    assert_unknown(tool(DEEP).args(["--solver", "./LICENSE"]).run(), "could not be started");
    tool(DEEP).env("MHPDA2SMT_Z3", "/no/such/z3").run().exits(0).says("/no/such/z3 was not found");
}

#[test]
fn each_fault_is_named() {
    let cases = [
        ("dies", "(exit status: 7): out of memory"),
        ("crashes", "signal: 9"),
        ("leaves-a-child", "ended without an answer"),
        ("closes-output", "closed its output"),
        ("floods-stdout", "cannot be read"),
        ("error-then-sat", "an open ( here"),
        ("error-then-unsat", "unknown constant"),
        ("unknown", "answered `unknown`"),
        ("prefix", "cannot be read"),
        ("unbalanced", "cannot be read"),
        ("unfinished", "cannot be read"),
        ("not-ascii", "cannot be read"),
        ("broken-values", "cannot be read"),
        ("negative-values", "do not satisfy"),
        ("wrong-values", "do not satisfy"),
    ];
    for (fault, reason) in cases {
        assert_unknown(stand_in(DEEP, fault).run(), reason);
    }
}

#[test]
fn a_wrong_model_is_caught_when_its_word_is_too_long_to_replay() {
    // The values fit the pattern, and the second formula has a quantifier.
    for check in ["G", "not Same"] {
        let model = format!(
            "grammar G {{ S -> a S b b | eps }}
             grammar Same {{ S -> a S b S | b S a S | eps }}
             check {check} within a* b* a* b*"
        );
        let ran = stand_in("solve - --json --limit replay=1", "huge-wrong-values").feed(model);
        assert_unknown(ran, "do not satisfy");
    }
}

#[test]
fn a_faulty_solver_misleads_no_search() {
    let model = |goal| format!("machine M {{ counter x; up: x += 2; reach x == {goal} }}");
    for fault in ["dies", "error-then-unsat", "unknown", "wrong-values", "huge-wrong-values"] {
        for (goal, wrong) in [(2_000_000_000, "empty"), (2_000_000_001, "nonempty")] {
            let ran = stand_in("solve - --json --timeout 0.3", fault).feed(model(goal));
            assert!(matches!(ran.status, Some(0 | 3)), "{fault}: {ran:?}");
            assert_ne!(ran.json()["verdict"], wrong, "{fault}");
        }
    }
}

#[test]
fn a_named_solver_is_asked_however_simple_the_formula() {
    let model = "grammar G { S -> a }\ncheck G within a a";
    assert_unknown(stand_in("solve - --json", "dies").feed(model), "out of memory");
}

#[test]
fn a_talkative_solver_is_heard_out() {
    assert_eq!(stand_in(DEEP, "talks-then-solves").run().exits(0).json()["verdict"], "nonempty");
}

#[test]
fn a_solver_is_known_under_another_name() {
    let folder = tempfile::tempdir().unwrap();
    for solver in ["z3", "cvc5"] {
        let path = program("sh").args(["-c", "command -v $0", solver]).run().exits(0).stdout;
        let link = folder.path().join(format!("my prover {}", solver.len()));
        symlink(path.trim(), &link).unwrap();
        tool(DEEP).arg("--solver").arg(link).run().exits(0);
    }
}

#[test]
fn the_sound_solver_wins_the_race_and_the_loser_ends() {
    for fault in ["hangs", "dies", "wrong-values", "error-then-unsat"] {
        let ids = NamedTempFile::new().unwrap();
        let mut command = tool(DEEP);
        command.env("MHPDA2SMT_Z3", Path::new(ROOT).join("tests/stand-in"));
        let line = command.env("FAULT", fault).env("IDS", ids.path()).run().exits(0).json();
        assert_eq!(line["witness"]["replayed"], true);
        assert_all_end(&ids);
    }
}

#[test]
fn the_deadline_ends_the_solver() {
    for fault in ["hangs", "ignores-signals", "floods-stderr"] {
        let ids = NamedTempFile::new().unwrap();
        let ran = stand_in(DEEP, fault).args(["--timeout", "0.5"]).env("IDS", ids.path()).run();
        assert_unknown(ran, "time limit of 0.5 s");
        assert_all_end(&ids);
    }
}

#[test]
fn the_deadline_bounds_compiling() {
    let large = "examples/palindrome_copy.mh --check odd --within '[(0 1)* (1 0)* \"&\"*]^300'";
    tool(&format!("{large} --timeout 0.01")).run().refuses(3, "time limit");
    assert_unknown(tool(&format!("solve {large} --timeout 0.01 --json")).run(), "time limit");
}

#[test]
fn a_solver_that_complains_at_every_line_does_not_block_us() {
    let large = "solve examples/counters.mh --check deep --json --within '[load* go* shift*]^60'";
    assert_unknown(stand_in(large, "floods-errors").run(), "no such command");
}

#[test]
fn a_solver_is_shown_as_it_was_named() {
    let mut command = tool(DEEP);
    command.args(["--solver", "./tests/stand-in"]).env("FAULT", "dies");
    assert_unknown(command.run(), "the solver ./tests/stand-in ended");
}

/// `solve` as a shell starts a job, once two solvers run. Also gives their ids.
fn job_with_two_solvers(fault: &str) -> (Child, NamedTempFile, Vec<String>) {
    let ids = NamedTempFile::new().unwrap();
    let mut command = stand_in("solve examples/fifo.mh --jobs 2", fault);
    let child = command.env("IDS", ids.path()).process_group(0).spawn().unwrap();
    let started = || fs::read_to_string(&ids).unwrap().lines().map(str::to_owned).collect();
    eventually("two solvers start", || Vec::len(&started()) == 2);
    let started = started();
    (child, ids, started)
}

#[test]
fn a_signal_ends_every_solver_even_a_paused_one() {
    let signals = [(Signal::INT, false), (Signal::TERM, false), (Signal::TERM, true)];
    for (signal, is_paused) in signals.into_iter().chain([(Signal::KILL, true)]) {
        let (child, ids, solvers) = job_with_two_solvers("ignores-signals");
        for id in solvers.iter().filter(|_| is_paused) {
            kill_process(Pid::from_raw(id.parse().unwrap()).unwrap(), Signal::STOP).unwrap();
            eventually("the solver stops", || is_in_state(id, 'T'));
        }
        kill_process(Pid::from_child(&child), signal).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.signal(), Some(signal.as_raw()));
        assert_eq!(output.stdout, b"");
        assert_all_end(&ids);
    }
}

#[test]
fn the_terminals_signals_reach_the_solvers() {
    let (mut child, ids, solvers) = job_with_two_solvers("hangs");
    for (signal, state) in [(Signal::TSTP, 'T'), (Signal::CONT, 'S')] {
        kill_process_group(Pid::from_child(&child), signal).unwrap();
        eventually("the solvers follow", || solvers.iter().all(|id| is_in_state(id, state)));
    }
    kill_process_group(Pid::from_child(&child), Signal::TERM).unwrap();
    child.wait().unwrap();
    assert_all_end(&ids);
}

#[test]
fn starting_a_solver_leaves_no_file_and_needs_no_particular_folder() {
    let folder = tempfile::tempdir().unwrap();
    for temporary in [folder.path(), "/no/such/folder".as_ref()] {
        let mut command = tool(DEEP);
        command.env("TMPDIR", temporary).env("LC_ALL", "no_SUCH.locale").run().exits(0);
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}
