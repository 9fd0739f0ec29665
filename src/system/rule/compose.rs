//! One rule after another.

use super::form::Rule;
use crate::arith::Term;
use crate::base::Map;
use crate::model::machine::Counter;

impl Rule {
    /// `given` fixes choices of the next rule, by terms of this one that lie within their spans.
    /// Locals of the next rule that nothing speaks of are left out.
    pub fn append(&mut self, next: &Self, given: impl IntoIterator<Item = (Counter, Term)>) {
        let mut images: Map<Counter, Term> = given.into_iter().collect();
        let mut wanted: Vec<Counter> = next.mentions().collect();
        next.trace.iter().for_each(|leg| leg.each_value(&mut |id| wanted.push(id)));
        for id in next.support(wanted) {
            let image = match next.local(id) {
                _ if images.contains_key(&id) => continue,
                None => self.value(id),
                Some(local) if local.is_chosen() => self.choose(local.span.clone()),
                Some(local) => {
                    self.define(local.value.map_terms(|it| it.substitute(|id| images[&id].clone())))
                }
            };
            images.insert(id, image);
        }
        let mut moved = |term: &Term| term.substitute(|id| images[&id].clone());
        for guard in &next.guards {
            self.require(self.folded(&guard.map(&mut |atom| atom.map_term(moved))));
        }
        self.updates.extend(next.updates.iter().map(|(&id, value)| (id, moved(value))));
        let universal = next.universal.iter().filter_map(|id| images.get(id));
        self.universal.extend(universal.flat_map(Term::variables));
        self.has_any |= next.has_any;
        for leg in &next.trace {
            let mut leg = leg.clone();
            leg.substitute(&mut moved);
            self.trace.push(leg);
        }
    }

    /// The same rule without the locals that nothing speaks of, and the updates that change nothing.
    pub fn compacted(mut self) -> Self {
        if self.locals().next().is_some() {
            let empty = Self::new(&self.kinds);
            let old = std::mem::replace(&mut self, empty);
            self.append(&old, []);
        }
        self.updates.retain(|id, value| *value != Term::variable(*id));
        self
    }
}
