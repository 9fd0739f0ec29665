//! The script of a check: its pattern, its `where`, and a formula for each of its languages.

use std::time::Instant;

use super::context::{Context, Encoding, pattern_of};
use super::exponents::{self, Exponents};
use super::trails::Trails;
use super::{deterministic, pushdown};
use crate::base::{Budget, Error, Int, Interval, Result, Stats, TiVec};
use crate::model::{BlockId, Check, Definition, Expression, LanguageId, Logic, Model};
use crate::presburger::{Builder, Formula, Script};
use crate::reduce::from_grammar;

pub fn compile(
    model: &Model,
    check: &Check,
    encoding: Encoding,
    budget: &Budget,
    stats: &Stats,
) -> Result<Script> {
    Ok(compile_with_trails(model, check, encoding, budget, stats)?.0)
}

pub fn compile_with_trails(
    model: &Model,
    check: &Check,
    encoding: Encoding,
    budget: &Budget,
    stats: &Stats,
) -> Result<(Script, Trails)> {
    let pattern = pattern_of(check)?;
    let context = Context::new(model, pattern, encoding, stats);
    if encoding == Encoding::Auto
        && let Some((model, check)) = &deterministic::rewrite(model, check, pattern, budget)?
    {
        match (Context { model, ..context }).script(check, budget) {
            Err(Error::Size { .. }) => stats.note(|| "deterministic automata are too large".into()),
            compiled => return compiled,
        }
    }
    context.script(check, budget)
}

/// The script of a check whose pattern admits only these exponents, once their word is decided.
pub fn decided(
    model: &Model,
    check: &Check,
    exponents: &TiVec<BlockId, Int>,
    is_accepted: bool,
    budget: &Budget,
) -> Result<Script> {
    let (pattern, stats) = (pattern_of(check)?, &Stats::default());
    let mut header = Context::new(model, pattern, Encoding::Auto, stats).header(check);
    let verdict = if is_accepted { "accepts" } else { "rejects" };
    let remark = format!(
        "This script was decided while compiling: its pattern holds one word, which has no formula, \
         and the interpreter {verdict} that word. A solver's answer confirms nothing."
    );
    header.insert(1, remark);
    let mut builder = Builder::new(budget);
    let body = builder.section("The counts are those of the one word.", |builder| {
        let pin = |value: &Int| {
            let exponent = builder.exponent(Interval::naturals()).term();
            builder.zero(exponent.plus(-value))
        };
        Ok(exponents.iter().map(pin).collect())
    })?;
    Ok(builder.finish(header, if is_accepted { body } else { Formula::FALSE }))
}

impl Context<'_> {
    pub(super) fn script(self, check: &Check, budget: &Budget) -> Result<(Script, Trails)> {
        let start = Instant::now();
        let mut builder = Builder::new(budget);
        let all = Exponents::declare(&mut builder, self.pattern);
        let fits = exponents::fit(&mut builder, &all, check, self.pattern)?;
        let expression = check.expression.negation_normal_form();
        let (mut sides, mut trails) = (Vec::new(), Trails::default());
        let split_union = self.schedules.is_none();
        for case in exponents::cases(&mut builder, &all, check, split_union)? {
            let own = Context { pattern: &case.pattern, earlier_blocks: case.blocks.start, ..self };
            let accepted =
                own.expression(&mut builder, &expression, &case.exponents, &mut trails)?;
            sides.push(builder.and([case.is_taken, accepted]));
        }
        let accepted = builder.or(sides);
        let resolvents = builder
            .section("Redundant: clauses that follow by resolution.", |builder| {
                Ok(builder.resolvents(accepted))
            })?;
        let body = builder.and([fits, accepted, resolvents]);
        builder.check_size()?;
        let mut header = self.header(check);
        if self.encoding == Encoding::Paper {
            for fallback in self.fallbacks(&expression) {
                header.push(format!("{fallback}."));
                self.stats.note(|| fallback);
            }
        }
        let script = builder.finish(header, body);
        self.stats.stage("formula", start, || {
            let (variables, size) = (script.declared.len(), script.store.size());
            format!("{variables} auxiliary variables, {size} terms; includes the stages above")
        });
        Ok((script, trails))
    }

    fn header(self, check: &Check) -> Vec<String> {
        let title =
            format!("Check {}: sat means nonempty, unsat empty within the pattern.", check.name);
        let mut lines = vec![title];
        for tape in 0..self.pattern.tapes.len() {
            let on_tape = format!(" on tape {}", tape + 1);
            let on_tape = if self.pattern.tapes.len() > 1 { &on_tape[..] } else { "" };
            for id in self.pattern.blocks_on(tape) {
                let block = &self.pattern.blocks[id];
                let named = block.name.as_ref().map(|name| format!(", called {name}"));
                let (number, word) = (id.number(), self.word(id));
                lines
                    .push(format!("k{number} counts {word}{on_tape}{}", named.unwrap_or_default()));
            }
        }
        for id in self.pattern.parameters().map(BlockId::from) {
            lines.push(format!("k{} is the inner count {}", id.number(), self.count_name(id)));
        }
        lines
    }

    fn expression(
        self,
        builder: &mut Builder,
        expression: &Expression,
        exponents: &Exponents,
        trails: &mut Trails,
    ) -> Result<Formula> {
        let mut each = |parts: &[Expression]| -> Result<Vec<Formula>> {
            parts.iter().map(|part| self.expression(builder, part, exponents, trails)).collect()
        };
        match expression {
            Logic::Atom(id) => self.language(builder, *id, exponents, trails),
            Logic::And(parts) => {
                let parts = each(parts)?;
                let implied = self.rule_counts(builder, expression, exponents)?;
                Ok(builder.and(parts.into_iter().chain([implied])))
            }
            Logic::Or(parts) => each(parts).map(|parts| builder.or(parts)),
            Logic::Not(inner) => {
                // No single order of crossings speaks for all runs.
                let context = Self { is_negated: true, schedules: None, ..self };
                // What is guessed here is bound, and no model shows it.
                let hidden = &mut Trails::default();
                builder.negation(|builder| context.expression(builder, inner, exponents, hidden))
            }
        }
    }

    fn language(
        self,
        builder: &mut Builder,
        id: LanguageId,
        exponents: &Exponents,
        trails: &mut Trails,
    ) -> Result<Formula> {
        let language = &self.model.languages[id];
        let budget = builder.budget();
        let rows = || self.rows(exponents.ranges(), |_| true, &budget.limits);
        let is_automaton = matches!(language.definition, Definition::Automaton(_));
        if self.encoding == Encoding::Schedule && !is_automaton {
            self.stats
                .note(|| format!("{} is no automaton: auto stands in for schedule", language.name));
        }
        match &language.definition {
            Definition::Automaton(automaton) => {
                let order = self.schedules.and_then(|schedules| schedules.get(&id));
                let title = format!("Automaton {}", language.name);
                let question = pushdown::Question { title: &title, rows: &rows()?, exponents };
                self.automaton(builder, automaton, question, order.map(Vec::as_slice))
            }
            Definition::Grammar(grammar) => {
                let title = format!("Grammar {}", language.name);
                let question = pushdown::Question { title: &title, rows: &rows()?, exponents };
                self.by_product(builder, &from_grammar::automaton(grammar), question)
            }
            Definition::Machine(machine) => {
                let (formula, trail) = self.machine(builder, &language.name, machine, exponents)?;
                trails.add(
                    id,
                    self.earlier_blocks..self.earlier_blocks + self.pattern.parameters().start,
                    trail,
                );
                Ok(formula)
            }
        }
    }
}
