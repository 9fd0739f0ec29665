//! Tries inclusions on test words. An inclusion that passes may still be false.

use std::cmp::Reverse;

use fastrand::Rng;
use itertools::Itertools;

use super::inclusion::Inclusion;
use crate::base::{Budget, Map, Result};
use crate::engine::sampling::draw;
use crate::grammar::{Form, Normal};
use crate::model::Letter;
use crate::model::grammar::Item;
use crate::system::grammars::Parser;

/// Of each nonterminal, beside one for each rule.
const RANDOM_SAMPLES: usize = 12;
const MOST_SAMPLES: usize = 40;
/// Words of a form in which all items take a sample at once.
const MIXTURES: usize = 10;

type Word = Vec<Letter>;

pub struct Trial<'a> {
    normal: &'a Normal,
    budget: &'a Budget,
    parser: Parser<'a>,
    random: Rng,
    /// Words of each item, the shortest first.
    samples: Map<Item, Vec<Word>>,
    /// Words of a form that have refuted an inclusion, and may refute the next.
    learnt: Map<Form, Vec<Word>>,
    synonyms: Map<Form, Option<Item>>,
}

impl<'a> Trial<'a> {
    pub fn new(normal: &'a Normal, budget: &'a Budget) -> Self {
        let (samples, learnt, synonyms) = Default::default();
        let (parser, random) = (Parser::new(normal), Rng::with_seed(0));
        Self { normal, budget, parser, random, samples, learnt, synonyms }
    }

    /// Whether the word is against the inclusion. If so, later trials use it.
    pub fn is_refuted_by(&mut self, inclusion: &Inclusion, word: &[Letter]) -> Result<bool> {
        let is_against = !self.parser.accepts(&inclusion.outer, word, self.budget)?
            && self.parser.accepts(std::slice::from_ref(&inclusion.inner), word, self.budget)?;
        if is_against {
            self.learnt.entry(inclusion.inner.clone()).or_default().push(word.to_vec());
        }
        Ok(is_against)
    }

    /// A counterexample to the inclusion, if the tests have one.
    pub fn refute(&mut self, inner: &[Item], outer: &[Form]) -> Result<Option<Word>> {
        let mut refutation = None;
        self.test(inner, outer, |word, accepting| {
            refutation = accepting.is_empty().then(|| word.to_vec());
            refutation.is_none()
        })?;
        Ok(refutation)
    }

    /// A few of the outer forms that have all the test words which any of them has.
    pub fn needed(&mut self, inclusion: &Inclusion) -> Result<Vec<Form>> {
        let mut open = Vec::new();
        self.test(&inclusion.inner, &inclusion.outer, |_, accepting| {
            open.extend((!accepting.is_empty()).then_some(accepting));
            true
        })?;
        let mut needed = Vec::new();
        while !open.is_empty() {
            let mut gains = vec![0; inclusion.outer.len()];
            open.iter().flatten().for_each(|&place| gains[place] += 1);
            let rank = |&place: &usize| (Reverse(gains[place]), inclusion.outer[place].len());
            let Some(best) = (0..gains.len()).min_by_key(rank) else { break };
            open.retain(|accepting| !accepting.contains(&best));
            needed.push(inclusion.outer[best].clone());
        }
        Ok(needed)
    }

    /// Tells which outer forms have each test word, as long as `goes_on`.
    fn test(
        &mut self,
        inner: &[Item],
        outer: &[Form],
        mut goes_on: impl FnMut(&[Letter], Vec<usize>) -> bool,
    ) -> Result<()> {
        let Some(shortest) = self.normal.spell(inner) else { return Ok(()) };
        inner.iter().for_each(|&item| self.gather(item));
        let Self { parser, budget, random, .. } = self;
        let known =
            [shortest].into_iter().chain(self.learnt.get(inner).into_iter().flatten().cloned());
        let lists = inner.iter().map(|item| &self.samples[item]).collect_vec();
        let spell = |choose: &mut dyn FnMut(usize) -> usize| -> Word {
            lists.iter().enumerate().flat_map(|(at, list)| &list[choose(at)]).copied().collect()
        };
        let longest = lists.iter().map(|list| list.len()).max().unwrap_or(0);
        let singles = (1..longest).cartesian_product(0..lists.len());
        let singles = singles.filter(|&(sample, varied)| sample < lists[varied].len());
        let singles =
            singles.map(|(sample, varied)| spell(&mut |at| sample * (at == varied) as usize));
        let varying = lists.iter().filter(|list| list.len() > 1).count();
        let mixtures = (0..if varying > 1 { MIXTURES } else { 0 })
            .map(|_| spell(&mut |at| random.usize(..lists[at].len())));
        for word in known.chain(singles).chain(mixtures) {
            if !goes_on(&word, parser.accepting(outer, &word, budget)?) {
                break;
            }
        }
        Ok(())
    }

    fn gather(&mut self, item: Item) {
        let Self { normal, random, .. } = self;
        self.samples.entry(item).or_insert_with(|| {
            let rules = item.nonterminal().map_or(&[][..], |own| &normal.rules.of[own]);
            let planned = [normal.spell(&[item])].into_iter();
            let planned = planned.chain(rules.iter().take(MOST_SAMPLES).map(|r| normal.spell(r)));
            let drawn =
                (0..RANDOM_SAMPLES).map(|count| draw(normal, vec![item], 2 + count, random));
            planned.chain(drawn).flatten().unique().sorted_by_key(Vec::len).collect()
        });
    }

    /// A nonterminal that seems to have the words of the form.
    pub fn synonym(&mut self, form: &[Item]) -> Result<Option<Item>> {
        if let Some(&known) = self.synonyms.get(form) {
            return Ok(known);
        }
        let normal = self.normal;
        let (least, first) = (normal.least(form), normal.first(form));
        let all = normal.rules.of.keys().map(Item::Nonterminal);
        let mut found = None;
        for item in form.iter().copied().chain(all) {
            if normal.least(&[item]) == least
                && normal.first(&[item]) == first
                && self.refute(form, &[vec![item]])?.is_none()
                && self.refute(&[item], &[form.to_vec()])?.is_none()
            {
                found = Some(item);
                break;
            }
        }
        self.synonyms.insert(form.to_vec(), found);
        Ok(found)
    }
}
