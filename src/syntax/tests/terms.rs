//! Divisions, conditionals, sums and variables that wrap: the lowered machine against the text.

use std::rc::Rc;

use fastrand::Rng;
use itertools::{Itertools, iproduct};

use super::{assert_language, assert_same, first_machine, holds, load, model, reparsed};
use crate::model::machine::{Action, Value};
use crate::testing::how_many;

const VARIABLES: [&str; 5] = ["n", "d", "u", "s", "b"];

#[derive(Clone, Default)]
struct World {
    values: [i64; 5],
    /// Of the processes `P[0]` to `P[7]`.
    is_busy: [bool; 8],
    channel: Vec<bool>,
    round: i64,
}

/// A text, and what it is worth. A condition is worth 0 or 1.
#[derive(Clone)]
struct Written(String, Rc<dyn Fn(&World) -> i64>);

fn written(text: String, worth: impl Fn(&World) -> i64 + 'static) -> Written {
    Written(text, Rc::new(worth))
}

/// The text of an action, and what it does. It tells whether it passes.
type Performed = (String, Box<dyn Fn(&mut World) -> bool>);

struct Writer {
    rng: Rng,
    in_goal: bool,
    in_sum: bool,
    /// Comparisons are mostly written so that they are about to turn here.
    world: World,
    /// The last term, which often comes again.
    earlier: Option<Written>,
}

impl Writer {
    fn term(&mut self, depth: usize) -> Written {
        if depth == 0 || self.in_sum {
            return self.new_term(depth);
        }
        if self.earlier.is_none() || self.rng.u32(..3) > 0 {
            self.earlier = Some(self.new_term(depth));
        }
        self.earlier.clone().unwrap()
    }

    fn new_term(&mut self, depth: usize) -> Written {
        let (index, number) = (self.rng.usize(..5), self.rng.i64(-9..=9));
        if depth == 0 {
            return match self.rng.u32(..6) {
                0 => written(format!("({number})"), move |_| number),
                2 if self.in_goal => {
                    let worth = move |w: &World| number * i64::from(w.is_busy[index]);
                    written(format!("({number} * (P[{index}].busy))"), worth)
                }
                1 if self.in_sum => written("i".into(), |world| world.round),
                _ => written(VARIABLES[index].into(), move |world| world.values[index]),
            };
        }
        let [Written(a, f), Written(b, g)] =
            [depth - 1, self.rng.usize(..depth)].map(|d| self.term(d));
        let (text, by) = [("2", 2), ("3", 3), ("2^3", 8), ("0x64", 100), ("2^8", 256)][index];
        match self.rng.u32(..14) {
            0 => written(format!("({a} + {b})"), move |w| f(w) + g(w)),
            1 => written(format!("({a} - {b})"), move |w| f(w) - g(w)),
            2 => written(format!("({number} * {a})"), move |w| number * f(w)),
            3 | 4 => written(format!("({a} / {text})"), move |w| f(w).div_euclid(by)),
            5..8 => written(format!("({a} % {text})"), move |w| f(w).rem_euclid(by)),
            8 => written(format!("min({a}, {b})"), move |w| f(w).min(g(w))),
            9 => written(format!("max({a}, {b}, 1)"), move |w| f(w).max(g(w)).max(1)),
            10 => written(format!("abs({a})"), move |w| f(w).abs()),
            11 => {
                let Written(c, h) = self.condition(depth - 1);
                let worth = move |w: &World| if h(w) == 1 { f(w) } else { g(w) + 1 };
                written(format!("(if {c} then {a} else {b} + 1)"), worth)
            }
            12 if !self.in_sum => self.sum(depth - 1),
            _ => {
                let Written(c, h) = self.condition(depth - 1);
                Written(format!("({c})"), h)
            }
        }
    }

    fn sum(&mut self, depth: usize) -> Written {
        self.in_sum = true;
        let Written(a, f) = if self.rng.bool() { self.term(depth) } else { self.condition(depth) };
        self.in_sum = false;
        let worth = move |w: &World| (0..8).map(|round| f(&World { round, ..w.clone() })).sum();
        written(format!("sum i in 0..7 ({a})"), worth)
    }

    fn condition(&mut self, depth: usize) -> Written {
        let test = |text: String, holds: Box<dyn Fn(&World) -> bool>| {
            written(text, move |w| holds(w).into())
        };
        let (process, kind) = (self.rng.usize(..8), self.rng.u32(..14));
        match kind {
            0..3 if depth > 0 => {
                let [Written(a, f), Written(b, g)] = [(); 2].map(|()| self.condition(depth - 1));
                match kind {
                    0 => written(format!("({a}) and not ({b})"), move |w| f(w) & (1 - g(w))),
                    1 => written(format!("({a}) or ({b})"), move |w| f(w) | g(w)),
                    _ => written(format!("({a}) => ({b})"), move |w| (1 - f(w)) | g(w)),
                }
            }
            3..9 if self.in_goal && self.in_sum => {
                test("P[i].busy".into(), Box::new(|w| w.is_busy[w.round as usize]))
            }
            3 if self.in_goal => {
                test(format!("P[{process}].idle"), Box::new(move |w| !w.is_busy[process]))
            }
            4 if self.in_goal => test("empty c".into(), Box::new(|w| w.channel.is_empty())),
            5 if self.in_goal => {
                test("head c yes".into(), Box::new(|w| w.channel.first() == Some(&true)))
            }
            _ => {
                let [Written(a, f), Written(b, g)] =
                    [depth, self.rng.usize(..=depth)].map(|d| self.term(d));
                let (sign, compare): (_, fn(&i64, &i64) -> bool) = match self.rng.u32(..5) {
                    0 => ("==", i64::eq),
                    1 => ("!=", i64::ne),
                    2 => ("<", i64::lt),
                    _ => (">=", i64::ge),
                };
                let gap = (f(&self.world) - g(&self.world) + self.rng.i64(-1..=1))
                    * i64::from(kind != 13);
                test(
                    format!("{a} {sign} {b} + {gap}"),
                    Box::new(move |w| compare(&f(w), &(g(w) + gap))),
                )
            }
        }
    }

    /// One that passes here, and is performed.
    fn passing(&mut self) -> Performed {
        loop {
            let (action, mut next) = (self.action(), self.world.clone());
            if action.1(&mut next) && next.values.iter().all(|value| value.abs() < 1 << 20) {
                self.world = next;
                return action;
            }
            self.earlier = None;
        }
    }

    fn action(&mut self) -> Performed {
        let (index, depth) = (self.rng.usize(..7), self.rng.usize(..3));
        let Written(a, f) = if index < 4 { self.term(depth) } else { self.condition(depth) };
        let Some(name) = VARIABLES.get(index) else { return (a, Box::new(move |w| f(w) == 1)) };
        let (sign, old, new) = [(":=", 0, 1), ("+=", 1, 1), ("-=", 1, -1)]
            [self.rng.usize(..3) * usize::from(index < 4)];
        let assign = move |w: &mut World| {
            let value = old * w.values[index] + new * f(w);
            w.values[index] =
                [value, value, (value as u8).into(), (value as i8).into(), value][index];
            w.values[0] >= 0
        };
        (format!("{name} {sign} {a}"), Box::new(assign))
    }
}

/// The process moves, and `go` sends a message. `stop` receives one, and sends another.
fn switch(process: usize, world: &World) -> Performed {
    let is_busy = world.is_busy[process];
    let perform = move |w: &mut World| {
        w.is_busy[process] = !is_busy;
        w.channel.push(!is_busy);
        !is_busy || w.channel.remove(0)
    };
    (format!("{}_{process}", if is_busy { "stop" } else { "go" }), Box::new(perform))
}

#[test]
fn the_lowered_machine_computes_what_the_text_says() {
    let (mut verdicts, mut with_hidden, seeds) = ([0; 2], 0, how_many(60));
    for seed in 0..seeds {
        let mut rng = Rng::with_seed(seed);
        let (d, more) = (rng.i64(-20..20), [0, 0, 2][rng.usize(..3)]);
        let start = |d| World { values: [7, d, 250, -120, 0], ..World::default() };
        let mut writer = Writer {
            rng: rng.fork(),
            in_goal: false,
            in_sum: false,
            world: start(d),
            earlier: None,
        };
        let (mut steps, mut lines) = (Vec::new(), String::new());
        // It never fires, but leaves the variables no bounds by which a goal could be written out.
        lines.extend(rng.bool().then_some("wild: n := any, d := any, u := any, s := any\n"));
        for number in 0..rng.usize(..5) {
            let (switch, mut next) = (switch(rng.usize(..3), &writer.world), writer.world.clone());
            if rng.bool() && switch.1(&mut next) {
                writer.world = next;
                steps.push(switch);
                continue;
            }
            let actions = [(); 4].map(|()| writer.passing());
            lines += &format!("t{number}: {}\n", actions.iter().map(|it| &it.0).format(", "));
            steps.push((format!("t{number}"), Box::new(move |w| actions.iter().all(|it| it.1(w)))));
        }
        let values = writer.world.values;
        let same = VARIABLES.iter().zip(values).map(|(name, value)| format!("{name} == {value}"));
        let mut goals =
            vec![written(same.format(", ").to_string(), move |w| (w.values == values).into())];
        writer.in_goal = true;
        goals.extend([1, 1, 1, 2, 2, 2, 3, 3].map(|depth| writer.condition(depth)));
        let named = goals.iter().enumerate().map(|(n, goal)| format!("reach g{n}: {}\n", goal.0));
        let text = format!(
            "machine M {{\ncounter n = 7\nint d in [{d}, {}]\nu8 u = 250\ni8 s = -120\nbool b\n\
             channel c\nfor i in 0..7 {{ process P[i] {{ start idle; go[i]: idle -> busy c ! yes; \
             stop[i]: busy -> idle c ? yes, c ! no }} }}\n{lines}{}}}\n{}",
            d + more,
            named.format(""),
            (0..goals.len()).map(|n| format!("check M.g{n}\n")).format("")
        );
        let mut worlds = (d..=d + more).map(start).collect_vec();
        steps.iter().for_each(|step| worlds.retain_mut(|world| step.1(world)));
        let word = format!("eps {}", steps.iter().map(|step| &step.0).format(" "));
        let lowered = model(&text);
        with_hidden += u64::from(!first_machine(&lowered).hidden.is_empty());
        for mut each in [reparsed(&lowered), lowered] {
            for goal in &goals {
                let expected = worlds.iter().any(|world| goal.1(world) == 1);
                assert_eq!(
                    holds(&each, &word),
                    expected,
                    "seed {seed}: {word}: {}\n{text}",
                    goal.0
                );
                verdicts[usize::from(expected)] += 1;
                each.checks.remove(0);
            }
        }
    }
    assert!(
        verdicts.iter().all(|&count| count > 4 * seeds) && with_hidden > seeds / 3,
        "{verdicts:?}"
    );
}

/// Each way to write a division out, at each value near the turn.
#[test]
fn a_division_compares_as_its_value_does() {
    for (factor, divisor, sign) in iproduct!([1, -1, 2], [3, 40], ["/", "%"]) {
        let atom = format!("{factor} * (x {sign} {divisor}) + y >= 3");
        let mut model = model(&format!(
            "machine M {{ int x = -4, y; up: x += 1; far: x += 40; y: y += 1; test: {atom}
               reach here: {atom}; reach anywhere: true }}
             check M.here\ncheck M.anywhere"
        ));
        for (near, far, y) in iproduct!([0, 1, 3, 4, 6, 7], 0..2, [0, 2]) {
            let x: i64 = near + 40 * far - 4;
            let value = if sign == "/" { x.div_euclid(divisor) } else { x.rem_euclid(divisor) };
            for last in ["", "test"] {
                let word = format!("up^{near} far^{far} y^{y} {last}");
                assert_eq!(holds(&model, &word), factor * value + y >= 3, "{atom}: {word}");
                model.checks.reverse();
            }
        }
    }
}

#[test]
fn a_wrap_and_a_conditional_are_one_assignment() {
    let wraps =
        "machine M { counter x, y; a: x := (x + 1) % 4294967296; b: y := if x > 2 then y else x }";
    let typed = "machine M { u32 x; counter y; a: x += 1; b: y := if x > 2 then y else x }";
    assert_same(typed, wraps);
    let lowered = model(typed);
    let machine = first_machine(&lowered);
    let actions = machine.transitions.values().flat_map(|it| &it.actions).collect_vec();
    assert!(matches!(
        actions[..],
        [Action::Assign(_, Value::Remainder(..)), Action::Assign(_, Value::Conditional(..))]
    ));
    assert_same(
        "machine M { i8 x; a: x -= 1 }",
        "machine M { int x; a: x := (x + 127) % 256, x -= 128 }",
    );
}

#[test]
fn a_type_bounds_each_choice() {
    let text = "machine M { i8 x = any; u16 y; a: x == -128; b: x > 127; c: y := any, y > 65534; d: y > 65535 }";
    assert_language(&model(text), &["a", "c", "a c"], &["b", "c d"]);
}

#[test]
fn constants_take_all_forms() {
    let values = [
        ("2^3^2", 512),
        ("-2^2", -4),
        ("(-1)^(10^30 + 1) + 0^0", 0),
        ("0xfF + 1_000 + 0b11 + 0o10", 1266),
        ("if K > 2 => K > 5 then 1 / 0 else 2 + 3", 5),
        ("max(K, 1) * min(-K, 2, 0) + abs(1 - K)", -7),
        ("sum V in 1..K (V * V) + (K == 3)", 15),
        ("if -K < 0 and (false => false => false) then 1 else 0", 1),
    ];
    for (term, value) in values {
        let with = |term: &str| format!("const V = {term}\nconst K = 3\nmachine M {{ int x = V }}");
        assert_same(&with(term), &with(&value.to_string()));
    }
    assert!(load("const V = 2^400000\nmachine M {}").is_ok());
}

#[test]
fn goals_on_wraps_and_crowds_stay_small() {
    let ring = "machine M { u32 h, t; a: h += 1; b: t += 1; reach (h - t) % 2^32 < 1000 }";
    assert!(first_machine(&model(ring)).hidden.is_empty());
    assert_language(&model(ring), &["a^999", "b a"], &["a^1000", "b"]);
    let crowd = model(
        "machine M { for i in 1..50 { process P[i] { start s; go[i]: s -> t; back[i]: t -> s } }
         reach sum i in 1..50 (P[i].t) >= 2 }",
    );
    assert_eq!(first_machine(&crowd).hidden.len(), 1);
    assert_language(&crowd, &["go_1 go_50"], &["go_7", "go_1 go_2 back_1"]);
}

#[test]
fn a_goal_counts_stacks_states_and_deadlock() {
    let text = "machine M { counter x; start p; a: p -> p push k, x += 1; b: p -> q pop k
        stack s; c: p -> p s push k
        reach (x + 10 * q + 100 * (nonempty s) + 1000 * deadlock + 2 * (top s k)) % 10^4 * 2 > 2 * 1110 }";
    assert_language(&model(text), &["a c b"], &["a b", "a c", "eps"]);
}

#[test]
fn a_term_is_computed_again_behind_an_assignment() {
    let text =
        "machine M { int x, y; a: x % 9 < 2, x += 1, x % 9 < 2, y := x % 9 + x % 9; reach y == 2 }";
    assert_language(&model(text), &["a"], &["a a"]);
    assert_language(
        &model("machine M { int x; a: x % 9 < 2, x += 1, x % 9 < 2 }"),
        &["a"],
        &["a a"],
    );
}

#[test]
fn an_observer_of_an_open_value_agrees_with_it() {
    let text = "machine M { int x = any, y; a: x == 1070; b: x == 1020; c: y += 1
        reach x % 100 + y % 100 > 50 }";
    assert_language(&model(text), &["eps", "a", "b c^31"], &["b", "b c^30"]);
}

#[test]
fn hidden_variables_have_no_name_in_the_text() {
    assert!(load("machine M { int x; a: x % 9 < 5, tmp1 := 1 }").is_err());
    let text = "const tmp1 = 5\nmachine M { int x, tmp1_2; a: x % 9 < tmp1, x += 5 }";
    assert_language(&model(text), &["a"], &["a a"]);
}

#[test]
fn nested_forms_are_read_once() {
    for (open, close) in [("x[(", ")]"), ("if (", ") > 0 then 1 else 0"), ("abs(min(1, ", "))")] {
        let nested = format!("{}0{}", open.repeat(35), close.repeat(35));
        let loaded = load(&format!("machine M {{ int y; a: {nested} >= y }}"));
        assert_eq!(loaded.is_ok(), open != "x[(");
    }
}
