//! Random clauses over a few small values, each with its text and with its relation listed in full.

use std::collections::BTreeSet;
use std::rc::Rc;

use fastrand::Rng;
use itertools::Itertools;

/// All variables and arguments lie this near to 0.
const BOUND: i64 = 2;
/// The last may be bound by `exists`.
const INTEGERS: usize = 4;
const BOOLEANS: usize = 2;
const PREDICATES: usize = 2;

/// A predicate with its arguments. `None` is the start as a body, and `false` as a head.
pub type Fact = Option<(usize, Vec<i64>)>;

pub struct Clauses {
    pub text: String,
    pub has_rules: bool,
    pub relations: Vec<BTreeSet<(Fact, Fact)>>,
}

type Value = Rc<dyn Fn(&[i64]) -> i64>;

#[derive(Clone)]
struct Term {
    text: String,
    value: Value,
}

fn number(value: i64) -> Term {
    let text = if value < 0 { format!("(- {})", -value) } else { value.to_string() };
    Term { text, value: Rc::new(move |_| value) }
}

fn variable(index: usize) -> Term {
    Term { text: format!("v{index}"), value: Rc::new(move |values| values[index]) }
}

fn call<const N: usize>(head: &str, parts: [Term; N]) -> Term {
    let meaning: fn([i64; 3]) -> i64 = match (head, N) {
        ("+", _) => |[a, b, c]| a + b + c,
        ("-", 1) => |[a, ..]| -a,
        ("-", _) => |[a, b, c]| a - b - c,
        ("*", _) => |[a, b, _]| a * b,
        ("div", _) => |[a, b, _]| a.div_euclid(b),
        ("mod", _) => |[a, b, _]| a.rem_euclid(b),
        ("abs", _) => |[a, ..]| a.abs(),
        ("ite", _) => |[a, b, c]| if a == 1 { b } else { c },
        ("not", _) => |[a, ..]| 1 - a,
        ("and", _) => |[a, b, _]| a & b,
        ("or", _) => |[a, b, c]| a | b | c,
        ("=>", _) => |[a, b, _]| (a <= b).into(),
        ("xor" | "distinct", 2) => |[a, b, _]| (a != b).into(),
        ("distinct", _) => |[a, b, c]| (a != b && a != c && b != c).into(),
        ("=", _) => |[a, b, _]| (a == b).into(),
        ("<", _) => |[a, b, _]| (a < b).into(),
        (">=", _) => |[a, b, _]| (a >= b).into(),
        _ => |[a, b, c]| (a <= b && b <= c).into(),
    };
    let text = format!("({head} {})", parts.iter().map(|part| &part.text).join(" "));
    let value = move |values: &[i64]| {
        let mut operands = [0; 3];
        (0..N).for_each(|place| operands[place] = (parts[place].value)(values));
        meaning(operands)
    };
    Term { text, value: Rc::new(value) }
}

fn is_small(term: Term) -> Term {
    call("<=", [number(-BOUND), term, number(BOUND)])
}

struct Drawer<'r> {
    rng: &'r mut Rng,
    integers: Vec<Term>,
    booleans: Vec<Term>,
}

impl Drawer<'_> {
    fn leaf(&mut self, is_boolean: bool) -> Term {
        self.rng.choice(if is_boolean { &self.booleans } else { &self.integers }).unwrap().clone()
    }

    fn any(&mut self, is_boolean: bool, depth: u32) -> Term {
        if is_boolean { self.formula(depth) } else { self.term(depth) }
    }

    fn term(&mut self, depth: u32) -> Term {
        let Some(depth) = depth.checked_sub(1) else {
            return if self.rng.u8(..3) == 0 {
                number(self.rng.i64(-2..=2))
            } else {
                self.leaf(false)
            };
        };
        let factor = number(self.rng.choice([-4, -3, -2, -1, 1, 2, 3]).unwrap());
        let first = self.term(depth);
        match self.rng.u8(..11) {
            0 => call("+", [first, self.term(depth)]),
            1 => call("-", [first, self.term(depth)]),
            2 => call("*", [factor, first]),
            3 | 4 => call("div", [first, factor]),
            5 | 6 => call("mod", [first, factor]),
            7 => call(["abs", "-"][self.rng.usize(..2)], [first]),
            8 => call("ite", [self.formula(depth), first, self.term(depth)]),
            9 => {
                let other = call("ite", [self.formula(0), factor, number(0)]);
                call("ite", [self.formula(depth), first.clone(), call("+", [first, other])])
            }
            _ => first,
        }
    }

    fn formula(&mut self, depth: u32) -> Term {
        match self.rng.u8(..if depth == 0 { 4 } else { 10 }) {
            0 => self.leaf(true),
            1..=3 => {
                let head = ["=", "<", ">=", "distinct"][self.rng.usize(..4)];
                call(head, [self.term(depth), self.term(0)])
            }
            4 => call("not", [self.formula(depth - 1)]),
            5 => call("ite", [(); 3].map(|()| self.formula(depth - 1))),
            6 => call("distinct", [(); 3].map(|()| self.term(depth - 1))),
            _ => {
                let head = ["and", "or", "=>", "xor", "="][self.rng.usize(..5)];
                call(head, [(); 2].map(|()| self.formula(depth - 1)))
            }
        }
    }

    /// Gives a variable its value, in one of the ways in which front ends do.
    fn definition(&mut self, target: &Term, is_boolean: bool) -> Term {
        let [first, second] = [2, 1].map(|depth| {
            let depth = self.rng.u32(..=depth);
            let equation = call("=", [target.clone(), self.any(is_boolean, depth)]);
            if self.rng.u8(..5) == 0 { call("and", [equation, self.formula(0)]) } else { equation }
        });
        let condition = self.formula(0);
        let opposite = call("not", [condition.clone()]);
        match self.rng.u8(..8) {
            0 => call("or", [call("and", [condition, first]), call("and", [opposite, second])]),
            1 => call("and", [call("=>", [condition, first]), call("=>", [opposite, second])]),
            2 => call("ite", [condition, first, second]),
            3 => call("or", [first, second]),
            _ => first,
        }
    }
}

/// `sorts` tells which arguments of each predicate are Boolean.
fn clause(
    rng: &mut Rng,
    sorts: &[Vec<bool>],
    [body, head]: [Option<usize>; 2],
    [has_rules, has_exists]: [bool; 2],
) -> (String, BTreeSet<(Fact, Fact)>) {
    let integers = (0..INTEGERS - 1).map(variable).collect();
    let booleans = (INTEGERS..INTEGERS + BOOLEANS).map(variable).collect();
    let mut drawer = Drawer { rng, integers, booleans };
    let (mut parts, mut open) =
        ((0..INTEGERS).map(variable).map(is_small).collect_vec(), Vec::new());
    let arguments = [body, head].map(|predicate| {
        let argument = |&is_boolean: &bool| {
            let term = match drawer.rng.u8(..5) {
                0 => drawer.any(is_boolean, 1),
                _ => drawer.leaf(is_boolean),
            };
            parts.extend((!is_boolean).then(|| is_small(term.clone())));
            open.push((term.clone(), is_boolean));
            term
        };
        predicate.iter().flat_map(|&id| &sorts[id]).map(argument).collect_vec()
    });
    drawer.integers.push(variable(INTEGERS - 1));
    let (term, formula) = (drawer.term(2), drawer.formula(2));
    let bindings = format!("((a!1 {}) (|a 2| {}))", term.text, formula.text);
    drawer.integers.push(Term { text: "a!1".to_owned(), ..term });
    drawer.booleans.push(Term { text: "|a 2|".to_owned(), ..formula });
    if head.is_none() {
        let pinned =
            open.iter().filter(|(_, is_boolean)| !is_boolean).take(drawer.rng.usize(1..=2));
        parts.extend(
            pinned.map(|(term, _)| call("=", [term.clone(), number(drawer.rng.i64(-2..=2))])),
        );
    }
    for (target, is_boolean) in &open[arguments[0].len()..] {
        parts.extend((drawer.rng.u8(..4) > 0).then(|| drawer.definition(target, *is_boolean)));
    }
    parts.extend(drawer.rng.bool().then(|| drawer.formula(2)));
    drawer.rng.shuffle(&mut parts);

    let ranges =
        (0..INTEGERS + BOOLEANS).map(|id| if id < INTEGERS { -BOUND..=BOUND } else { 0..=1 });
    let solutions = ranges
        .multi_cartesian_product()
        .filter(|values| parts.iter().all(|part| (part.value)(values) == 1));
    let fact = |predicate: Option<usize>, terms: &[Term], values: &[i64]| {
        predicate.map(|id| (id, terms.iter().map(|term| (term.value)(values)).collect()))
    };
    let relation = solutions
        .map(|values| (fact(body, &arguments[0], &values), fact(head, &arguments[1], &values)));

    let atom =
        |id, terms: &[Term]| format!("(p{id} {})", terms.iter().map(|term| &term.text).join(" "));
    let mut guard =
        format!("(let {bindings} (and {}))", parts.iter().map(|part| &part.text).join(" "));
    if has_exists {
        guard = format!("(exists ((v{} Int)) {guard})", INTEGERS - 1);
    }
    let premise =
        body.map_or(guard.clone(), |id| format!("(and {} {guard})", atom(id, &arguments[0])));
    let goal = if has_rules { "goal" } else { "false" };
    let implication =
        format!("(=> {premise} {})", head.map_or(goal.to_owned(), |id| atom(id, &arguments[1])));
    let text = match has_rules {
        true => format!("(rule {implication})\n"),
        false => format!("(assert (forall ({}) {implication}))\n", variables("")),
    };
    (text, relation.collect())
}

fn variables(command: &str) -> String {
    (0..INTEGERS + BOOLEANS)
        .map(|id| format!("({command}v{id} {})", sort(id >= INTEGERS)))
        .join(" ")
}

fn sort(is_boolean: bool) -> &'static str {
    if is_boolean { "Bool" } else { "Int" }
}

/// Spacer takes no `exists`.
pub fn clauses(rng: &mut Rng, has_exists: bool) -> Clauses {
    let has_rules = rng.bool();
    let sorts =
        [(); PREDICATES].map(|()| (0..rng.usize(1..=3)).map(|_| rng.u8(..4) == 0).collect_vec());
    let mut text = match has_rules {
        true => format!("(declare-rel goal ()) {}\n", variables("declare-var ")),
        false => "(set-logic HORN)\n".to_owned(),
    };
    for (id, own) in sorts.iter().enumerate() {
        let own = own.iter().copied().map(sort).join(" ");
        text += &match has_rules {
            true => format!("(declare-rel p{id} ({own}))\n"),
            false => format!("(declare-fun p{id} ({own}) Bool)\n"),
        };
    }
    let mut some = || Some(rng.usize(..PREDICATES));
    let ends =
        [[None, Some(0)], [Some(0), Some(1)], [some(), some()], [Some(1), None], [some(), None]];
    let (texts, relations): (Vec<_>, _) =
        ends.into_iter().map(|ends| clause(rng, &sorts, ends, [has_rules, has_exists])).unzip();
    text += &texts.concat();
    text += if has_rules { "(query goal)\n" } else { "(check-sat)\n" };
    Clauses { text, has_rules, relations }
}
