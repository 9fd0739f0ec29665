//! Random models that aim at one technique each, which the general generators reach too seldom.

use fastrand::Rng;
use itertools::Itertools;

use crate::model::{Check, Logic, Model};
use crate::syntax::{self, Source};

pub fn parse(text: &str) -> (Model, Check) {
    let source = Source::new("random.mh", text);
    let model = syntax::parse(&source, &Default::default(), &Default::default()).unwrap().model;
    let check = model.checks[0].clone();
    (model, check)
}

pub fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn pattern(rng: &mut Rng, letters: &[&str], blocks: usize, longest: usize) -> String {
    let block = |_| {
        let word = (0..rng.usize(1..=longest)).map(|_| pick(rng, letters)).join(" ");
        format!("({word}){}", pick(rng, &["*", "*", "*", "*", "?", "+"]))
    };
    (0..blocks).map(block).join(" ")
}

/// A deterministic automaton with one stack symbol: long cycles, each entered at several places.
pub fn deterministic(seed: u64) -> (Model, Check) {
    let rng = &mut Rng::with_seed(seed);
    let states = rng.usize(2..=4);
    let ops = ["", ", push x", ", push x x", ", pop x", ", pop x x, push x x x", ", pop x, top x"];
    let transition = |(from, letter)| {
        let to = if rng.bool() { (from + 1) % states } else { rng.usize(..states) };
        let op = if rng.u8(..10) == 0 { ", empty" } else { pick(rng, &ops) };
        format!("q{from} -> q{to} read {letter}{op}")
    };
    let transitions = (0..states).cartesian_product(["a", "b"]).map(transition).join("\n");
    let ends = (0..states).map(|q| format!("q{q} -> end {}", pick(rng, &["", "empty", "pop x x"])));
    let ends = ends.skip(1).join("\n");
    parse(&format!(
        "automaton A {{ start begin; accept end\nbegin -> q0 {}\n{transitions}\n{ends}\n}}\n\
         check A within {}",
        pick(rng, &["", "push x"]),
        pattern(rng, &["a", "b"], 3, 2)
    ))
}

/// Mutual recursion that inlining cannot untie, and that only some words reach.
pub fn knots(seed: u64) -> (Model, Check) {
    let rng = &mut Rng::with_seed(seed);
    let mut rule = |other: &str| {
        format!("{}{other} {}", "b ".repeat(rng.usize(1..=3)), pick(rng, &["", other]))
    };
    let (x, y) = ([rule("Y"), rule("Y Y")].join(" | "), [rule("X"), rule("X X")].join(" | "));
    parse(&format!(
        "grammar G {{ S -> a | a a X {} | c T T T; T -> b | b b b | b T b T\n\
         X -> {x} | eps; Y -> {y} }}\ncheck G within c? a* b*",
        pick(rng, &["", "X", "b"])
    ))
}

/// Two grammars that mostly nest `a` and `c` against `b` and `d`, joined by `and`.
pub fn brackets(seed: u64) -> (Model, Check) {
    let rng = &mut Rng::with_seed(seed);
    let mut grammar = |name: &str| {
        let rule = |_| {
            let (open, close) = (pick(rng, &["a", "c"]), pick(rng, &["b", "d"]));
            match rng.u8(..12) {
                0 => format!("{close} S {open}"),
                1 => format!("e {open} S {close}"),
                2 => format!("{open} a S b {close} S"),
                3..6 => format!("{open} S {close}"),
                _ => format!("{open} S {close} S"),
            }
        };
        format!("grammar {name} {{ S -> eps | e S | {} }}\n", (0..3).map(rule).join(" | "))
    };
    let grammars = grammar("G") + &grammar("H");
    let pattern = pick(rng, &["a* c* d* b*", "(a b)* c* e? b* d*", "a* (c d)* b* d* (c b)*"]);
    parse(&format!("{grammars}check G and H within {pattern}"))
}

/// The same with the second grammar negated, which a deterministic automaton mostly replaces.
pub fn brackets_apart(seed: u64) -> (Model, Check) {
    let (model, check) = brackets(seed);
    let [first, second] = [0, 1].map(|id: usize| Logic::Atom(id.into()));
    let parts = [second.negated(), first].into_iter().take(1 + seed as usize % 2);
    (model, Check { expression: Logic::all(parts.collect()), ..check })
}

/// Brackets of one kind on a pattern so long that a counter follows them.
pub fn long_brackets(seed: u64) -> (Model, Check) {
    let rng = &mut Rng::with_seed(seed);
    let rules =
        ["a S b S", "S S | a S b", "S a S b", "a S b S | a S", "a a S b b S", "a S b | S a b"];
    let (rules, pattern) = (pick(rng, &rules), pick(rng, &["[a* b*]^8", "[a* (a b)* b* a?]^4 b*"]));
    parse(&format!("grammar G {{ S -> eps | {rules} }}\ncheck G within {pattern}"))
}

/// Loops whose guards fall or rise, with resets and transfers that go on adding.
pub fn transfers(seed: u64) -> (Model, Check) {
    let rng = &mut Rng::with_seed(seed);
    let guards = ["x <= 6", "x + y <= 9", "x >= 2", "y <= x + 1", "x - y <= 3", "y == 1", "x >= 0"];
    let updates = ["x += 1", "y += 2", "x -= 1", "x := x + y, y := 1", "y := 2, x += 1", "x := 1"];
    let transition = |label| format!("{label}: {}, {}", pick(rng, &guards), pick(rng, &updates));
    let transitions = ["a", "b", "c"].into_iter().map(transition).join("\n");
    parse(&format!(
        "machine M {{ counter x = 2, y {}\n{transitions}\nreach {} }}\ncheck M within {}",
        pick(rng, &["", "= 1", ">= 1"]),
        pick(rng, &guards),
        pattern(rng, &["a", "b", "c"], 4, 2)
    ))
}

const QUEUE: &str = "channel c; sa: c ! a; sb: c ! b; ra: c ? a; rb: c ? b";
const GOALS: [&str; 6] =
    ["", "", "reach empty c", "reach head c a", "reach head c b", "reach nonempty c"];

/// Periodic words that are received at another shift, or that agree only for a while.
pub fn traffic(seed: u64) -> (Model, Check) {
    let rng = &mut Rng::with_seed(seed);
    let mut word =
        || (0..[1, 2, 2, 3, 3, 4, 7][rng.usize(..7)]).map(|_| pick(rng, &["a", "b"])).collect_vec();
    let (first, second) = (word(), word());
    let written = |op: &str, word: &[&str]| word.iter().map(|m| format!("{op}{m}")).join(" ");
    let mut blocks =
        vec![format!("({})*", written("s", &first)), format!("({})*", written("s", &second))];
    for mut word in [first, second] {
        let shift = rng.usize(..word.len());
        blocks.extend((shift > 0).then(|| format!("({})?", written("r", &word[..shift]))));
        word.rotate_left(shift);
        if rng.u8(..3) == 0 {
            word.push(pick(rng, &["a", "b"]));
        }
        blocks.push(format!("({} {})*", written("r", &word), pick(rng, &["", "", "", "sa"])));
        blocks.extend(rng.bool().then(|| pick(rng, &["ra*", "rb*", "(ra rb)*"]).to_owned()));
    }
    parse(&format!(
        "machine M {{ {QUEUE}\n{} }}\ncheck M within {}",
        pick(rng, &GOALS),
        blocks.join(" ")
    ))
}

/// A few messages that go round and round.
pub fn rotation(seed: u64) -> (Model, Check) {
    let rng = &mut Rng::with_seed(seed);
    let loops = ["(ra sa)*", "(rb sb)*", "(ra sb)*", "(rb sa)*", "ra*", "rb?", "sa?", "(sb ra)*"];
    let pattern = (0..4).map(|_| pick(rng, &loops)).join(" ");
    parse(&format!(
        "machine M {{ {QUEUE}\n{} }}\ncheck M within sa? sb? sa? {pattern}",
        pick(rng, &GOALS)
    ))
}

/// Loops of two heads on one state, which commute unless both use the stack.
pub fn loops(seed: u64) -> (Model, Check) {
    let rng = &mut Rng::with_seed(seed);
    let ops = ["", "", ", push x", ", pop x", ", push y", ", top x"];
    let each = |(head, letter)| format!("q -> q read {letter} @{head}{}", pick(rng, &ops));
    let loops = [1, 2].into_iter().cartesian_product(["a", "b"]).map(each).join("\n");
    parse(&format!(
        "automaton A {{ heads 2; start q; accept end\n{loops}\nq -> end {} }}\ncheck A within {}",
        pick(rng, &["", "", "empty", "top x"]),
        pattern(rng, &["a", "b"], 2, 2)
    ))
}

/// Loops that can each supply a token if a flag is right, from which resolvents follow.
pub fn clauses(seed: u64) -> (Model, Check) {
    let rng = &mut Rng::with_seed(seed);
    let flag = |x| format!("set{x}: {x} += 1; test{x}: {x} == {}, tokens += 1", rng.u8(..2));
    let flags = ["x", "y", "z"].map(flag).join("\n");
    parse(&format!(
        "machine M {{ counter x, y, z, tokens\n{flags}\ntake: tokens -= 1 }}\n\
         check M within setx? sety? setz? testx* testy* testz* take"
    ))
}

/// A ring of states that is entered and left at many places, so that inlining leaves it a cycle.
pub fn ring(seed: u64) -> (Model, Check) {
    let rng = &mut Rng::with_seed(seed);
    let size = rng.usize(4..=6);
    let station = |q: usize| {
        let (enter, leave) = ("read c, ".repeat(q), "read b, ".repeat(rng.usize(..size)));
        let next = (q + 1) % size;
        format!(
            "q{q} -> q{next} read a\nbegin -> in{q} {enter}read c\nin{q} -> q{q} read a\n\
             q{q} -> out{q} {leave}read b\nq{q} -> out{q} {leave}read b, read b, read b\nout{q} -> end read $"
        )
    };
    let stations = (0..size).map(station).join("\n");
    let skipped = format!("begin -> in{}", rng.usize(..size));
    parse(&format!(
        "automaton A {{ start begin; accept end\n{stations}\n{skipped} }}\ncheck A within c* a* b*"
    ))
}

/// Transitions that look deep into a channel or a stack, or need a choice, and are never taken.
pub fn deadlocks(seed: u64) -> (Model, Check) {
    let rng = &mut Rng::with_seed(seed);
    let (storage, [one, other, take], looks, top) = match seed % 5 {
        0 | 1 => (
            "stack s",
            ["s push a", "s push b", "s pop a"],
            ["s pop a", "s pop b", "s top b"],
            "top s a",
        ),
        2 | 3 => {
            ("channel c", ["c ! a", "c ! b", "c ? a"], ["c ? a", "c ? b", "c ? b"], "head c b")
        }
        _ => (
            "int y",
            ["x += 3", "x -= 1", "x += 2"],
            ["y := any, 3*y == x", "y := any, y > x, 2*y < 9", "x >= 2"],
            "x == 1",
        ),
    };
    let mut look = |name: &str| {
        let actions = (0..rng.usize(2..=3)).map(|_| pick(rng, &looks)).join(", ");
        format!("{name}: ends -> ends {actions}")
    };
    let looks = [look("first"), look("second")].join("\n");
    let goal = ["deadlock", "deadlock", "not deadlock", "deadlock or TOP", "not TOP, deadlock"];
    parse(&format!(
        "machine M {{ int x; {storage}; start runs\na: runs -> runs {one}\nb: runs -> runs {other}\n\
         t: runs -> runs {take}\nend: runs -> ends\n{looks}\nreach ends, {} }}\n\
         check M within {} t* end",
        pick(rng, &goal).replace("TOP", top),
        pick(rng, &["(a b)* b*", "(a a b)* (b a)*", "a* (a b b)*", "(a b b)* a?", "b? (a b)* a*"])
    ))
}
