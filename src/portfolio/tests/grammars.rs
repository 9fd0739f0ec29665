//! What the engines on grammars are for.

use super::support::finding;
use crate::engine::interface::Finding;

#[track_caller]
fn proves(engine: &str, inner: &str, outer: &str) {
    let text = format!("grammar A {{ {inner} }}\ngrammar B {{ {outer} }}\ncheck A and not B");
    let found = finding(engine, &text);
    assert!(matches!(found, Finding::Proof(_)), "{found:?}");
}

#[test]
fn each_method_proves_what_it_is_for() {
    let (ambiguous, climbing) = ("E -> E p E | o E c | n", "E -> o E c R | n R; R -> p E R | eps");
    proves("korenjak-hopcroft", ambiguous, climbing);
    proves("korenjak-hopcroft", climbing, ambiguous);
    let unmatched = "S -> D | D a S; D -> a D b D | eps";
    proves("deterministic-product", "S -> T S | a S | eps; T -> a U b; U -> U T | eps", unmatched);
    proves(
        "pushdown-reachability",
        "S -> a S a | b S b | eps",
        "S -> a T | b T | eps; T -> a S | b S",
    );
    let unequal = "S -> A T | T B; T -> a T b | eps; A -> a | A a; B -> b | B b";
    proves("patterns (complete)", "S -> a S b | A | B; A -> a A | a; B -> b B | b", unequal);
    let counting = "S -> a P b S | b N a S | eps; P -> a P b P | eps; N -> b N a N | eps";
    proves("parikh-images (complements)", "S -> a S b S | b S a S | eps", counting);
}

#[test]
fn a_deep_difference_lies_on_a_recursion() {
    let found = finding(
        "patterns (cycles)",
        "grammar All { S -> o S c | S p S | n }
         machine Deep { counter x; o: x += 1; c: x += 0; p: x += 0; n: x += 0; reach x == 5000 }
         grammar Never { S -> p }
         check All and Deep and not Never",
    );
    assert!(matches!(found, Finding::Witness { .. }), "{found:?}");
}

#[test]
fn a_drawn_witness_is_shrunk() {
    let found = finding(
        "sampling",
        "grammar A { S -> x x x T y y y; T -> a T | b }\ngrammar B { S -> x x x T y y y; T -> b | a b }
         check A and not B",
    );
    let Finding::Witness { words } = found else { panic!("{found:?}") };
    assert_eq!(crate::model::pattern::length(&words[0]), 9.into());
}
