//! A machine with one stack, or one counter, and otherwise finite storage is a pushdown automaton.

use itertools::Itertools;
use num_traits::ToPrimitive;

use crate::base::{Budget, Interner, Limit, Result, Span};
use crate::model::automaton::{self, Head};
use crate::model::machine::{Action, Atom, Counter, Kind, StackId};
use crate::model::{
    Automaton, Definition, Expression, Logic, Machine, Model, StackOp, State, Symbol,
};
use crate::system::finite::machine::{Configuration, Precision};
use crate::system::machine::{Step, System};

/// The grammar of an automaton is cubic in its states.
const MOST_STATES: usize = 64;
const MOST_STEPS: usize = 200;
const MOST_COUNTERS_TRIED: usize = 4;
/// A counter becomes a stack of this symbol. No step may look or move further than `REACH`.
const UNIT: Symbol = Symbol(0);
const REACH: usize = 16;
const PRECISION: Precision = Precision { depth: MOST_STATES, whole_stack: None };

/// The model with automata in place of such machines of the expression, if it has any.
pub fn with_automata(model: &Model, case: &Expression, budget: &Budget) -> Result<Option<Model>> {
    let mut changed: Option<Model> = None;
    for &id in case.atoms().into_iter().unique() {
        if let Definition::Machine(machine) = &model.languages[id].definition
            && let Some(own) = automaton(machine, budget)?
        {
            let changed = changed.get_or_insert_with(|| model.clone());
            changed.languages[id].definition = Definition::Automaton(own);
        }
    }
    Ok(changed)
}

/// With the same words, if the machine is small.
fn automaton(machine: &Machine, budget: &Budget) -> Result<Option<Automaton>> {
    if machine.transitions.len() > MOST_STEPS {
        return Ok(None);
    }
    let system = System::of(machine, budget)?;
    let counters = system.kinds.iter().positions(|&kind| kind == Kind::Natural);
    let counters = counters.take(MOST_COUNTERS_TRIED).map(|id| Store::Counter(id.into()));
    let stacks = (0..system.stacks).map(|id| Store::Stack(id.into()));
    for store in stacks.take(MOST_COUNTERS_TRIED).chain(counters).chain([Store::Nothing]) {
        budget.check_time()?;
        if let Some(found) = (Translation { machine, system: &system, store, budget }).run() {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

#[derive(Clone, Copy)]
enum Store {
    Stack(StackId),
    Counter(Counter),
    Nothing,
}

/// Operations on the stack, and the rest of the configuration after them.
type StackStep = (Vec<StackOp>, Configuration);

struct Translation<'a> {
    machine: &'a Machine,
    system: &'a System,
    store: Store,
    budget: &'a Budget,
}

impl Translation<'_> {
    /// A state is a configuration whose store is empty. The first two states open and end a run.
    fn run(&self) -> Option<Automaton> {
        let mut result = Automaton::new(1, "begin");
        let end = result.states.fresh("end");
        result.accepting.push(end);
        result.symbols = self.machine.symbols.clone();
        result.symbols.fresh("unit");
        let mut known: Interner<usize, Configuration> = Interner::default();
        let add =
            |result: &mut Automaton, known: &mut Interner<_, _>, from, letter, own: StackStep| {
                (own.1.is_exact() && known.len() < MOST_STATES).then_some(())?;
                let (index, is_new): (usize, _) = known.insert(own.1);
                if is_new {
                    result.states.fresh("state");
                }
                let read = Option::map(letter, |letter| automaton::Action::read(Head(0), letter));
                let operations = own.0.into_iter().map(automaton::Action::Stack);
                result.add(from, State::from(index + 2), read.into_iter().chain(operations));
                Some(())
            };
        for initial in Configuration::initial(self.system, PRECISION) {
            let start = result.start;
            add(&mut result, &mut known, start, None, self.filling(initial)?)?;
        }
        for index in 0.. {
            let Some(now) = known.values().nth(index).cloned() else { break };
            let from = State::from(index + 2);
            for step in &self.system.steps {
                for own in self.moves(&now, step)? {
                    add(&mut result, &mut known, from, step.letter, own)?;
                }
            }
            for operations in self.endings(&now)? {
                result.add(from, end, operations.into_iter().map(automaton::Action::Stack));
            }
        }
        Some(result)
    }

    fn filling(&self, initial: Configuration) -> Option<StackStep> {
        let Store::Counter(id) = self.store else { return Some((Vec::new(), initial)) };
        let height = initial.value(id).fixed()?.to_usize().filter(|&height| height <= REACH)?;
        Some((vec![StackOp::Push(UNIT); height], initial.with_value(id, Span::exactly(0))))
    }

    fn moves(&self, now: &Configuration, step: &Step) -> Option<Vec<StackStep>> {
        let Store::Counter(id) = self.store else {
            let (mut rest, mut operations) = (step.clone(), Vec::new());
            rest.actions.retain(|action| match (action, self.store) {
                (&Action::Stack(own, op), Store::Stack(id)) if own == id => {
                    operations.push(op);
                    false
                }
                _ => true,
            });
            let results = now.step(self.system, &rest, PRECISION).results.into_iter();
            return Some(results.map(|next| (operations.clone(), next)).collect());
        };
        let effect = self.system.rule(step, &mut self.budget.meter(Limit::Product)).ok()?;
        let gain = effect.updates.get(&id).map_or(Some(0), |it| it.offset_from(id)?.to_isize())?;
        let mut moves = Vec::new();
        self.by_height(now, id, |now, height, seen| {
            let next = now.step(self.system, step, PRECISION);
            let (is_certain, is_single) = (next.is_certain, now.value(id).fixed().is_some());
            let rests = next.results.into_iter().map(|it| it.with_value(id, Span::exactly(0)));
            let rests = rests.collect_vec();
            let is_alike = is_certain && rests.iter().all(Configuration::is_exact);
            if !rests.is_empty() {
                (is_single || is_alike).then_some(())?;
                let left = height.checked_add_signed(gain).filter(|&left| left <= 2 * REACH)?;
                let operations = [seen, vec![StackOp::Push(UNIT); left]].concat();
                moves.extend(rests.into_iter().map(|rest| (operations.clone(), rest)));
            }
            Some(())
        })?;
        Some(moves)
    }

    /// Shows `settle` ever higher values of the counter, until it can settle all the rest at once.
    /// With each it gives the operations that take so many units, and that tell the case.
    fn by_height(
        &self,
        now: &Configuration,
        id: Counter,
        mut settle: impl FnMut(&Configuration, usize, Vec<StackOp>) -> Option<()>,
    ) -> Option<()> {
        for height in 0..=REACH {
            let pops = vec![StackOp::Pop(UNIT); height];
            let higher = now.clone().with_value(id, Span { min: Some(height.into()), max: None });
            if settle(&higher, height, pops.clone()).is_some() {
                return Some(());
            }
            let exactly = now.clone().with_value(id, Span::exactly(height));
            settle(&exactly, height, [pops, vec![StackOp::Empty]].concat())?;
        }
        None
    }

    /// The tests of the store under which a goal holds.
    fn endings(&self, now: &Configuration) -> Option<Vec<Vec<StackOp>>> {
        let goal = Logic::Or(self.system.goals.clone());
        let mut endings = Vec::new();
        let mut settle = |now: &Configuration, _, seen| {
            endings.extend(now.meets(&goal)?.then_some(seen));
            Some(())
        };
        match self.store {
            Store::Counter(id) => self.by_height(now, id, settle)?,
            Store::Stack(id) if goal.atoms().iter().any(|atom| depth_in(atom, id).is_some()) => {
                goal.atoms().iter().all(|atom| depth_in(atom, id) <= Some(0)).then_some(())?;
                settle(now, 0, vec![StackOp::Empty])?;
                for top in self.machine.symbols.ids() {
                    let mut filled = now.clone();
                    filled.stacks[id].push(top);
                    settle(&filled, 0, vec![StackOp::Top(top)])?;
                }
            }
            _ => settle(now, 0, Vec::new())?,
        }
        Some(endings)
    }
}

fn depth_in(atom: &Atom, stack: StackId) -> Option<usize> {
    match *atom {
        Atom::Stack(id, depth, _) if id == stack => Some(depth),
        _ => None,
    }
}
