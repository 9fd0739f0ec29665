//! Horn clauses: the machine's words are the derivations, as listing them and as z3 tell.

mod random;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::io::Write;
use std::process::Command;

use fastrand::Rng;
use itertools::Itertools;

use super::model;
use crate::base::{Error, Int, Limits};
use crate::import::{Options, Sense, load};
use crate::model::machine::{Action, Value};
use crate::model::{Definition, Expectation, Machine, Model, State};
use crate::syntax::{Overrides, Source, print};
use crate::testing::how_many;
use crate::testing::stepper::Concrete;
use random::Fact;

type Configuration = (State, Vec<Int>);

fn machine(model: &Model) -> &Machine {
    let Definition::Machine(machine) = &model.languages.raw[0].definition else { panic!() };
    machine
}

fn successors(model: &Model, clause: usize, (state, values): &Configuration) -> Vec<Configuration> {
    let machine = machine(model);
    let label = model.letters.find(&format!("c{}", clause + 1));
    let transition = label.map(|label| &machine.transitions[&label]);
    let Some(transition) = transition.filter(|it| it.edge.unwrap().from == *state) else {
        return Vec::new();
    };
    let mut all = vec![Concrete {
        counters: values.clone().into(),
        ..Concrete::initial(machine, 0).remove(0)
    }];
    for action in &transition.actions {
        if let Action::Assign(id, Value::Any) = *action {
            let choose = |(mut next, value): (Concrete, i32)| {
                next.counters[id] = value.into();
                next
            };
            all = all.into_iter().cartesian_product(-3..=3).map(choose).collect();
        }
        all.retain_mut(|now| now.perform(machine, action));
    }
    all.into_iter().map(|end| (transition.edge.unwrap().to, end.counters.raw)).unique().collect()
}

/// Follows all words at once. Tells whether the goal can be derived.
fn assert_same_words(clauses: &random::Clauses, model: &Model) -> bool {
    let (machine, mut known) = (machine(model), HashMap::new());
    let first = Concrete::initial(machine, 0).remove(0);
    let is_goal = |(state, _): &Configuration| {
        Concrete { states: vec![*state].into(), ..first.clone() }.is_goal(machine)
    };
    let start = (
        BTreeSet::<Fact>::from([None]),
        BTreeSet::from([(first.states.raw[0], first.counters.raw.clone())]),
    );
    let (mut seen, mut pending, mut is_derived) = (HashSet::new(), vec![start], false);
    while let Some((facts, configurations)) = pending.pop() {
        for (clause, relation) in clauses.relations.iter().enumerate() {
            // A clause that derives nothing new may have been dropped.
            let is_idle = relation.iter().all(|(body, head)| body.is_some() && body == head);
            if is_idle && model.letters.find(&format!("c{}", clause + 1)).is_none() {
                continue;
            }
            let derived = relation.iter().filter(|(body, _)| facts.contains(body));
            let mut derived: BTreeSet<Fact> = derived.map(|(_, head)| head.clone()).collect();
            let step = |now: &Configuration| {
                known
                    .entry((clause, now.clone()))
                    .or_insert_with(|| successors(model, clause, now))
                    .clone()
            };
            let reached: BTreeSet<_> = configurations.iter().flat_map(step).collect();
            let ends = derived.remove(&None);
            assert_eq!(
                reached.iter().any(is_goal),
                ends,
                "c{}\n{}\n{}",
                clause + 1,
                clauses.text,
                print::model(model)
            );
            is_derived |= ends;
            if seen.insert((derived.clone(), reached.clone())) {
                pending.push((derived, reached));
            }
        }
    }
    is_derived
}

#[test]
fn the_words_are_the_derivations() {
    let rounds = how_many(60);
    let derived = (0..rounds).filter(|&seed| {
        let clauses = random::clauses(&mut Rng::with_seed(seed), true);
        assert_same_words(&clauses, &model(&clauses.text, &Options::default()))
    });
    assert!((rounds / 5..rounds * 9 / 10).contains(&(derived.count() as u64)));
}

#[test]
fn spacer_agrees() {
    let all =
        (1_000..1_025).map(|seed| random::clauses(&mut Rng::with_seed(seed), false)).collect_vec();
    let mut script = tempfile::NamedTempFile::new().unwrap();
    for clauses in &all {
        writeln!(script, "(set-option :fp.engine spacer)\n{}(reset)", clauses.text).unwrap();
    }
    let z3 = std::env::var("MHPDA2SMT_Z3").unwrap_or("z3".to_owned());
    let output = Command::new(z3).args(["-smt2", "-t:2000"]).arg(script.path()).output().unwrap();
    let output = String::from_utf8(output.stdout).unwrap();
    let answers = output.lines().filter(|line| ["sat", "unsat", "unknown"].contains(line));
    let mut decided = 0;
    for (clauses, answer) in all.iter().zip_eq(answers).filter(|(_, answer)| *answer != "unknown") {
        let source = Source::new("-", &clauses.text);
        let read =
            load(&source, &Options::default(), &Overrides::default(), &Limits::default()).unwrap();
        let Sense::SatIf(verdict) = read.claims[0].sense else { panic!() };
        assert_eq!(verdict == Expectation::Nonempty, clauses.has_rules);
        let is_sat = assert_same_words(clauses, &read.model) == clauses.has_rules;
        assert_eq!(answer == "sat", is_sat, "{}", clauses.text);
        decided += 1;
    }
    assert!(decided > all.len() / 2, "{output}");
}

/// A loop over `x` and `y`, whose new `x` is `value`.
fn looping(value: &str) -> String {
    format!(
        "(declare-fun p (Int Int) Bool) (assert (forall ((y Int)) (p 0 y)))
        (assert (forall ((x Int) (y Int) (z Int)) (=> (and (p x y) (= z {value})) (p z y))))
        (assert (forall ((x Int) (y Int)) (=> (p x y) (< x y))))"
    )
}

#[test]
fn sharing_and_depth_cost_no_more_than_the_text() {
    const LEVELS: usize = 400;
    let nested = |first: &str, open: &str, middle: &str| {
        format!("(let ((a {first})) {}{middle}{})", open.repeat(LEVELS), ")".repeat(LEVELS))
    };
    for value in [
        nested("x", "(let ((a (ite (> a y) (- a y) (+ a a)))) ", "a"),
        nested("x", "(let ((a (div (+ a (mod a 3) y) 2))) ", "a"),
        nested("(> x y)", "(let ((a (xor a (and (or a (> x 1)) (> y 2))))) ", "(ite a x y)"),
        nested("x", "(abs (- y ", &format!("a{}", ")".repeat(LEVELS))),
        format!(
            "(ite {} x y)",
            nested("x", "(or (> x 1) (and (> y 2) ", &format!("(> a y){}", ")".repeat(LEVELS)))
        ),
    ] {
        let model = model(&looping(&value), &Options::default());
        let printed = print::model(&model);
        assert!((LEVELS..LEVELS * 1_000).contains(&printed.len()), "{}", printed.len());
        assert_eq!(printed.matches(":= any").count(), 1, "only the fact chooses");
        assert!(printed.split(',').all(|action| action.matches('(').count() < 50));
    }
}

#[test]
fn deep_terms_do_not_overflow_the_stack() {
    let value = format!("{}x{}", "(+ 1 (let ((y x)) ".repeat(30_000), "))".repeat(30_000));
    let printed = print::model(&model(&looping(&value), &Options::default()));
    assert!(printed.contains(" += 30000\n"), "{printed}");
}

#[test]
fn a_definition_without_parameters_is_read_once_for_a_clause() {
    let doubling = (1..=40).map(|n| format!("(define-fun n{n} () Int (+ n{0} n{0}))", n - 1));
    let text =
        format!("(define-fun n0 () Int 1) {} {}", doubling.format(" "), looping("(+ x n40)"));
    let (limits, read) = (Limits::default(), || print::model(&model(&text, &Options::default())));
    let printed = std::thread::scope(|scope| limits.spawn(scope, read).unwrap().join().unwrap());
    assert!(printed.contains(&format!(" += {}\n", 1u64 << 40)), "{printed}");
}

#[test]
fn what_grows_without_bound_meets_a_limit() {
    let doubling =
        (1..60).map(|n| format!("(define-fun f{n} ((x Int)) Int (f{0} (f{0} x)))", n - 1));
    for definitions in [
        format!("(define-fun f0 ((x Int)) Int (+ x 1)) {}", doubling.format(" ")),
        "(define-fun f59 ((x Int)) Int (f59 x))".to_owned(),
    ] {
        let source = Source::new("-", &(definitions + &looping("(f59 x)")));
        let mut limits = Limits::default();
        limits.set(crate::base::Limit::Expansion, 10_000);
        let read = || load(&source, &Options::default(), &Overrides::default(), &limits);
        let outcome =
            std::thread::scope(|scope| limits.spawn(scope, read).unwrap().join().unwrap());
        assert!(matches!(outcome, Err(Error::Size { .. })));
    }
}

#[test]
fn what_is_no_linear_clause_is_refused_by_name() {
    let clause = |body: &str| {
        format!("(declare-fun p (Int) Bool)\n(assert (forall ((x Int) (y Int)) (=> {body} (p x))))")
    };
    for (text, message, place) in [
        (clause("(and (p y) (p (+ x 1)))"), "`p` is a second predicate in the body", "2:51"),
        (clause("(not (p y))"), "`p` is a second predicate in the head", "2:"),
        (clause("(= (* x y) 1)"), "a product of variables", "2:43"),
        (clause("(= (mod x y) 1)"), "`mod` by a variable or by 0", "2:43"),
        (clause("(= (div x 0) 1)"), "`div` by a variable or by 0", "2:43"),
        (clause("(= x 1.5)"), "reals are not supported", "2:44"),
        (clause("(= (select y x) 1)"), "arrays are not supported", "2:43"),
        (clause("(= x ((_ extract 1 0) #b101))"), "bit-vectors are not supported", "2:48"),
        (clause("(forall ((z Int)) (> z x))"), "`forall` cannot stand here", "2:40"),
        (clause("(= (exists ((z Int)) (> z x)) (> y 0))"), "`exists` cannot stand here", "2:43"),
        (clause("(= x (ite (p y) 1 0))"), "`p` cannot stand within a term", "2:50"),
        (clause("(p x y)"), "`p` is given 2 arguments, but takes 1", "2:40"),
        (clause("(p (> x y))"), "argument 1 of `p` is of the wrong sort", "2:40"),
        (clause("(and x true)"), "`and` is unexpected with these arguments", "2:40"),
        (clause("(> z 0)"), "`z` is not declared", "2:42"),
        (clause("true") + "(assert (and true", "the text ends too early", "2:"),
        (clause("true") + "(check-sat)\n(assert false)", "behind the file's question", "3:2"),
        (clause("true") + "\n(query p)", "mixes two dialects", "3:2"),
        (clause("true") + "\n(push 1)", "`push` is not supported", "3:2"),
        ("(declare-fun p ((Array Int Int)) Bool)".to_owned(), "arrays are not", "1:18"),
        ("(declare-fun p ((_ BitVec 8)) Bool)".to_owned(), "bit-vectors are not", "1:20"),
        ("(declare-datatypes () ())".to_owned(), "datatypes are not", "1:2"),
        ("(declare-fun x () Int)".to_owned(), "`x` is no predicate", "1:14"),
        ("(declare-rel p ()) (rule p)".to_owned(), "no query", "1:28"),
        (
            "(declare-rel p ()) (rule (=> p false)) (query p)".to_owned(),
            "derives no predicate",
            "1:21",
        ),
        (clause("(exists ((z Int) (|z| Int)) (> z x))"), "`|z|` is bound twice", "2:57"),
        (clause("(let ((z 1) (z 2)) (> z x))"), "`z` is bound twice", "2:52"),
        ("(define-fun f ((a Int) (a Int)) Int a)".to_owned(), "`a` is bound twice", "1:25"),
        ("(define-fun f ((a Int)) Bool (let ((b a)) b))".to_owned(), "wrong sort", "1:13"),
        (
            "(define-fun f () Bool true) (define-fun g () Int f)".to_owned(),
            "the body of `g` is of the wrong sort",
            "1:41",
        ),
        (
            "(define-fun f ((a Int)) Bool (div 6 (- a 1)))".to_owned() + &clause("(= x (f 3))"),
            "the body of `f` is of the wrong sort",
            "1:13",
        ),
        (
            "(declare-rel e ()) (declare-fun b () Bool)\n(rule (=> b e)) (query e)".to_owned(),
            "`b` is a free symbol",
            "2:11",
        ),
        ("(declare-const b Bool) (query b)".to_owned(), "`b` is a free symbol", "1:31"),
        ("; nothing".to_owned(), "no clauses", "1:1"),
    ] {
        let source = Source::new("a.smt2", &text);
        let error = load(&source, &Options::default(), &Overrides::default(), &Limits::default());
        let error = error.unwrap_err().to_string();
        assert!(error.contains(message) && error.contains(&format!("a.smt2:{place}")), "{error}");
    }
}

#[test]
fn a_choice_goes_only_if_it_can_always_be_made() {
    for (guard, is_needed) in [
        ("(> z x) (< z y)", true),
        ("(= (* 2 z) x)", true),
        ("(>= z 3) (<= z 3) (distinct z y)", true),
        ("(> z 3) (< z 5)", false),
        ("(> z x) (distinct z y)", false),
    ] {
        let text = format!(
            "(declare-fun p (Int Int) Bool) (assert (forall ((x Int) (y Int)) (p x y)))
            (assert (forall ((x Int) (y Int) (z Int)) (=> (and (p x y) {guard}) false)))"
        );
        let model = model(&text, &Options::default());
        assert_eq!(!machine(&model).transitions[1].actions.is_empty(), is_needed, "{guard}");
    }
}
