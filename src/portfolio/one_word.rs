//! The last resort for a pattern that holds exactly one word, and whose loops have no formula: the
//! word is decided while compiling, and the script only states the result.
//!
//! The interpreter decides. Where it cannot find a machine's choices by itself, the sequential search
//! looks for them on a copy of the machine that can run only this word.

use itertools::Itertools;

use super::sequential::Sequential;
use crate::base::{Budget, Comparison, Error, Interval, Limit, Linear, Result, Stats};
use crate::encode::{Encoding, pattern_of, widest_counts};
use crate::interpret::replay_hinted;
use crate::model::hint::{Hint, Hints, Step};
use crate::model::machine::{
    Action, Atom, Condition, Counter, Edge, Process, ProcessId, Stack, Transition,
};
use crate::model::nested::{Piece, items, projected};
use crate::model::{Check, Definition, Expression, Language, Letter, Machine, Model, State};
use crate::solver::Solvers;
use crate::solving::{Encoded, Exponents, Question, Verdict};
use crate::system::Case;

const EFFORT: usize = 16;

/// The encoder's script, or where the encoder refuses, that of the one word. `known` may have the
/// values with which the word is accepted.
pub fn encode(
    model: &Model,
    check: Check,
    (encoding, known): (Encoding, &Hints),
    budget: &Budget,
    stats: &Stats,
) -> Result<Encoded> {
    let refusal = match Encoded::new(model, check.clone(), encoding, budget, stats) {
        Err(
            refusal @ (Error::Unsupported(_)
            | Error::Size {
                limit: Limit::Unroll | Limit::Script | Limit::Product, ..
            }),
        ) if encoding == Encoding::Auto => refusal,
        other => return other,
    };
    let Some(exponents) = only_exponents(&check) else { return Err(refusal) };
    let words = pattern_of(&check)?.nested_words(&exponents);
    let replay = |hints: &Hints| replay_hinted(model, &check.expression, &words, hints, budget);
    let mut result = replay(known);
    if result.accepted.is_none() {
        let mut hints = result.hints;
        for (id, _) in result.by_language.iter().filter(|(_, accepts)| accepts.is_none()) {
            if let Definition::Machine(machine) = &model.languages[*id].definition {
                stats
                    .note(|| format!("searching for the choices of {}", model.languages[*id].name));
                hints.extend(search(machine, &words[0], budget)?.map(|hint| (*id, hint)));
            }
        }
        result = replay(&hints);
    }
    budget.check_time()?;
    let Some(is_accepted) = result.accepted else { return Err(refusal) };
    stats.note(|| format!("the only word was decided while compiling, since {refusal}"));
    Encoded::decided(model, check, &exponents, is_accepted.then_some(result.hints), budget)
}

fn only_exponents(check: &Check) -> Option<Exponents> {
    let counts = widest_counts(check, check.pattern.as_ref()?)?;
    let exponents = counts.iter().map(|count| count.fixed().cloned()).collect::<Option<_>>()?;
    check.admits(&exponents).then_some(exponents)
}

/// Values with which the machine may accept the word. Like any hint, they need not be right.
fn search(machine: &Machine, word: &[Piece<Letter>], budget: &Budget) -> Result<Option<Hint>> {
    let Restriction { copy, labels, .. } = Restriction::of(machine, word);
    let mut model = Model::default();
    (0..labels.len()).for_each(|label| _ = model.letters.intern(label.to_string()));
    let language = Language { name: String::new(), definition: Definition::Machine(copy) };
    let id = model.languages.push_and_get_key(language);
    let expression = &Expression::Atom(id);
    let asked = Question { model: &model, expression, solvers: &Solvers::none() };
    let cases = [Case::new(&model, expression.clone())];
    let found = Sequential { asked, effort: EFFORT, budget }.verdict(&cases)?;
    let Some(Verdict::Nonempty(mut witness)) = found else { return Ok(None) };
    Ok(witness.hints.remove(&id).map(|Hint { mut initial, run }| {
        initial.retain(|(variable, _)| variable.index() < machine.counters.len());
        let original = &mut |step: &Step| Step {
            label: labels[step.label.index()].unwrap_or(step.label),
            chosen: step.chosen.clone(),
        };
        let run = projected(&run, &|step| labels[step.label.index()].is_some());
        Hint { initial, run: run.iter().map(|piece| piece.map(original)).collect() }
    }))
}

/// A machine whose one process goes through the word, with a counter for each loop.
struct Restriction<'m> {
    original: &'m Machine,
    copy: Machine,
    /// For each label of the copy, the original's. Those that count rounds have none.
    labels: Vec<Option<Letter>>,
    current: State,
}

impl<'m> Restriction<'m> {
    const PROCESS: ProcessId = ProcessId(0);

    fn of(original: &'m Machine, word: &[Piece<Letter>]) -> Self {
        let process = Process::new(None, "0");
        let (current, processes) = (process.start, vec![process].into());
        let stacks = original.stacks.keys().map(|id| Stack::Declared(original.stack_name(id)));
        let (stacks, targets) = (stacks.collect(), original.goals().to_vec());
        let transitions = Default::default();
        let copy = Machine { processes, stacks, targets, transitions, ..original.clone() };
        let mut this = Self { original, copy, labels: Vec::new(), current };
        this.follow(word, &mut Vec::new());

        let mut last = original.processes.iter().map(|process| process.start).collect_vec();
        for edge in items(word).filter_map(|label| original.transitions.get(label)?.edge) {
            last[edge.process.index()] = edge.to;
        }
        for target in &mut this.copy.targets {
            let rest = target.condition.substitute(&mut |atom| match atom {
                Atom::In(process, states) => {
                    Condition::constant(states.contains(&last[process.index()]))
                }
                other => other.clone().into(),
            });
            let at_end = Atom::In(Self::PROCESS, vec![this.current]).into();
            target.condition = Condition::conjunction([at_end, rest]);
        }
        this
    }

    /// `rounds` has the counters of the enclosing loops.
    fn follow(&mut self, pieces: &[Piece<Letter>], rounds: &mut Vec<Counter>) {
        for piece in pieces {
            match piece {
                Piece::One(label) => {
                    let own = self.original.transitions.get(label).map(|it| it.actions.clone());
                    let blocked = || vec![Action::guard(Condition::FALSE)];
                    self.step(Some(*label), own.unwrap_or_else(blocked), None);
                }
                Piece::Loop(body, count) => {
                    let done = self.copy.add_counter("round", Interval::exactly(0));
                    let count = count.substitute(|round| Linear::variable(rounds[round.index()]));
                    let left = count - Linear::variable(done);
                    self.step(None, vec![Action::assign(done, Linear::number(0))], None);
                    let head = self.current;
                    let goes_on = Comparison::non_negative(left.clone().plus(-1));
                    self.step(None, vec![Action::guard(goes_on)], None);
                    rounds.push(done);
                    self.follow(body, rounds);
                    rounds.pop();
                    self.step(None, vec![Action::add(done, 1)], Some(head));
                    self.step(None, vec![Action::guard(Comparison::zero(left))], None);
                }
            }
        }
    }

    /// Moves on to the given state, or else to a new one.
    fn step(&mut self, label: Option<Letter>, actions: Vec<Action>, to: Option<State>) {
        let states = &mut self.copy.processes[Self::PROCESS].states;
        let to = to.unwrap_or_else(|| states.intern(states.len().to_string()));
        let from = std::mem::replace(&mut self.current, to);
        let edge = Some(Edge { process: Self::PROCESS, from, to });
        self.copy.transitions.insert(self.labels.len().into(), Transition { edge, actions });
        self.labels.push(label);
    }
}
