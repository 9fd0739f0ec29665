//! What small texts mean.

use itertools::Itertools;

use super::{assert_language, load, model};
use crate::base::{Limits, Names};
use crate::model::Definition;
use crate::syntax::{Overrides, Source, parse, parse_word, print};

const GRAMMAR: &str = "grammar G { S -> a S b | eps }\n";

fn last_line(text: &str) -> String {
    print::model(&model(text)).lines().last().unwrap().to_owned()
}

#[test]
fn keywords_name_states_letters_and_symbols() {
    let text = "automaton check {
        start start; accept accept
        start -> heads   read read, push push pop
        heads -> accept  read where|\"_\", pop pop push, empty
    }";
    assert_language(&model(text), &["read where", "read _"], &["read", "read other"]);
}

#[test]
fn keywords_name_the_parts_of_a_machine() {
    let text = "machine machine {
        counter counter, reach = 1, empty
        channel start, head
        stack stack, push
        start reach
        reach: reach -> empty  counter += 1, start ! start, push push top
        counter -= 1, empty += 2
        stack push x
        start ? start, push pop top
        reach empty, empty start, empty == 2, reach >= 1, nonempty stack, empty push
    }";
    assert_language(&model(text), &["reach _2 _3 _4"], &["reach _2 _3", "reach _3 _4", "_2"]);
}

#[test]
fn keywords_name_letters_and_counts_in_a_check() {
    let check = |text: &str| last_line(&format!("{GRAMMAR}check {text}"));
    assert_eq!(
        check("within: G within where where* (expect a)^not where not > 1 expect empty"),
        r#"check "within": G within "where" "where"* ("expect" a)^"not" where "not" >= 2 expect empty"#
    );
    assert_eq!(check("G within a* b^k1 where k1 == 3"), "check G within a* b* where k2 == 3");
    assert_eq!(check(r#"G within a^"7" b^7"#), r#"check G within a^"7" b^7"#);
}

#[test]
fn quotes_make_letters_in_a_grammar() {
    let grammar = model(r#"grammar G { S -> a S "S" | "eps" | eps }"#);
    assert_language(&grammar, &["a S", r#"a "eps" S"#, ""], &["a", "a a S"]);
}

#[test]
fn eps_is_a_letter_of_a_pattern_only_if_a_language_has_it() {
    let blocks = |text: &str| model(text).checks[0].pattern.as_ref().unwrap().blocks.len();
    assert_eq!(blocks("grammar G { S -> a }\ncheck G within eps"), 0);
    assert_eq!(blocks("machine G { eps: }\ncheck G within eps"), 1);
}

#[test]
fn pushes_and_pops_run_from_left_to_right() {
    let text = "automaton A { start p; accept q; p -> p read a, push x y; p -> q read b, pop y x
        p -> q read c, pop x y }";
    assert_language(&model(text), &["a b"], &["a c", "b"]);
}

#[test]
fn not_binds_tighter_than_and_and_that_tighter_than_or() {
    let languages = "grammar A { S -> a | c }; grammar B { S -> b | c }; grammar C { S -> c }\n";
    let check = |text: &str| model(&format!("{languages}check {text}"));
    assert_language(&check("not A and B or C"), &["b", "c"], &["a", "d"]);
    assert_language(&check("not (A and (B or C))"), &["a", "b", "d"], &["c"]);
}

#[test]
fn comparisons_mean_what_they_say() {
    type Meaning = fn(i32, i32) -> bool;
    let cases: [(&str, Meaning); 8] = [
        ("n < m", |n, m| n < m),
        ("n > m - 1", |n, m| n > m - 1),
        ("-n + 2*m ≤ 1", |n, m| -n + 2 * m <= 1),
        ("n * 2 >= m + m + 1", |n, m| n > m),
        ("3 - (n - m) * 2 == 1", |n, m| n - m == 1),
        ("((n + 1)) != (m)", |n, m| n + 1 != m),
        ("(n == 1 or (m) == 2) and not k1 == k2", |n, m| (n == 1 || m == 2) && n != m),
        ("not n == 1 and m == 1 or n == 3", |n, m| (n != 1 && m == 1) || n == 3),
    ];
    for (text, meaning) in cases {
        let model = model(&format!("{GRAMMAR}check G within a^n b^m where {text}"));
        for (n, m) in (0..4).cartesian_product(0..4) {
            let exponents = vec![n.into(), m.into()].into();
            assert_eq!(model.checks[0].admits(&exponents), meaning(n, m), "{text} at {n}, {m}");
        }
    }
}

#[test]
fn blocks_are_numbered_after_brackets_are_written_out() {
    let text = "automaton A { tapes 2; start p }\ncheck A within [a [b?]^2 [c]^0]^2 | c+, d^n";
    let model = model(text);
    let pattern = model.checks[0].pattern.as_ref().unwrap();
    assert_eq!(print::pattern(pattern, &model.letters), "a b? b? a b? b? | c+, d^n");
    assert_eq!(pattern.tapes, [vec![0..6, 6..7], vec![7..8; 1]]);
}

#[test]
fn only_a_process_that_uses_its_stack_has_one() {
    let model = model("machine M { process P { start p }; process Q { start q; q -> q push x } }");
    let Definition::Machine(machine) = &model.languages.raw[0].definition else { panic!() };
    let names = machine.stacks.keys().map(|stack| machine.stack_name(stack)).collect_vec();
    assert_eq!(names, ["the stack of Q"]);
}

#[test]
fn only_a_single_language_gets_a_check_of_its_own() {
    assert_eq!(model(GRAMMAR).checks[0].name, "check1");
    assert!(model(&format!("{GRAMMAR}grammar H {{ S -> a }}")).checks.is_empty());
    assert!(load("# nothing\n").is_err());
}

fn overridden(check: Option<&str>, within: Option<&str>, constraint: Option<&str>) -> String {
    let text = format!("{GRAMMAR}check first: G within a^n b* where n > 1\ncheck G within b*");
    let [check, within, constraint] = [check, within, constraint].map(|flag| flag.map(Into::into));
    let overrides = Overrides { check, within, constraint, ..Overrides::default() };
    match parse(&Source::new("test.mh", &text), &overrides, &Limits::default()) {
        Ok(loaded) => print::model(&loaded.model).lines().skip(4).join("; "),
        Err(error) => error.to_string(),
    }
}

#[test]
fn flags_replace_parts_of_a_check() {
    assert_eq!(overridden(Some("check2"), None, None), "check check2: G within b*");
    assert_eq!(
        overridden(None, Some("b^n"), None),
        "check first: G within b^n where n >= 2; check G within b^n"
    );
    assert_eq!(overridden(Some("first"), Some("a"), Some(" ")), "check first: G within a");
    assert_eq!(
        overridden(Some("first"), None, Some("k2 == n")),
        "check first: G within a^n b* where k2 == n"
    );
}

#[test]
fn errors_in_flags_point_into_the_flag() {
    assert!(overridden(None, Some("a* )"), None).contains("--> --within:1:4"));
    assert!(overridden(None, None, Some("k1 > m")).contains("--> --where:1:6"));
    assert!(overridden(None, Some(""), None).contains("expected a letter"));
    assert!(overridden(Some("frist"), None, None).contains("did you mean `first`?"));
}

#[test]
fn a_word_has_fixed_counts() {
    let mut letters = Names::default();
    let mut read = |text| {
        let words = parse_word(text, &mut letters, &Limits::default()).ok()?;
        Some(words.iter().map(|word| print::nested(word, &letters)).join(", "))
    };
    assert_eq!(read("load^1000 go c^0 (a b)^7, eps").unwrap(), "load^1000 go (a b)^7, eps");
    for nested in ["(a b^5000 c)^3000", "((a^(2*@1 - @2 + 1))^(@1))^7", "(a (b^(@2) c)^1)"] {
        assert_eq!(read(nested).unwrap(), nested);
    }
    for bad in ["(a^(3 - @1))^5", "(a^@2)^5", "a^@1", "(a^n)^2", "(a^(@1*@1))^2", "(a*)"] {
        assert_eq!(read(bad), None, "{bad}");
    }
    assert_eq!([read("a*"), read("a^n"), read("a | b")], [None, None, None]);
}
