//! All derivations of several languages, followed at once on one stack.
//!
//! A state is a set of *threads*: forms that are yet to be read. Where a recursion begins, each
//! form is cut behind its first item that cannot vanish, and the tails go on the stack together, as
//! one *layer*. When one of the heads may be over, the layer comes back. This is exact for any
//! grammars. It has finitely many states if their recursions end in step, as they do in visibly
//! pushdown languages (Alur and Madhusudan) and in an LL(1) grammar.

use itertools::Itertools;

use crate::base::graph::{Components, reachable};
use crate::base::{Budget, Interner, Result, index_type};
use crate::grammar::normal::Normal;
use crate::grammar::table::Form;
use crate::model::Letter;
use crate::model::grammar::Item;

index_type!(HeadId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin {
    /// The place of its root.
    pub language: usize,
    /// What the form was at the last cut. Without it, the form is all that is left of the word.
    head: Option<HeadId>,
}

/// Sorted, with no thread twice.
pub type Threads = Vec<(Origin, Form)>;

/// For the origin of each head: what follows it, as a thread of the level below.
pub type Layer = Vec<(Origin, Origin, Form)>;

pub struct Follower<'a> {
    normal: &'a Normal,
    /// Whether a nonterminal's forms can grow without bound.
    is_deep: Vec<bool>,
    heads: Interner<HeadId, Form>,
}

impl<'a> Follower<'a> {
    pub fn new(normal: &'a Normal) -> Self {
        let (rules, size) = (&normal.rules, normal.rules.of.len());
        let nests = rules.nesting(&Components::new(size, rules.edges()));
        let callers = rules.edges().map(|(left, child)| (child, left));
        let is_deep = reachable(size, callers, nests.into_iter().positions(|nests| nests));
        Self { normal, is_deep, heads: Interner::default() }
    }

    pub fn start(&self) -> Threads {
        let thread =
            |(language, &root)| (Origin { language, head: None }, vec![Item::Nonterminal(root)]);
        self.normal.rules.roots.iter().enumerate().map(thread).collect()
    }

    pub fn must_pop(&self, threads: &Threads) -> bool {
        threads.iter().any(|(origin, form)| origin.head.is_some() && self.normal.may_vanish(form))
    }

    /// Unless a pop is due, only a thread without a head may vanish.
    pub fn accepts(&self, threads: &Threads, language: usize) -> bool {
        threads.iter().any(|(own, form)| own.language == language && self.normal.may_vanish(form))
    }

    pub fn popped(&self, threads: &Threads, layer: &Layer) -> Threads {
        let mut below = Threads::new();
        for (origin, form) in threads {
            below.extend(origin.head.is_none().then(|| (*origin, form.clone())));
            let entries = &layer[layer.partition_point(|entry| entry.0 < *origin)..];
            let entries = entries.iter().take_while(|entry| entry.0 == *origin);
            below.extend(entries.map(|(_, caller, tail)| (*caller, self.normal.join(form, tail))));
        }
        sorted(below)
    }

    /// The tails and the heads, if a recursion begins that has something behind it.
    pub fn pushed(&mut self, threads: &Threads) -> Option<(Layer, Threads)> {
        let normal = self.normal;
        let cuts = threads.iter().map(|(o, form)| (*o, form.split_at(normal.corners(form).len())));
        let is_deep = |item: &Item| item.nonterminal().is_some_and(|own| self.is_deep[own.index()]);
        if !cuts.clone().any(|(_, (head, tail))| !tail.is_empty() && head.iter().any(is_deep)) {
            return None;
        }
        let (mut layer, mut above) = (Layer::new(), Threads::new());
        for (caller, (head, tail)) in cuts {
            let mut origin = caller;
            if caller.head.is_some() || !tail.is_empty() {
                origin.head = Some(self.heads.intern(head));
                layer.push((origin, caller, tail.to_vec()));
            }
            above.push((origin, head.to_vec()));
        }
        Some((sorted(layer), sorted(above)))
    }

    pub fn after(&self, threads: &Threads, letter: Letter, budget: &Budget) -> Result<Threads> {
        let mut next = Threads::new();
        for group in threads.chunk_by(|a, b| a.0 == b.0) {
            let forms = group.iter().map(|thread| &thread.1);
            let forms = forms.filter(|form| self.normal.may_begin(form, letter)).cloned();
            let rests = self.normal.after(&forms.collect_vec(), letter, budget)?;
            next.extend(rests.into_iter().map(|rest| (group[0].0, rest)));
        }
        Ok(next)
    }
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
