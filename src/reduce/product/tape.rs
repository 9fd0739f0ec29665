//! The pattern's automaton on one tape.

use crate::base::Map;
use crate::model::Letter;
use crate::model::automaton::Head;
use crate::reduce::program::{Program, Reads};
use crate::reduce::row::Row;
use crate::reduce::summaries::Slots;

/// The head has read `$`, or is finished.
pub const DONE: u32 = u32::MAX;

pub struct Position {
    pub stretch: u32,
    /// How much of the current round is read. 0 stands before the first round.
    pub offset: usize,
    pub progress: usize,
}

pub struct Span {
    pub before: u32,
    pub first_letter: Letter,
    pub optional: bool,
    pub repeats: bool,
    /// The next stretch from this one on that must occur, or the number of stretches.
    next_required: u32,
    /// The last stretch before this one that has the same word.
    twin: Option<u32>,
    /// The stretches from there up to `next_required` only repeat words from this one on.
    horizon: u32,
}

pub struct Tape<'a> {
    pub row: &'a Row,
    pub positions: Vec<Position>,
    pub spans: Vec<Span>,
}

fn narrow(index: usize) -> u32 {
    u32::try_from(index).expect("the limit on blocks keeps positions within 32 bits")
}

impl<'a> Tape<'a> {
    pub fn new(row: &'a Row) -> Self {
        let mut tape = Self { row, positions: Vec::new(), spans: Vec::new() };
        let mut last_with_word: Map<&[Letter], u32> = Map::default();
        for (index, stretch) in (0..).zip(&row.0) {
            let (before, repeats) = (tape.positions.len(), stretch.count.allows_several());
            tape.positions.extend((0..stretch.word.len() + usize::from(repeats)).map(|offset| {
                let progress = before + if repeats { offset.min(1) } else { offset };
                Position { stretch: index, offset, progress }
            }));
            tape.spans.push(Span {
                before: narrow(before),
                first_letter: stretch.word[0],
                optional: stretch.count.allows_zero(),
                repeats,
                next_required: index,
                twin: last_with_word.insert(&stretch.word, index),
                horizon: index,
            });
        }
        let mut required = tape.end();
        tape.positions.push(Position {
            stretch: required,
            offset: 0,
            progress: tape.positions.len(),
        });
        let mut horizon = required;
        for index in (0..tape.end()).rev() {
            if !tape.spans[index as usize].optional {
                (required, horizon) = (index, index);
            }
            while horizon > index && tape.spans[horizon as usize - 1].twin >= Some(index) {
                horizon -= 1;
            }
            let span = &mut tape.spans[index as usize];
            (span.next_required, span.horizon) = (required, horizon);
        }
        tape
    }

    pub fn end(&self) -> u32 {
        narrow(self.spans.len())
    }

    /// The first stretch from `from` on whose first letter `reads` takes, if all before may be empty.
    pub fn candidate(&self, from: u32, reads: &Reads) -> Option<(u32, &Span)> {
        for (index, span) in (from..).zip(&self.spans[from as usize..]) {
            if reads.on(span.first_letter).next().is_some() {
                return Some((index, span));
            }
            if !span.optional {
                break;
            }
        }
        None
    }

    /// The first stretch that the head has not begun, if it is between two rounds.
    pub fn upcoming(&self, position: &Position) -> Option<u32> {
        if position.offset == 0 {
            return Some(position.stretch);
        }
        let length = self.row.0[position.stretch as usize].word.len();
        (position.offset == length).then_some(position.stretch + 1)
    }

    pub fn next_required(&self, from: u32) -> u32 {
        self.spans.get(from as usize).map_or(self.end(), |span| span.next_required)
    }

    pub fn may_end(&self, from: u32) -> bool {
        self.next_required(from) == self.end()
    }

    /// The letters that can come next at `slot`, each with the position behind it. Of optional
    /// stretches with one word only the first is entered: the others can still follow it.
    pub fn best_steps(&self, slot: u32) -> Vec<(Letter, u32)> {
        let Some(position) = self.positions.get(slot as usize) else { return Vec::new() };
        let Some(from) = self.upcoming(position) else {
            return vec![(self.row.0[position.stretch as usize].word[position.offset], slot + 1)];
        };
        let span = |stretch: u32| self.spans.get(stretch as usize);
        let repeated = span(position.stretch).filter(|_| position.offset > 0);
        let optional = (from..span(from).map_or(from, |span| span.horizon)).filter_map(span);
        let entered = repeated
            .into_iter()
            .chain(optional.filter(|span| span.twin < Some(from)))
            .chain(span(self.next_required(from)));
        entered.map(|span| (span.first_letter, span.before + 1)).collect()
    }
}

pub fn moved(slots: &Slots, head: Head, position: u32) -> Slots {
    let mut slots = slots.clone();
    slots[head.index()] = position;
    slots
}

/// Never falls along a run.
pub fn progress(program: &Program, tapes: &[Tape], slots: &Slots) -> usize {
    let of = |(&slot, &tape): (&u32, &usize)| {
        let positions = &tapes[tape].positions;
        positions.get(slot as usize).map_or(positions.len(), |position| position.progress)
    };
    slots.iter().zip(&program.tape_of).map(of).sum()
}
