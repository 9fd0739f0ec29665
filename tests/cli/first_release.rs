//! What worked with release 0.1.0 keeps working. Nothing here or in tests/first-release may be
//! changed to make a later release pass.

use std::collections::BTreeSet;
use std::error::Error as StdError;
use std::fmt::{Debug, Display};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use mhpda2smt::{Block, Check, Error, ErrorKind, Model, Options, Scope, Verdict, Witness};
use serde_json::Value;

use crate::support::{ROOT, Run, program, shell};

fn folder() -> PathBuf {
    Path::new(ROOT).join("tests/first-release")
}

/// Later releases may add fields.
fn includes(found: &Value, promised: &Value) -> bool {
    match (found, promised) {
        (_, Value::Null) => true,
        (Value::Object(found), Value::Object(promised)) => promised
            .iter()
            .all(|(key, value)| found.get(key).is_some_and(|found| includes(found, value))),
        (Value::Array(found), Value::Array(promised)) => {
            found.len() == promised.len() && found.iter().zip(promised).all(|(a, b)| includes(a, b))
        }
        _ => found == promised,
    }
}

#[test]
fn commands_give_the_same_statuses_verdicts_and_fields() {
    follow_transcript(&folder());
}

pub fn follow_transcript(folder: &Path) {
    let scratch = tempfile::tempdir().unwrap();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), scratch.path().join(entry.file_name())).unwrap();
    }
    let mut statuses = BTreeSet::new();
    for entry in fs::read_to_string(folder.join("transcript")).unwrap().split("\n$ ").skip(1) {
        let [command, status, lines @ ..] = &entry.lines().collect::<Vec<_>>()[..] else {
            panic!()
        };
        println!("$ {command}");
        let ran = shell(&format!("mhpda2smt {command}")).current_dir(scratch.path()).run();
        let ran = ran.exits(status.parse().unwrap());
        if command.contains("--json") || command.contains("--format json") {
            let promised = lines.iter().map(|line| serde_json::from_str::<Value>(line).unwrap());
            assert!(includes(&ran.json_lines().into(), &promised.collect()), "{}", ran.stdout);
        } else if command.starts_with("run ") || !lines.is_empty() {
            assert_eq!(ran.stdout.lines().collect::<Vec<_>>(), lines);
        }
        statuses.extend(ran.status);
    }
    assert_eq!(statuses, [0, 1, 2, 3].into());
}

#[test]
fn the_exponents_keep_their_names_and_numbers() {
    let text = "grammar G { S -> a S b | c }\ncheck G within d | [a*]^2 c b^n";
    let model = Model::parse(text).unwrap();
    let script = model.checks().next().unwrap().compile(&Options::default()).unwrap();
    for (exponents, answer) in
        [([0, 2, 3, 1, 5], "sat\n"), ([0, 2, 3, 1, 4], "unsat\n"), ([1, 0, 0, 1, 0], "unsat\n")]
    {
        let pins = exponents.iter().zip(1..).map(|(k, i)| format!("(assert (= k{i} {k}))"));
        let pinned = script.replace("(check-sat)", &(pins.collect::<String>() + "(check-sat)"));
        program("z3").arg("-in").feed(pinned).prints(answer);
    }
}

#[test]
fn a_program_against_the_library_still_works() -> Result<(), Error> {
    fn plain<T: Clone + Debug + Send + Sync>() {}
    fn comparable<T: Clone + Debug + Eq + Send + Sync>() {}
    fn copied<T: Copy>() {}
    fn shown<T: Display>() {}
    fn error<T: StdError + Send + Sync + 'static>() {}
    plain::<(Model, Check, Options)>();
    comparable::<(Verdict, Scope, Witness, Block, ErrorKind)>();
    copied::<(Check, Scope, ErrorKind)>();
    shown::<Witness>();
    error::<Error>();

    let model: Model = Model::open(folder().join("wraparound.mh"))?;
    let warnings: &[String] = model.warnings();
    assert!(warnings.is_empty());
    let names: Vec<&str> = model.checks().map(|check: Check| check.name()).collect();
    assert!(names.contains(&"repaired") && model.check("none").is_none());

    let options = Options::default().solver("z3").timeout(Some(Duration::from_secs(60)));
    let check: Check = model.check("out_of_step").unwrap();
    let script: String = check.compile(&options)?;
    assert!(script.contains("(check-sat)"));
    let Verdict::Nonempty(witness) = check.solve(&options.clone().shortest(true))? else {
        panic!()
    };
    let tapes: &[Vec<Block>] = witness.tapes();
    let Block { word, count, .. } = &tapes[0][0];
    let (word, count): (&Vec<String>, &String) = (word, count);
    assert!(witness.to_string().starts_with(&format!("({})^999999 ", word.join(" "))));
    assert_eq!((tapes[0].len(), &count[..]), (3, "999999"));
    assert!(witness.is_replayed() && witness.is_shortest());
    assert_eq!(witness.reached(), Some("receiver_ahead"));

    let repaired = model.check("repaired").unwrap();
    assert_eq!(repaired.solve(&options)?, Verdict::Empty(Scope::Pattern));
    let late = repaired.solve(&options.timeout(Some(Duration::ZERO)))?;
    assert!(matches!(late, Verdict::Unknown(reason) if !String::is_empty(&reason)));
    let stuck = Model::parse("machine M { counter x\n a: x += 2\n reach x == 1 }")?;
    let verdict = stuck.checks().next().unwrap().solve(&Options::default().timeout(None))?;
    assert_eq!(verdict, Verdict::Empty(Scope::All));

    let kinds = ["check H", "automaton A { heads 99999999999; start p; accept p }"]
        .map(|text| Model::parse(text).unwrap_err().kind());
    assert_eq!(kinds, [ErrorKind::Input, ErrorKind::NoAnswer]);
    assert!(!kinds.contains(&ErrorKind::Internal));
    Ok(())
}
