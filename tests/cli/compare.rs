//! `compare` on two files.

use crate::support::{Run, tool};

const GRAMMAR: &str = "snapshots/import/grammar.jff";

#[test]
fn files_of_two_formats_share_their_letters_by_name() {
    let compare = |text: &str| tool(&format!("compare - {GRAMMAR} --json --trace")).feed(text);
    let same = compare("grammar G { S -> T 1; T -> 0 S | 0 }\ncheck Nonsense").exits(0).json();
    assert_eq!((&same["left"], &same["scope"]), (&"-".into(), &"all".into()));
    let other = compare("grammar G { S -> T 1; T -> 0 }").exits(1).json();
    assert_eq!(other["accepted_by"], GRAMMAR);
    let [derivation] = &other["witness"]["derivations"].as_array().unwrap()[..] else { panic!() };
    assert_eq!(derivation["language"], GRAMMAR);
    assert_eq!(derivation["steps"][1]["rule"], "T -> 0 S 1");
}

#[test]
fn a_machine_keeps_its_labels_beside_another_file() {
    let machine = "machine M { counter x; start p; 1: q -> q x -= 1; 0: p -> p x += 1; reach q }";
    let found = tool(&format!("compare {GRAMMAR} - --within '0 1' --json")).feed(machine);
    assert_eq!(found.exits(1).json()["accepted_by"], GRAMMAR);
    let machine = "machine M { counter x; 1: x -= 1; 0: x += 1; reach x == 0 }";
    tool(&format!("compare {GRAMMAR} - --within '0+ 1*'")).feed(machine).exits(0);
}

#[test]
fn a_name_picks_among_several_languages() {
    let file = "examples/three_counts.mh";
    let compare = |rest: String| tool(&format!("compare {rest} --within 'a* b* c*'")).run();
    compare(format!("{file}:Abc {file}:Left --inclusion")).exits(0);
    compare(format!("{file}:Left {file}:Abc --inclusion")).exits(1);
    compare(format!("{file} {GRAMMAR}")).refuses(2, "as in `examples/three_counts.mh:");
    compare(format!("{GRAMMAR} {file}:Lfet")).refuses(2, "no language called `Lfet`");
    compare(format!("{GRAMMAR} Grammar")).refuses(2, "give a second language");
    compare(format!("{GRAMMAR} absent.jff")).refuses(2, "cannot read absent.jff");
    compare(format!("{GRAMMAR} examples/two_tapes.mh")).refuses(2, "the same number of tapes");
}

#[test]
fn an_unknown_says_how_far_all_words_were_compared() {
    let model = "grammar A { S -> T a T; T -> T T | a T b | b T a | a | eps }
        grammar B { S -> a | a S | b S S | S b S | S S b }";
    let answer = tool("compare - A B --inclusion --limit product=500 --json").feed(model);
    assert!(answer.exits(3).json()["examined_up_to"].is_u64());
}
