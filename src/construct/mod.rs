//! One automaton for the language of a check (Propositions 4 to 6).
//!
//! Conjuncts without `not` are put together from their automata. The others, with the pattern's
//! counts and the `where`, become a condition on the exponents, which heads test one atom each.

mod compose;
mod condition;
mod cover;
mod merged;
mod passes;
mod reader;
mod restrict;
#[cfg(test)]
mod tests;
mod translate;

use itertools::{Either, Itertools};

use crate::base::budget::Meter;
use crate::base::{Budget, Error, Limit, Map, Result, Stats};
use crate::encode::{self, Encoding};
use crate::model::automaton::{Action, Head};
use crate::model::{
    Automaton, Block, Check, Definition, Expression, Language, LanguageId, Logic, Model, Pattern,
};
use crate::presburger::{Builder, Formula, Script, Var};
use crate::reduce::{family, from_grammar};
use crate::solver::Solvers;
use compose::{Parts, compose};
use condition::{Condition, Conditions, relaxed};
use merged::Merged;
use reader::Reader;
use restrict::restrict;

/// A finite automaton shares a head with the others while the whole grows by at most this factor.
const GROWTH: usize = 4;
/// Up to this many transitions, any growth is worth a head.
const ALWAYS_AFFORDABLE: usize = 2_000;

#[derive(Clone, Copy)]
pub struct Construction<'a> {
    pub model: &'a Model,
    pub encoding: Encoding,
    pub solvers: &'a Solvers,
    pub budget: &'a Budget,
    pub stats: &'a Stats,
}

impl Construction<'_> {
    pub fn automaton(self, check: &Check) -> Result<Automaton> {
        let check = &encode::without_inner_loops(self.model, check, self.budget)?;
        let expression = check.expression.negation_normal_form();
        let mut meter = self.budget.meter(Limit::Build);
        let (mut parts, mut rest) = (Vec::new(), Vec::new());
        for conjunct in expression.conjuncts() {
            match self.parts(conjunct, &mut meter)? {
                Some(part) => part.conjuncts().into_iter().for_each(|p| parts.push(p.clone())),
                None => rest.push(conjunct.clone()),
            }
        }
        let tapes = self.model.tapes(&expression);
        match (&check.pattern, rest.is_empty()) {
            (None, false) => Err(Error::Usage(format!(
                "check {} needs a pattern: {} can be built only from a formula; give --within",
                check.name,
                self.obstacle(&Logic::And(rest))
            ))),
            _ if tapes > 1 => self.on_tapes(check, Logic::all(parts), rest.is_empty(), tapes),
            (None, true) => self.intersection(parts, None),
            (Some(pattern), _) => {
                let rest = Check { expression: Logic::And(rest), ..check.clone() };
                match self.by_formula(&rest, pattern)? {
                    Either::Left(reader) => self.intersection(parts, Some(reader)),
                    Either::Right(passes) => {
                        parts.push(passes);
                        self.intersection(parts, None)
                    }
                }
            }
        }
    }

    /// The first thing in an expression that has no automaton, and where it stands.
    fn obstacle(self, expression: &Expression) -> String {
        let describe = |&id: &LanguageId| {
            let Language { name, definition } = &self.model.languages[id];
            let Definition::Machine(machine) = definition else { return None };
            let first = family::obstacles(machine).first()?.describe(machine, &self.model.letters);
            Some(format!("{first} of machine {name}"))
        };
        expression.atoms().into_iter().find_map(describe).unwrap_or_else(|| "`not`".to_owned())
    }

    /// The expression as a combination of automata, if it is one.
    fn parts(self, expression: &Expression, meter: &mut Meter) -> Result<Option<Parts>> {
        let mut each = |parts: &[Expression]| -> Result<Option<Vec<Parts>>> {
            parts.iter().map(|part| self.parts(part, meter)).collect()
        };
        let id = match expression {
            Logic::Not(_) => return Ok(None),
            Logic::And(parts) => return Ok(each(parts)?.map(Logic::And)),
            Logic::Or(parts) => return Ok(each(parts)?.map(Logic::Or)),
            Logic::Atom(id) => *id,
        };
        let parts = match &self.model.languages[id].definition {
            Definition::Automaton(automaton) => Some(Logic::Atom(automaton.clone())),
            Definition::Grammar(grammar) => Some(Logic::Atom(from_grammar::automaton(grammar))),
            Definition::Machine(machine) => {
                family::family(machine).map(|family| family.map(&mut |member| member.1.clone()))
            }
        };
        meter.spend(parts.iter().map(size).sum())?;
        Ok(parts)
    }

    fn intersection(self, parts: Vec<Parts>, pattern: Option<Reader>) -> Result<Automaton> {
        let (finite, others): (Vec<Reader>, Vec<Parts>) =
            parts.into_iter().partition_map(|part| match &part {
                Logic::Atom(only) => Reader::of(only).map_or(Either::Right(part), Either::Left),
                _ => Either::Right(part),
            });
        let readers = pattern.into_iter().chain(finite).collect_vec();
        let mut whole = compose(&Logic::all(others), 1, self.budget)?;
        let total = whole.transitions.len() + readers.iter().map(Reader::size).sum::<usize>();
        let affordable = self.budget.capped(Limit::Build, ALWAYS_AFFORDABLE.max(GROWTH * total));
        let mut apart = Vec::new();
        for reader in readers {
            match restrict(&whole, Head(0), &reader, &affordable) {
                Ok(product) => whole = product,
                Err(Error::Size { .. }) => apart.push(Logic::Atom(reader.automaton(1))),
                Err(other) => return Err(other),
            }
        }
        if apart.is_empty() {
            return Ok(whole);
        }
        apart.insert(0, Logic::Atom(whole));
        compose(&Logic::And(apart), 1, self.budget)
    }

    /// Each tape has one head, so the words can be read only once.
    fn on_tapes(
        self,
        check: &Check,
        parts: Parts,
        are_all: bool,
        tapes: usize,
    ) -> Result<Automaton> {
        let is_union = are_all && compose::heads(&parts) <= tapes;
        let refusal = |reason: &str| {
            Error::Unsupported(format!(
                "check {} has no automaton that we can build: with `tapes {tapes}` each word is \
                 read once, {reason}",
                check.name
            ))
        };
        let Some(pattern) = &check.pattern else {
            return match is_union {
                true => compose(&parts, tapes, self.budget),
                false => Err(refusal("but `and` reads it twice; a pattern may help")),
            };
        };
        if is_union && is_regular(check, pattern) {
            return (0..tapes).try_fold(compose(&parts, tapes, self.budget)?, |whole, tape| {
                let reader = Reader::new(pattern, tape..tape + 1, self.budget)?;
                restrict(&whole, tape.into(), &reader, self.budget)
            });
        }
        let passes = self.by_formula(check, pattern)?;
        let passes = passes.right_or_else(|reader| Logic::Atom(reader.automaton(tapes)));
        if compose::heads(&passes) > tapes {
            return Err(refusal("which is enough for one comparison of counts, and it has more"));
        }
        compose(&passes, tapes, self.budget)
    }

    /// The check's language as a finite automaton, or else as passes over the word.
    fn by_formula(self, check: &Check, pattern: &Pattern) -> Result<Either<Reader, Parts>> {
        if is_regular(check, pattern) && check.expression.conjuncts().is_empty() {
            return Reader::new(pattern, 0..pattern.tapes.len(), self.budget).map(Either::Left);
        }
        let mut conditions = Conditions::new(pattern, self.budget);
        let script = encode::compile(self.model, check, self.encoding, self.budget, self.stats)?;
        let condition = self.condition(&mut conditions, script, |_, _, _| Ok(Formula::TRUE))?;
        let is_of_words = is_regular(check, pattern);
        if !is_of_words
            && conditions.heads(condition) > 1
            && let Some(merged) = Merged::new(pattern)
        {
            let mut fewer = Conditions::new(&merged.pattern, self.budget);
            let condition =
                self.condition(&mut fewer, merged.script(&conditions), |_, builder, own| {
                    translate::formula(&conditions, condition, builder, own, &mut Map::default())
                })?;
            return self.by_condition(&mut fewer, condition, &merged.pattern, false);
        }
        self.by_condition(&mut conditions, condition, pattern, is_of_words)
    }

    /// `is_of_words` says that the condition is the same for all readings of a word.
    fn by_condition(
        self,
        conditions: &mut Conditions,
        mut condition: Condition,
        pattern: &Pattern,
        is_of_words: bool,
    ) -> Result<Either<Reader, Parts>> {
        let tapes = pattern.tapes.len();
        let mut reader = Reader::new(pattern, 0..tapes, self.budget)?;
        // A single pass may guess its reading of the word. Several must agree on one.
        if tapes == 1
            && conditions.heads(condition) > 1
            && let Some(least) = reader.least_runs(self.budget)?
        {
            reader = least;
            if !is_of_words {
                condition = self.for_some_reading(conditions, condition, pattern)?;
            }
        }
        Ok(match conditions.heads(condition) {
            0 => Either::Left(reader.refined(conditions, condition)?),
            _ => Either::Right(passes::build(conditions, condition, &reader, tapes)?),
        })
    }

    /// What `script` and `more` say of the exponents of the pattern, which come first. `more` gets
    /// the exponents behind those.
    fn condition(
        self,
        conditions: &mut Conditions,
        script: Script,
        more: impl FnOnce(&Conditions, &mut Builder, &[Var]) -> Result<Formula>,
    ) -> Result<Condition> {
        let others = script.exponents[conditions.blocks()..].to_vec();
        let (mut builder, _, body) = Builder::resume(script, self.budget);
        let body = crate::eliminate::formula(&mut builder, body, self.solvers)?;
        let more = more(conditions, &mut builder, &others)?;
        let body = builder.and([body, more]);
        let body = builder.bind_all(conditions.blocks(), body)?;
        let body = crate::eliminate::formula(&mut builder, body, self.solvers)?;
        let condition = translate::condition(conditions, &builder.finish(Vec::new(), body))?;
        cover::with_fewer_heads(conditions, condition, self.solvers)
    }

    /// Holds of exponents if `condition` holds of some that give the same word.
    fn for_some_reading(
        self,
        conditions: &mut Conditions,
        condition: Condition,
        pattern: &Pattern,
    ) -> Result<Condition> {
        let mut same = Automaton { tape_per_head: true, ..Automaton::new(2, "same") };
        same.accepting.push(same.start);
        for letter in pattern.blocks.iter().flat_map(Block::alphabet).unique() {
            same.add(
                same.start,
                same.start,
                same.head_ids().map(|head| Action::read(head, letter)),
            );
        }
        let mut model = Model { letters: self.model.letters.clone(), ..Model::default() };
        let language =
            Language { name: "Same".to_owned(), definition: Definition::Automaton(same) };
        let same = Logic::Atom(model.languages.push_and_get_key(language));
        let sides = pattern.tapes[0].iter().map(|side| &pattern.blocks.raw[side.clone()]);
        let sides = sides.map(|side| side.iter().map(relaxed));
        let pattern = Some(Pattern::on_tapes([sides.clone(), sides]));
        let check = Check { pattern, ..Check::of("same word", same) };
        let script = encode::compile(&model, &check, Encoding::Paper, self.budget, self.stats)?;
        self.condition(conditions, script, |conditions, builder, others| {
            translate::formula(conditions, condition, builder, others, &mut Map::default())
        })
    }
}

/// Whether [`Reader`] says all that the pattern and the `where` say.
fn is_regular(check: &Check, pattern: &Pattern) -> bool {
    check.constraint.is_none()
        && pattern.equal_counts().is_empty()
        && pattern.blocks.iter().all(|block| relaxed(block).count == block.count)
}

fn size(parts: &Parts) -> usize {
    parts.atoms().iter().map(|automaton| automaton.transitions.len()).sum()
}
