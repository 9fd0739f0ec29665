//! One copy of the pattern's automaton for each head (Lemma 1).
//!
//! A head passes empty blocks only when it is about to read, along a chain of the blocks that it
//! could read, so the edges are linear in the pattern. A block that must occur is never passed, and
//! one that occurs at most once has no loop.

mod outlook;
mod tape;
#[cfg(test)]
mod tests;

use std::cell::RefCell;

use itertools::Itertools;

use super::counting::Terminal;
use super::program::{Place, Program, Reads};
use super::row::Row;
use super::summaries::{Label, Slots, Tapes};
use crate::base::Budget;
use crate::model::Letter;
use crate::model::automaton::Head;
use outlook::Outlook;
use tape::{DONE, Position, Tape, moved, progress};

pub struct Product<'a> {
    program: &'a Program,
    tapes: Vec<Tape<'a>>,
    outlook: RefCell<Outlook<'a>>,
    /// The first head never enters a later block of the pattern than the second is in.
    trailing: Option<(Head, Head)>,
}

fn skip(head: Head, from: u32, to: u32) -> Option<Terminal> {
    (from < to).then_some(Terminal::Skip { head, from, to })
}

impl<'a> Product<'a> {
    pub fn new(program: &'a Program, rows: &'a [Row], budget: &'a Budget) -> Self {
        let tapes = rows.iter().map(Tape::new).collect_vec();
        let outlook = RefCell::new(Outlook::new(program, &tapes, budget));
        Self { program, tapes, outlook, trailing: None }
    }

    /// Leaves out the runs in which `follower` gets into a later block than `leader`, before that is done.
    pub fn with_trailing(self, follower: Head, leader: Head) -> Self {
        Self { trailing: Some((follower, leader)), ..self }
    }

    fn may_enter(&self, slots: &Slots, head: Head, stretch: u32) -> bool {
        let Some((_, leader)) = self.trailing.filter(|&(follower, _)| follower == head) else {
            return true;
        };
        let Some(position) = self.position(slots, leader) else { return true };
        // A leader that has just finished a block without a loop already stands before the next one.
        let last_read = position.stretch.saturating_sub(u32::from(position.offset == 0));
        let block =
            |head: Head, stretch: u32| self.tape(head).row.0.get(stretch as usize).map(|s| s.block);
        block(head, stretch) <= block(leader, last_read)
    }

    fn tape(&self, head: Head) -> &Tape<'a> {
        &self.tapes[self.program.tape_of[head.index()]]
    }

    fn position(&self, slots: &Slots, head: Head) -> Option<&Position> {
        self.tape(head).positions.get(slots[head.index()] as usize)
    }
}

impl Tapes for Product<'_> {
    fn initial(&self) -> Slots {
        Slots::from_elem(0, self.program.heads())
    }

    fn read(&self, slots: &Slots, reads: &Reads, mut emit: impl FnMut(Place, Slots, Label)) {
        let head = reads.head;
        let (tape, Some(position)) = (self.tape(head), self.position(slots, head)) else { return };
        let mut emit = |to: Place, slots: Slots, label: Label| {
            let passes_blocks = matches!(label[0], Some(Terminal::Skip { .. }));
            if !(passes_blocks && self.outlook.borrow_mut().is_hopeless(&self.tapes, to, &slots)) {
                emit(to, slots, label);
            }
        };
        let mut take = |letter: Letter, position: u32, label: Label| {
            reads.on(letter).for_each(|to| emit(to, moved(slots, head, position), label));
        };
        let stretch = position.stretch;
        let Some(from) = tape.upcoming(position) else {
            let letter = tape.row.0[stretch as usize].word[position.offset];
            return take(letter, slots[head.index()] + 1, [None, None]);
        };
        if position.offset > 0 {
            let span = &tape.spans[stretch as usize];
            assert!(span.repeats);
            take(
                span.first_letter,
                span.before + 1,
                [Some(Terminal::Repeat { head, stretch }), None],
            );
        }
        let candidate =
            |from| tape.candidate(from, reads).filter(|found| self.may_enter(slots, head, found.0));
        if let Some((stretch, span)) = candidate(from) {
            let enter = span.optional.then_some(Terminal::Enter { head, stretch });
            take(span.first_letter, span.before + 1, [skip(head, from, stretch), enter]);
            if span.optional
                && let Some((later, span)) = candidate(stretch + 1)
            {
                emit(
                    reads.seeking,
                    moved(slots, head, span.before),
                    [skip(head, from, later), None],
                );
                return;
            }
        }
        if tape.may_end(from) {
            for &to in &reads.end {
                emit(to, moved(slots, head, DONE), [skip(head, from, tape.end()), None]);
            }
        }
    }

    fn finish(&self, slots: &Slots, head: Head) -> Option<(Slots, Label)> {
        let Some(position) = self.position(slots, head) else {
            return Some((slots.clone(), [None, None]));
        };
        let tape = self.tape(head);
        let from = tape.upcoming(position).filter(|&from| tape.may_end(from))?;
        (!self.program.must_read_end[head.index()])
            .then(|| (moved(slots, head, DONE), [skip(head, from, tape.end()), None]))
    }

    fn progress(&self, slots: &Slots) -> usize {
        progress(self.program, &self.tapes, slots)
    }

    fn describe(&self, slots: &Slots) -> String {
        let of = |head: Head| match self.position(slots, head) {
            None => "done".to_owned(),
            Some(position) => match self.tape(head).row.0.get(position.stretch as usize) {
                None => "end".to_owned(),
                Some(stretch) => format!("{}.{}", stretch.block.number(), position.offset),
            },
        };
        (0..slots.len()).map(|head| of(head.into())).join(" ")
    }
}
