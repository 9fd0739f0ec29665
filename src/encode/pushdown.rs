//! The paper's route for one automaton (Theorem 2): every head's count for block i equals `ki`.
//!
//! We count only the rounds after a block's first. Whether a head enters a block or passes it is
//! tied to `ki ≥ 1` by clauses, so a choice made for one head reaches the others without arithmetic.

use super::context::{Context, Encoding};
use super::exponents::Exponents;
use super::heights;
use super::parikh::{self, Occurrences, total};
use crate::base::{Budget, Error, Map, Result};
use crate::model::Automaton;
use crate::model::automaton::Head;
use crate::presburger::{Builder, Formula};
use crate::reduce::counting::{CountingGrammar, Terminal};
use crate::reduce::counting_grammar;
use crate::reduce::height::Height;
use crate::reduce::product::Product;
use crate::reduce::program::Program;
use crate::reduce::row::{Row, Stretch};

/// Does an automaton accept the word that the exponents give on these rows?
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub title: &'a str,
    pub rows: &'a [Row],
    pub exponents: &'a Exponents,
}

impl Question<'_> {
    /// The Parikh image of `grammar`, and what `link` says of its terminals.
    pub fn formula(
        self,
        builder: &mut Builder,
        grammar: &CountingGrammar,
        link: impl FnOnce(&mut Builder, &Occurrences) -> Result<Vec<Formula>>,
    ) -> Result<Formula> {
        let mut occurrences = Occurrences::new();
        let topic = format!("{}: the rules in use make one accepting run.", self.title);
        let run = builder.section(topic, |builder| {
            let mut image = parikh::image(builder, grammar)?;
            if grammar.rules.iter().flatten().any(|rule| rule.height != Height::default()) {
                image.constraints.extend(heights::follow(builder, grammar, &image.usages));
            }
            occurrences = image.occurrences;
            Ok(image.constraints)
        })?;
        if run == Formula::FALSE {
            return Ok(run);
        }
        let links = link(builder, &occurrences)?;
        Ok(builder.and(links.into_iter().chain([run])))
    }

    pub fn head_topic(self, head: Head) -> String {
        format!("{}: head {} reads the word that the exponents give.", self.title, head.index() + 1)
    }
}

impl Context<'_> {
    pub(super) fn by_product(
        self,
        builder: &mut Builder,
        automaton: &Automaton,
        question: Question,
    ) -> Result<Formula> {
        let program = Program::new(automaton, builder.budget())?;
        let grammar = self.product_grammar(&program, question.rows, builder.budget())?;
        linked(builder, &program, &grammar, question)
    }

    pub(super) fn product_grammar(
        self,
        program: &Program,
        rows: &[Row],
        budget: &Budget,
    ) -> Result<CountingGrammar> {
        let grammar = |program: &Program| {
            counting_grammar(program, &Product::new(program, rows, budget), budget, self.stats)
        };
        if self.encoding != Encoding::Paper
            && let Some(counted) = program.with_counter()
        {
            match grammar(&counted) {
                Ok(grammar) if heights::is_flat(&grammar) => {
                    self.stats
                        .note(|| "the stack has one symbol and is followed as a counter".into());
                    return Ok(grammar);
                }
                // The stack may prune what is too large without it.
                Ok(_) | Err(Error::Size { .. }) => {}
                Err(other) => return Err(other),
            }
        }
        grammar(program)
    }
}

pub fn linked(
    builder: &mut Builder,
    program: &Program,
    grammar: &CountingGrammar,
    question: Question,
) -> Result<Formula> {
    question.formula(builder, grammar, |builder, occurrences| {
        let link = |head: Head| {
            builder.section(question.head_topic(head), |builder| {
                let row = &question.rows[program.tape_of[head.index()]].0;
                let mut parts = Vec::new();
                let mut guards =
                    Guards { head, row, exponents: question.exponents, passed: Map::default() };
                for (terminal, usages) in occurrences {
                    if let Some(guard) = guards.of(builder, *terminal) {
                        parts.extend(usages.iter().map(|usage| builder.implies(usage.used, guard)));
                        builder.check_size()?;
                    }
                }
                for (stretch, block) in (0..).zip(row.iter().map(|stretch| stretch.block)) {
                    let repeats = occurrences.get(&Terminal::Repeat { head, stretch });
                    let occurs = question.exponents.occurs(builder, block);
                    let rounds = total(repeats.into_iter().flatten()) + builder.indicator(occurs);
                    let count = question.exponents.count(builder, block);
                    parts.push(builder.equal(count, rounds));
                }
                Ok(parts)
            })
        };
        (0..program.heads()).map(Head::from).map(link).collect()
    })
}

/// What must hold of the exponents if one head enters or passes blocks of its row.
struct Guards<'a> {
    head: Head,
    row: &'a [Stretch],
    exponents: &'a Exponents,
    /// For the end of a range: that the last 0, 1, 2, … stretches before it are empty.
    passed: Map<u32, Vec<Formula>>,
}

impl Guards<'_> {
    fn of(&mut self, builder: &mut Builder, terminal: Terminal) -> Option<Formula> {
        match terminal {
            Terminal::Enter { head, stretch } if head == self.head => {
                Some(self.exponents.occurs(builder, self.row[stretch as usize].block))
            }
            Terminal::Skip { head, from, to } if head == self.head => {
                let known = self.passed.entry(to).or_insert_with(|| vec![Formula::TRUE]);
                let length = (to - from) as usize;
                for back in known.len()..=length {
                    let absent = self.exponents.absent(builder, self.row[to as usize - back].block);
                    let all = builder.and([absent, known[back - 1]]);
                    known.push(builder.name_bool("passed", all));
                }
                Some(known[length])
            }
            _ => None,
        }
    }
}
