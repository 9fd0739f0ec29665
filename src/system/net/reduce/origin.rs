//! Maps a run of a reduced net back to the net that it was made from.
//!
//! The label of a reduced rule names a sequence: a row of the original rules.

use num_traits::{One, ToPrimitive};

use crate::base::budget::Meter;
use crate::base::{Budget, Error, Int, Limit, Result, TiVec};
use crate::model::{Letter, Power, Word};
use crate::system::net::form::{Net, RuleId, Vector};

/// Labels with their repetitions. `None` reads no letter.
pub type Row = Vec<(Option<Letter>, i64)>;

#[derive(Default)]
pub struct Origin {
    /// The user's letter for each original rule, whose index is its first label.
    letters: TiVec<RuleId, Option<Letter>>,
    /// The labels behind those.
    sequences: Vec<Row>,
    /// What has been fired to get the initial marking.
    pub(super) opening: Row,
    /// What was put off until its result is needed, and so is still to fire before a deadlock.
    /// Each comes with the tokens that it takes from the original places.
    pub(super) closing: Vec<(Option<Letter>, Vector<i64>)>,
    /// Kept only to find out how much of `closing` can fire.
    original: Option<Net<i64>>,
}

impl Origin {
    /// Gives the rules their first labels.
    pub(super) fn of(net: &mut Net<i64>) -> Self {
        let letters = net.rules.iter().map(|rule| rule.label).collect();
        for (id, rule) in net.rules.iter_mut_enumerated() {
            rule.label = rule.label.map(|_| Letter(id.0));
        }
        Self { letters, original: net.seeks_deadlock.then(|| net.clone()), ..Self::default() }
    }

    pub(super) fn label(&mut self, mut row: Row) -> Option<Letter> {
        row.retain(|&(label, times)| label.is_some() && times > 0);
        match row[..] {
            [] => None,
            [(label, 1)] => label,
            _ => {
                self.sequences.push(row);
                Some((self.letters.len() + self.sequences.len() - 1).into())
            }
        }
    }

    /// The user's word for a run of the reduced net that ends in a goal.
    pub fn word(&self, run: &[Power], budget: &Budget) -> Result<Word> {
        let meter = &mut budget.meter(Limit::Replay);
        let mut word = Word::new();
        for &(label, times) in &self.opening {
            self.expand(label.as_slice(), &times.into(), &mut word, meter)?;
        }
        for power in run {
            self.expand(&power.word, &power.count, &mut word, meter)?;
        }
        if let Some(original) = self.original.as_ref().filter(|_| !self.closing.is_empty()) {
            self.close(original, &mut word, meter)?;
        }
        word.iter_mut().for_each(|power| power.word = self.spelled(&power.word));
        Ok(word)
    }

    /// The user's words for what precedes every run, for these labels, and for what may follow.
    pub fn blocks(&self, labels: &[Letter], budget: &Budget) -> Result<Vec<Vec<Letter>>> {
        let meter = &mut budget.meter(Limit::Blocks);
        let opening = self.opening.iter().filter_map(|it| it.0);
        let closing = self.closing.iter().rev().filter_map(|it| it.0);
        let all = opening.chain(labels.iter().copied()).chain(closing);
        all.map(|label| Ok(self.spelled(&self.flat(&[label], meter)?))).collect()
    }

    fn spelled(&self, rules: &[Letter]) -> Vec<Letter> {
        rules.iter().filter_map(|rule| self.letters[RuleId(rule.0)]).collect()
    }

    fn sequence(&self, label: Letter) -> Option<&Row> {
        self.sequences.get(label.index().checked_sub(self.letters.len())?)
    }

    /// Appends original rules. Only a repetition within a repetition is written out.
    fn expand(
        &self,
        row: &[Letter],
        count: &Int,
        word: &mut Word,
        meter: &mut Meter,
    ) -> Result<()> {
        if !count.is_one() {
            word.push(Power { word: self.flat(row, meter)?, count: count.clone() });
            return Ok(());
        }
        let mut pending: Row = row.iter().rev().map(|&label| (Some(label), 1)).collect();
        while let Some((Some(label), times)) = pending.pop() {
            meter.spend(1)?;
            match self.sequence(label).filter(|_| times == 1) {
                Some(parts) => pending.extend(parts.iter().rev()),
                None => word.push(Power { word: self.flat(&[label], meter)?, count: times.into() }),
            }
        }
        Ok(())
    }

    fn flat(&self, row: &[Letter], meter: &mut Meter) -> Result<Vec<Letter>> {
        let mut pending: Row = row.iter().rev().map(|&label| (Some(label), 1)).collect();
        let mut rules = Vec::new();
        while let Some((Some(label), times)) = pending.pop() {
            pending.extend((times > 1).then_some((Some(label), times - 1)));
            match self.sequence(label) {
                Some(parts) => pending.extend(parts.iter().rev()),
                None => rules.push(label),
            }
            meter.spend(usize::from(rules.len() > 1))?;
        }
        Ok(rules)
    }

    fn close(&self, original: &Net<i64>, word: &mut Word, meter: &mut Meter) -> Result<()> {
        let mut marking = original.start();
        let fire = |rules: &[Letter], marking: &mut _, meter: &mut Meter| {
            let fired =
                rules.iter().try_for_each(|it| original.rules[RuleId(it.0)].fire_in(marking));
            fired.ok_or_else(|| Error::Unsupported("a witness has too many tokens".to_owned()))?;
            meter.spend(1 + rules.len() / 8)
        };
        for Power { word, count } in &*word {
            let count = count.to_usize().unwrap_or(usize::MAX);
            meter.foresee(count)?;
            (0..count).try_for_each(|_| fire(word, &mut marking, meter))?;
        }
        for (label, tokens) in self.closing.iter().rev() {
            let times = tokens.iter().map(|&(place, count)| marking[place] / count).min();
            let Some(times) = times.filter(|&times| times > 0) else { continue };
            let rules = self.flat(label.as_slice(), meter)?;
            (0..times).try_for_each(|_| fire(&rules, &mut marking, meter))?;
            word.push(Power { word: rules, count: times.into() });
        }
        Ok(())
    }
}
