//! Tests of all formats. To add a case, add a file to `snapshots/import` or `snapshots/errors`.

mod files;
mod horn;
mod jflap;
mod kmc;
mod pnml;
mod spec;

use super::{Format, Options, load};
use crate::base::{Limit, Limits};
use crate::model::Model;
use crate::syntax::tests::assert_language;
use crate::syntax::{Overrides, Source};

/// The content tells the format.
fn model(text: &str, options: &Options) -> Model {
    let loaded = load(&Source::new("-", text), options, &Overrides::default(), &Limits::default());
    loaded.unwrap_or_else(|error| panic!("{error}\n{text}")).model
}

#[test]
fn covenant_asks_for_the_intersection() {
    let both = model(include_str!("../../../snapshots/import/brackets.cfg"), &Options::default());
    assert_language(&both, &["S", r#"S "(" ")""#], &["", "S S", r#""(" ")""#, r#"S "(""#]);
}

#[test]
fn jflap_has_the_top_of_the_stack_on_the_left() {
    let text = include_str!("../../../snapshots/import/nested.jff");
    let plain = Options::default();
    assert_language(&model(text, &plain), &["", "(a b)^2 c^2"], &["a b", "a c", "a b c c"]);
    let turned = text.replace("<pop>x$</pop>", "<pop>$x</pop>");
    assert_language(&model(&turned, &plain), &[""], &["a b c"]);
}

#[test]
fn jflap_accepts_by_empty_stack_on_request() {
    let text = "<structure><type>pda</type><state id='0'><initial/><final/></state>
        <transition><from>0</from><to>0</to><read>a</read><push>Z</push></transition>
        <transition><from>0</from><to>0</to><read>b</read><pop>Z</pop></transition></structure>";
    assert_language(&model(text, &Options::default()), &["", "a", "b"], &["b b"]);
    let by_stack = model(text, &Options { empty_stack: true, ..Options::default() });
    assert_language(&by_stack, &["b", "a b b", "b a b"], &["", "a b", "b a"]);
}

#[test]
fn deep_xml_does_not_overflow_the_stack() {
    let source = Source::new("deep.jff", &("<a>".repeat(200_000) + &"</a>".repeat(200_000)));
    let loaded = load(&source, &Options::default(), &Overrides::default(), &Limits::default());
    assert!(loaded.unwrap_err().to_string().contains("no JFLAP file"));
}

#[test]
fn the_extension_goes_before_the_content() {
    assert_eq!(Format::of(&Source::new("NET.SPEC", "<")), Format::Spec);
    assert_eq!(Format::of(&Source::new("net.spec.GZ", "<")), Format::Spec);
    assert_eq!(Format::of(&Source::new("net.txt", "# a net\nvars x")), Format::Spec);
}

fn jflap(kind: &str, read: &str) -> String {
    format!(
        "<structure><type>{kind}</type><state id='0'><initial/></state><state id='1'><final/></state>
        <transition><from>0</from><to>1</to><read>{read}</read></transition></structure>"
    )
}

#[test]
fn jflap_reads_one_letter_of_a_range_in_a_finite_automaton() {
    let read = |kind, label| model(&jflap(kind, label), &Options::default());
    let row = r#""[" 0 "-" 9 "]""#;
    assert_language(&read("fa", "[0-9]"), &["0", "4", "9"], &["", "a", "0 9", row]);
    assert_language(&read("fa", "x[a-cA-Z]"), &["a", "c"], &["d", "A", "x a"]);
    assert_language(&read("fa", "[9-0]"), &[], &["", "0", "9"]);
    assert_language(&read("fa", "["), &[r#""[""#], &[""]);
    assert_language(&read("fa", "0-9"), &[r#"0 "-" 9"#], &["4"]);
    assert_language(&read("pda", "[0-9]"), &[row], &["4"]);
}

#[test]
fn jflap_ranges_are_measured_before_they_are_written_out() {
    let mut limits = Limits::default();
    limits.set(Limit::Expansion, 9);
    let source = Source::new("a.jff", &jflap("fa", "[0-9]"));
    let loaded = load(&source, &Options::default(), &Overrides::default(), &limits);
    assert!(loaded.unwrap_err().to_string().ends_with("a.jff:2:45"));
}

#[test]
fn covenant_names_end_only_at_spaces_and_punctuation_of_rules() {
    let text = r#"( <e>->[main.1 f(x)"c",]; main.1 -> ["a" <e>]; f(x) -> ["b"] )"#;
    assert_language(&model(text, &Options::default()), &["", "a b c"], &["a b", "b c"]);
}
