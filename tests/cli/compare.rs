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
fn a_side_may_pick_the_reach_lines_of_one_name() {
    let net = "snapshots/import/pm4py.pnml";
    let compare = |rest: &str, text: &str| tool(&format!("compare --json {rest}")).feed(text);
    let words = "grammar G { S -> \"make offer\"* skip_1 }";
    let within = "--within '\"make offer\"* skip_1?'";
    compare(&format!("{net}:Net.final - {within}"), words).exits(0);
    let lines = "machine M { counter x; a: x += 1; reach one: x == 1; reach some: x >= 1 }";
    assert_eq!(compare("-- -:M.one -:M.some", lines).exits(1).json()["accepted_by"], "-:M.some");
    compare(&format!("- {net}:Net.finl"), words).refuses(2, "did you mean `final`?");
}

#[test]
fn one_side_may_accept_by_empty_stack() {
    // By final state it accepts only `a`, and by empty stack only `b`.
    let automaton = "<structure><type>pda</type>
        <state id='0'><initial/></state><state id='1'><final/></state><state id='2'/>
        <transition><from>0</from><to>1</to><read>a</read></transition>
        <transition><from>0</from><to>2</to><read>b</read><pop>Z</pop></transition></structure>";
    let compare = |flags: &str| tool(&format!("compare - - --inclusion {flags}")).feed(automaton);
    compare("--empty-stack").exits(0);
    compare("--empty-stack-for left --within a").exits(0);
    compare("--empty-stack-for left --within b").exits(1);
    compare("--empty-stack-for right --within a").exits(1);
    compare("--empty-stack-for right --within b").exits(0);
    let other = tool("compare - examples/fifo.mh --empty-stack-for right").feed(automaton);
    other.refuses(2, "is for a JFLAP file");
}

#[test]
fn an_unknown_says_how_far_all_words_were_compared() {
    let model = "grammar A { S -> T a T; T -> T T | a T b | b T a | a | eps }
        grammar B { S -> a | a S | b S S | S b S | S S b }";
    let answer = tool("compare - A B --inclusion --limit product=500 --json").feed(model);
    assert!(answer.exits(3).json()["examined_up_to"].is_u64());
}
