//! Output is whole or absent.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Run, shell, tool};

#[test]
fn a_file_is_replaced_through_its_link_and_keeps_its_mode() {
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("old.smt2"), folder.path().join("link"));
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, Permissions::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    tool("examples/fifo.mh -o").arg(&link).run().exits(0).prints("");
    tool("examples/fifo.mh").run().prints(&fs::read_to_string(&file).unwrap());
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert!(link.is_symlink());
}

#[test]
fn a_failure_leaves_the_old_file_and_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("old.smt2");
    fs::write(&file, "old").unwrap();
    let second_fails =
        "grammar G { S -> a S b | eps }\ncheck G within a\ncheck G within [a* b*]^40";
    tool("- --limit product=100").feed(second_fails).refuses(3, "size limit");
    tool("- --limit product=100 -o").arg(&file).feed(second_fails).refuses(3, "size limit");
    // A limit on the size of files fails a write as a full disk does.
    let mut full = shell("ulimit -f 1; mhpda2smt examples/three_counts.mh -o \"$OUT\"");
    full.env("OUT", &file).run().refuses(2, "cannot write");
    assert_eq!(fs::read_to_string(&file).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn the_model_is_never_overwritten() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "grammar G { S -> a }").unwrap();
    tool("-o").args([file.path(); 2]).run().refuses(2, "would overwrite the model");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let cases = [
        ("examples/fifo.mh", 0),
        ("import examples/fifo.mh", 0),
        ("run examples/fifo.mh Queue", 0),
        ("completions bash", 0),
        ("man", 0),
        ("--help", 0),
        ("compare examples/three_counts.mh Left Abc --within c", 1),
        ("solve examples/fifo.mh", 141),
    ];
    for (arguments, status) in cases {
        let (_, closed) = io::pipe().unwrap();
        assert_eq!(tool(arguments).stdout(closed).run().exits(status).stderr, "", "{arguments}");
    }
    let (_, closed) = io::pipe().unwrap();
    tool("missing.mh").stderr(closed).run().exits(2);
}

#[test]
fn a_signal_removes_the_draft() {
    let model = "machine M { counter x; for i in 1..3000 { a[i]: x += i }; reach x == 7 }";
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, model).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let names = || fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name());
    let has_draft = || names().any(|name| name != "out.smt2");
    let is_interrupted = |_| {
        let mut command = tool("-o");
        let mut child =
            command.arg(folder.path().join("out.smt2")).arg(file.path()).spawn().unwrap();
        while !has_draft() && child.try_wait().unwrap().is_none() {}
        if child.try_wait().unwrap().is_none() {
            kill_process(Pid::from_child(&child), Signal::INT).unwrap();
        }
        child.wait().unwrap().signal() == Some(Signal::INT.as_raw())
    };
    assert!((0..20).any(is_interrupted));
    assert!(!has_draft());
}
