//! The paper's two reductions from 3SAT (its appendix on NP-hardness). Clauses may have any length.

use batsat::{Callbacks, Lit, Solver, SolverInterface, lbool};
use itertools::Itertools;

use super::random::Random;
use super::text::{verdict, wrapped};
use crate::import::dimacs::{Cnf, Literal};
use crate::model::Expectation;

/// Clauses for 100 variables at the threshold, where random formulas are hardest.
const CLAUSES_PER_HUNDRED: usize = 426;

/// Above this, deciding a random formula may take more than [`MOST_CONFLICTS`].
const LARGEST_DECIDED: usize = 230;
const MOST_CONFLICTS: usize = 300_000;

/// A random formula. A large one that shall be satisfiable gets a hidden solution.
pub fn draw(
    variables: usize,
    wish: Option<Expectation>,
    random: &mut Random,
) -> (Cnf, Option<Expectation>) {
    let is_planted = wish == Some(Expectation::Nonempty) && variables > LARGEST_DECIDED;
    let hidden: Vec<bool> = (0..variables).map(|_| random.coin()).collect();
    // Few variables need more clauses before a formula is often unsatisfiable.
    let wanted = variables * CLAUSES_PER_HUNDRED / 100 + 6;
    let mut clauses = Vec::new();
    while clauses.len() < wanted {
        let literal = |_| Literal { variable: random.index(variables), positive: random.coin() };
        let clause: Vec<Literal> = (0..3).map(literal).collect();
        let agreeing = clause.iter().filter(|each| each.positive == hidden[each.variable]).count();
        // The hidden solution's opposite is one too, so that the signs do not give it away.
        if clause.iter().map(|each| each.variable).all_unique()
            && (!is_planted || agreeing % 3 != 0)
        {
            clauses.push(clause);
        }
    }
    let cnf = Cnf { variables: (1..=variables).map(|name| name.to_string()).collect(), clauses };
    let verdict = if is_planted { wish } else { decide(&cnf) };
    (cnf, verdict)
}

/// Stops by the number of conflicts, not by the clock, so that every machine gives the same answer.
#[derive(Default)]
struct Patience(usize);

impl Callbacks for Patience {
    fn on_new_clause(&mut self, _: &[Lit], kind: batsat::ClauseKind) {
        self.0 += usize::from(matches!(kind, batsat::ClauseKind::Learnt));
    }

    fn stop(&self) -> bool {
        self.0 > MOST_CONFLICTS
    }
}

pub fn decide(cnf: &Cnf) -> Option<Expectation> {
    let mut solver = Solver::new(batsat::SolverOpts::default(), Patience::default());
    let variables = cnf.variables.iter().map(|_| solver.new_var_default()).collect_vec();
    for clause in &cnf.clauses {
        let literals = clause.iter().map(|each| Lit::new(variables[each.variable], each.positive));
        solver.add_clause_reuse(&mut literals.collect());
    }
    let answer = solver.solve_limited(&[]);
    (answer != lbool::UNDEF).then(|| verdict(answer == lbool::TRUE))
}

/// A machine whose states form a line, with loops on some.
#[derive(Default)]
struct Line {
    transitions: Vec<String>,
    state: usize,
}

impl Line {
    fn add(&mut self, to: usize, actions: &str) {
        let text = format!("  t{}: q{} -> q{to}  {actions}", self.transitions.len(), self.state);
        self.transitions.push(text.trim_end().to_owned());
        self.state = to;
    }

    fn step(&mut self, actions: &str) {
        self.add(self.state + 1, actions);
    }

    fn repeat(&mut self, actions: &str) {
        self.add(self.state, actions);
    }

    /// A loop for each literal, which can leave a token if the literal is true, and then `take`.
    fn clause(&mut self, loops: impl Iterator<Item = String>, take: &str) {
        for (place, actions) in loops.enumerate() {
            if place > 0 {
                self.step("");
            }
            self.repeat(&actions);
        }
        self.step(take);
    }

    fn model(self, keyword: &str, cnf: &Cnf, prefixes: [&str; 2]) -> String {
        let of_variables =
            cnf.variables.iter().flat_map(|name| prefixes.map(|p| format!("{p}{name}")));
        let storage =
            of_variables.chain((0..cnf.clauses.len().max(1)).map(|index| format!("c{index}")));
        let blocks = (0..self.transitions.len().max(1)).map(|index| format!("t{index}*"));
        format!(
            "machine Formula {{\n  {keyword} {}\n  start q0\n{}\n  reach q{}\n}}\ncheck satisfiable: Formula\n  within {}",
            wrapped(storage, ", "),
            self.transitions.join("\n"),
            self.state,
            wrapped(blocks, " ")
        )
    }
}

pub fn counters(cnf: &Cnf) -> String {
    let mut line = Line::default();
    for name in &cnf.variables {
        line.step(&format!("no{name} += 1"));
        line.repeat(&format!("yes{name} += 1, no{name} -= 1"));
        line.step("");
    }
    for (index, clause) in cnf.clauses.iter().enumerate() {
        let test = |literal: &Literal| {
            let opposite = if literal.positive { "no" } else { "yes" };
            format!("{opposite}{} == 0, c{index} += 1", cnf.variables[literal.variable])
        };
        line.clause(clause.iter().map(test), &format!("c{index} -= 1"));
    }
    line.model("counter", cnf, ["yes", "no"])
}

pub fn channels(cnf: &Cnf) -> String {
    let mut line = Line::default();
    for name in &cnf.variables {
        line.step(&format!("turn{name} ! 0"));
        let guess = |value: u8| format!("x{name} ! {value}, turn{name} ? 0, turn{name} ! 1");
        line.clause([0, 1].into_iter().map(guess), &format!("turn{name} ? 1"));
    }
    for (index, clause) in cnf.clauses.iter().enumerate() {
        let test = |literal: &Literal| {
            let (name, value) = (&cnf.variables[literal.variable], u8::from(literal.positive));
            format!("x{name} ? {value}, x{name} ! {value}, c{index} ! 1")
        };
        line.clause(clause.iter().map(test), &format!("c{index} ? 1"));
    }
    line.model("channel", cnf, ["x", "turn"])
}
