//! A file of an earlier release keeps its meaning, whichever of the later keywords it has as names.

use fastrand::Rng;
use itertools::Itertools;

use super::model;

const WORDS: [&str; 27] = [
    "top", "not", "or", "and", "const", "for", "in", "int", "bool", "any", "all", "some", "true",
    "false", "lossy", "deadlock", "if", "then", "else", "sum", "min", "max", "abs", "u8", "i64",
    "0xFF", "1_0",
];

/// A capital stands for a name: Counter, Fifo, stacK, State, Message, sYmbol, Label or Process.
const ACTIONS: [&str; 19] = [
    "C += 1",
    "C -= 2",
    "C := C",
    "C := (C)",
    "C := C + 2*C - 1",
    "C := 0",
    "C := (C + 1) * 2",
    "C == 0",
    "C - 1 >= C",
    "C + C < 3",
    "(C) > 1",
    "-C <= 2 * C",
    "F ! M",
    "F ? M",
    "K empty",
    "K push Y",
    "K push Y Y Y",
    "K pop Y Y",
    "K top Y",
];
const OWN_ACTIONS: [&str; 4] = ["push Y Y", "pop Y", "top Y", "empty"];
const CONDITIONS: [&str; 10] = [
    "P.S",
    "P.S|S",
    "C >= 1",
    "C - C == 0",
    "(C + 1) * 2 > C",
    "empty F",
    "nonempty F",
    "empty K",
    "head F M",
    "head F M|M",
];

/// Has `<n>` for the n-th of the words.
struct Template {
    rng: Rng,
    names: Vec<(char, Vec<usize>)>,
}

impl Template {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut draw = |from: usize, count: usize| {
            let mut all = (from..WORDS.len()).collect_vec();
            rng.shuffle(&mut all);
            all[..count].to_vec()
        };
        // A stack called `top` took `top top` for itself in the first release too.
        let stores = draw(1, 4);
        let names = vec![
            ('C', draw(0, 3)),
            ('F', stores[..2].to_vec()),
            ('K', stores[2..].to_vec()),
            ('S', draw(0, 2)),
            ('M', draw(0, 3)),
            ('Y', draw(0, 3)),
            ('L', draw(0, 5)),
            ('P', draw(0, 1)),
        ];
        Self { rng, names }
    }

    fn all(&self, kind: char) -> Vec<String> {
        let own = self.names.iter().filter(|(known, _)| *known == kind).flat_map(|(_, all)| all);
        own.map(|word| format!("<{word}>")).collect()
    }

    fn fill(&mut self, form: &str) -> String {
        let name = |c: char| {
            let all = self.all(c);
            self.rng.choice(all).unwrap_or(c.to_string())
        };
        form.chars().map(name).collect()
    }

    fn list(&mut self, forms: &[&str]) -> String {
        let chosen = (0..self.rng.usize(1..=3)).map(|_| self.rng.choice(forms).unwrap()).join(", ");
        self.fill(&chosen)
    }

    fn file(&mut self) -> String {
        let ([p, q], labels) = (<[_; 2]>::try_from(self.all('S')).unwrap(), self.all('L'));
        let mut own = format!("start {p}\n{p} -> {q}\n");
        for label in &labels[..3] {
            let edge = self.fill("S -> S");
            own +=
                &format!("{label}: {edge} {}\n", self.list(&[&ACTIONS[..], &OWN_ACTIONS].concat()));
        }
        let is_named = self.rng.bool();
        if is_named {
            own = self.fill("process P {\n") + &own + "}\n";
        }
        let free = (0..4).map(|_| self.list(&ACTIONS)).join("\n");
        let forms = [&CONDITIONS[if is_named { 0 } else { 2 }..], &["S", "S|S"]].concat();
        let goals = [self.list(&forms), self.fill("L: ") + &self.list(&forms)].join("\nreach ");
        let [counters, channels, stacks] = ['C', 'F', 'K'].map(|kind| self.all(kind));
        let [x, y, z] = <[_; 3]>::try_from(counters).unwrap();
        let (channels, stacks) = (channels.join(", "), stacks.join(", "));
        // `not`, `or` and `and` were keywords in a check from the start.
        let title = format!("<{}>", self.rng.usize(4..WORDS.len()));
        let rest = self.fill(
            "grammar g {\nS -> L S | L\n}\nautomaton a {\nstart S\naccept S S\nS -> S read L, push Y\n}",
        );
        let pattern = self.fill("L*\nL L^2 (L L)+\nL");
        format!(
            "machine {title} {{\ncounter {x}, {y} = 1, {z} in [1, 2]\nchannel {channels}\n\
             stack {stacks}\n{own}{free}\nreach {goals}\n}}\n{rest}\n\
             check {p}: not\n{title} within\n{pattern}^{x} where\n{x} == 2"
        )
    }
}

#[test]
fn new_keywords_stay_names() {
    for seed in 0..crate::testing::how_many(500) {
        assert_names_do_not_matter(&Template::new(seed).file(), &WORDS);
    }
}

/// Version 2 had conditions, so a name could stand before `(`, `-`, `and` or another name.
#[test]
fn the_words_of_terms_stay_names() {
    const WORDS: [&str; 9] = ["if", "then", "else", "sum", "in", "min", "abs", "u8", "0xFF"];
    const GUARDS: [&str; 9] = [
        "B",
        "not B",
        "B and B or B",
        "C - C > 0 and B or B",
        "C - 1 >= C or not B and (B)",
        "(C - C) % 2 == C",
        "all i in 1..N (B or C > i)",
        "some i in N..1 + N (B) and B",
        "all i in 1..2 * N (C - (C) > 0)",
    ];
    const GOALS: [&str; 4] = ["empty F", "head F M", "nonempty F or B", "all B in N..N (C > 0)"];
    for seed in 0..crate::testing::how_many(500) {
        let (mut rng, mut order) = (Rng::with_seed(seed), (0..WORDS.len()).collect_vec());
        rng.shuffle(&mut order);
        let any = (0..WORDS.len()).collect_vec();
        let names = [('B', &order[..3]), ('C', &order[3..6]), ('N', &order[6..7])];
        let names = names.into_iter().chain([('F', &order[..1]), ('M', &any[..])]);
        let mut own = Template { rng, names: names.map(|(k, all)| (k, all.to_vec())).collect() };
        let [flags, counters] = ['B', 'C'].map(|kind| own.all(kind).join(", "));
        let guards = (0..4).map(|_| own.list(&GUARDS)).join("\n");
        let goal = own.list(&[&GUARDS[..], &GOALS].concat()).replace(", ", " and ");
        let (constant, channel) = (own.fill("N"), own.fill("F"));
        let template = format!(
            "const {constant} = 2\nmachine m {{\nbool {flags}\nint {counters}\n\
             channel {channel}\n{guards}\nreach {goal}\n}}"
        );
        assert_names_do_not_matter(&template, &WORDS);
    }
}

fn assert_names_do_not_matter(template: &str, words: &[&str]) {
    let spelled = |suffix: &str| {
        let fill =
            |text: String, (n, word)| text.replace(&format!("<{n}>"), &format!("{word}{suffix}"));
        words.iter().enumerate().fold(template.to_owned(), fill)
    };
    let (text, expected) =
        (spelled(""), format!("{:?}", model(&spelled("_zz"))).replace("_zz", ""));
    assert!(format!("{:?}", model(&text)) == expected, "{text}");
}
