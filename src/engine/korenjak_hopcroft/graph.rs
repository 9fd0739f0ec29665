//! The proof graph: the inclusions met so far, each with its premises. On every cycle, a
//! counterexample would get shorter.

use super::inclusion::Inclusion;
use super::steps::Step;
use super::test_words::Trial;
use crate::base::{Budget, Interner, Result, Set, TiVec, index_type};
use crate::grammar::{Form, Normal};
use crate::model::Letter;

index_type!(InclusionId);

pub struct Support {
    pub premise: InclusionId,
    around: [Form; 2],
}

pub enum Status {
    Open,
    Rests(Vec<Support>),
    /// By this word.
    Refuted(Vec<Letter>),
    /// No step is left within the search bound.
    GivenUp,
}

struct Node {
    status: Status,
    is_tried: bool,
    /// Inclusions that have at some time rested on this one.
    users: Vec<InclusionId>,
}

pub struct Graph<'a> {
    normal: &'a Normal,
    pub trial: Trial<'a>,
    pub inclusions: Interner<InclusionId, Inclusion>,
    nodes: TiVec<InclusionId, Node>,
    /// In items of all inclusions.
    pub size: usize,
}

impl<'a> Graph<'a> {
    pub fn new(normal: &'a Normal, budget: &'a Budget) -> Self {
        let (inclusions, nodes) = Default::default();
        Self { normal, trial: Trial::new(normal, budget), inclusions, nodes, size: 0 }
    }

    pub fn intern(&mut self, inclusion: Inclusion) -> InclusionId {
        let (is_trivial, size) =
            (inclusion.is_trivial(), inclusion.weight() + 3 * inclusion.outer.len());
        let (id, is_new) = self.inclusions.insert(inclusion);
        if is_new {
            let status = if is_trivial { Status::Rests(Vec::new()) } else { Status::Open };
            self.nodes.push(Node { status, is_tried: is_trivial, users: Vec::new() });
            self.size += 24 + size;
        }
        id
    }

    pub fn status(&self, id: InclusionId) -> &Status {
        &self.nodes[id].status
    }

    /// Forgets all but the refutations.
    pub fn start_over(&mut self) {
        for (node, inclusion) in self.nodes.iter_mut().zip(self.inclusions.values()) {
            node.users.clear();
            if !matches!(node.status, Status::Refuted(_)) && !inclusion.is_trivial() {
                node.status = Status::Open;
            }
        }
    }

    /// Whether the inclusion has not failed and passes the tests.
    pub fn is_likely(&mut self, id: InclusionId) -> Result<bool> {
        if matches!(self.nodes[id].status, Status::Open)
            && !std::mem::replace(&mut self.nodes[id].is_tried, true)
            && let Some(word) =
                self.trial.refute(&self.inclusions[id].inner, &self.inclusions[id].outer)?
        {
            self.fail(id, Status::Refuted(word))?;
        }
        Ok(matches!(self.nodes[id].status, Status::Open | Status::Rests(_)))
    }

    /// Lets the inclusion rest on the step, unless a premise has failed or the argument were
    /// circular. A `guess` must also pass the tests.
    pub fn rest(&mut self, id: InclusionId, step: Step, is_guess: bool) -> Result<bool> {
        let mut supports = Vec::new();
        for premise in step {
            let support =
                Support { premise: self.intern(premise.inclusion), around: premise.around };
            if is_guess && !self.is_likely(support.premise)? {
                return Ok(false);
            }
            match self.status(support.premise) {
                Status::Open | Status::Rests(_) => supports.push(support),
                Status::GivenUp => return Ok(false),
                Status::Refuted(word) => {
                    let word = self.lifted(&support, word);
                    self.try_word(id, word)?;
                    return Ok(false);
                }
            }
        }
        if !matches!(self.status(id), Status::Open) || self.is_circular(id, &supports) {
            return Ok(false);
        }
        supports.iter().for_each(|support| self.nodes[support.premise].users.push(id));
        self.nodes[id].status = Status::Rests(supports);
        Ok(true)
    }

    /// Whether the supports lead back to the inclusion on a way that may keep a word whole.
    fn is_circular(&self, id: InclusionId, supports: &[Support]) -> bool {
        let (mut pending, mut seen) = (Vec::from_iter(supports), Set::default());
        while let Some(Support { premise, around }) = pending.pop() {
            if !around.iter().all(|form| self.normal.may_vanish(form)) || !seen.insert(*premise) {
                continue;
            }
            if *premise == id {
                return true;
            }
            if let Status::Rests(further) = self.status(*premise) {
                pending.extend(further);
            }
        }
        false
    }

    /// A counterexample to a premise, made into one that may be against its conclusion.
    fn lifted(&self, support: &Support, word: &[Letter]) -> Option<Vec<Letter>> {
        let [before, after] = support.around.each_ref().map(|form| self.normal.spell(form));
        Some([&before?, word, &after?].concat())
    }

    fn try_word(&mut self, id: InclusionId, word: Option<Vec<Letter>>) -> Result<()> {
        match word {
            Some(word) if self.trial.is_refuted_by(&self.inclusions[id], &word)? => {
                self.fail(id, Status::Refuted(word))
            }
            _ => Ok(()),
        }
    }

    /// What rests on the inclusion is refuted with it, or open again.
    pub fn fail(&mut self, id: InclusionId, status: Status) -> Result<()> {
        self.nodes[id].status = status;
        let mut failed = vec![id];
        while let Some(id) = failed.pop() {
            for user in std::mem::take(&mut self.nodes[id].users) {
                let Status::Rests(supports) = self.status(user) else { continue };
                let Some(support) = supports.iter().find(|s| s.premise == id) else { continue };
                let word = match self.status(id) {
                    Status::Refuted(word) => self.lifted(support, word),
                    _ => None,
                };
                self.nodes[user].status = match word {
                    Some(word) if self.trial.is_refuted_by(&self.inclusions[user], &word)? => {
                        failed.push(user);
                        Status::Refuted(word)
                    }
                    _ => Status::Open,
                };
            }
        }
        Ok(())
    }
}
