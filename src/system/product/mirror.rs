//! A channel or a stack that moves in step with an earlier one needs no storage of its own.
//!
//! If on each letter it does what the earlier one does, up to a map of the items, then it always
//! holds the image of what that one holds, and none of its operations can block.

use itertools::Itertools;

use super::part::Part;
use crate::base::Map;
use crate::model::StackOp;
use crate::model::machine::{Action, Atom, ChannelOp, Content};
use crate::system::machine::{Step, System};

/// Each pair of stores is compared.
const MOST_PAIRS: usize = 400;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Store {
    Channel(usize),
    Stack(usize),
}

#[derive(PartialEq, Eq)]
enum Verb {
    Put,
    Take,
    Look,
}

/// From the items of the earlier store to those of the later.
type Image = Map<usize, usize>;

/// The part's steps must have no tests yet.
pub fn share_storage(part: &mut Part, whole: &System) {
    let first = part.first;
    let channels = (first.channel..whole.channels).cartesian_product(0..first.channel);
    let stacks = (first.stack..whole.stacks).cartesian_product(0..first.stack);
    let channels = channels.map(|(own, other)| (Store::Channel(own), Store::Channel(other)));
    let stacks = stacks.map(|(own, other)| (Store::Stack(own), Store::Stack(other)));
    for (own, other) in stacks.chain(channels).take(MOST_PAIRS) {
        let Some(image) = image(part, own, whole, other) else { continue };
        for step in &mut part.steps {
            step.actions.retain(|action| operation(action, own).is_none());
        }
        for goal in &mut part.goals {
            *goal = goal.map(&mut |atom| match (atom, own, other) {
                (Atom::Channel(id, at, it), Store::Channel(own), Store::Channel(other))
                    if id.index() == own =>
                {
                    Atom::Channel(other.into(), *at, source(it, &image))
                }
                (Atom::Stack(id, at, it), Store::Stack(own), Store::Stack(other))
                    if id.index() == own =>
                {
                    Atom::Stack(other.into(), *at, source(it, &image))
                }
                _ => atom.clone(),
            });
        }
    }
}

fn operation(action: &Action, store: Store) -> Option<(Verb, Option<usize>)> {
    match *action {
        Action::Channel(id, op) if store == Store::Channel(id.index()) => Some(match op {
            ChannelOp::Send(message) => (Verb::Put, Some(message.index())),
            ChannelOp::Receive(message) => (Verb::Take, Some(message.index())),
        }),
        Action::Stack(id, op) if store == Store::Stack(id.index()) => Some(match op {
            StackOp::Push(symbol) => (Verb::Put, Some(symbol.index())),
            StackOp::Pop(symbol) => (Verb::Take, Some(symbol.index())),
            StackOp::Top(symbol) => (Verb::Look, Some(symbol.index())),
            StackOp::Empty => (Verb::Look, None),
        }),
        _ => None,
    }
}

fn image(part: &Part, own: Store, whole: &System, other: Store) -> Option<Image> {
    let row = |step: &Step, store| {
        step.actions.iter().filter_map(|action| operation(action, store)).collect_vec()
    };
    let is_still = |step: &Step, store| step.letter.is_some() || row(step, store).is_empty();
    if !part.steps.iter().all(|step| is_still(step, own))
        || !whole.steps.iter().all(|step| is_still(step, other))
    {
        return None;
    }
    let by_letter = part.steps.iter().into_group_map_by(|step| step.letter);
    let mut image = Image::default();
    for leader in whole.steps.iter().filter(|step| step.letter.is_some()) {
        for follower in by_letter.get(&leader.letter).into_iter().flatten() {
            for pair in row(leader, other).into_iter().zip_longest(row(follower, own)) {
                let ((verb, from), (same, to)) = pair.both()?;
                if verb != same || from.zip(to).map(|(a, b)| *image.entry(a).or_insert(b)) != to {
                    return None;
                }
                (from.is_some() == to.is_some()).then_some(())?;
            }
        }
    }
    Some(image)
}

fn source<T: Copy + From<usize> + PartialEq>(content: &Content<T>, image: &Image) -> Content<T> {
    let Content::Head(items) = content else { return content.clone() };
    let sources = image.iter().filter(|entry| items.contains(&T::from(*entry.1)));
    Content::Head(sources.map(|entry| *entry.0).sorted().map(T::from).collect())
}
