//! Which processes need to move, if all that matters is whether one `reach` line can be met.
//!
//! A set of actors is *closed* in a configuration if the others cannot enable or disturb what its
//! members could do next. The first step that a run takes in such a set can be moved to its front
//! (Valmari, 1989). Two kinds of closed set suffice:
//!
//! - A *needed* one holds all who can change some condition of the line that is false now. Every
//!   run to the line has a step in it, so the line comes closer.
//! - An *invisible* one can surely move, and no move of it changes a condition. The line gets no
//!   farther away. These drain channels that nobody waits for, but on a cycle of them the
//!   others must move too (the cycle proviso).

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::base::{Map, TiVec, index_type};
use crate::model::machine::{
    Action, Atom, Channel, ChannelOp, Condition, Counter, ProcessId, StackId,
};
use crate::model::{Letter, Logic, State};
use crate::system::finite::machine::{Configuration, Precision, Successors};
use crate::system::machine::{Step, System};

index_type!(
    /// A process owns the steps whose first edge is its own. One more actor owns those without any.
    Actor
);

/// Steps commute unless they share one of these. The two ends of a channel are apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Resource {
    Control(ProcessId),
    Front(Channel),
    Back(Channel),
    Counter(Counter),
    Stack(StackId),
}

struct Successor<'a> {
    step: &'a Step,
    resources: Vec<Resource>,
}

pub struct Actors<'a> {
    system: &'a System,
    moves: TiVec<Actor, TiVec<State, Vec<Successor<'a>>>>,
    users: Map<Resource, BTreeSet<Actor>>,
}

impl<'a> Actors<'a> {
    pub fn new(system: &'a System) -> Self {
        let sizes = system.processes.iter().map(|process| process.states).chain([1]);
        let moves = sizes.map(|size| (0..size).map(|_| Vec::new()).collect()).collect();
        let mut all = Self { system, moves, users: Map::default() };
        let unowned = (Actor::from(system.processes.len()), State(0));
        for step in &system.steps {
            let (actor, from) =
                step.edges.first().map_or(unowned, |e| (Actor(e.process.0), e.from));
            let resources = resources(step);
            for &resource in &resources {
                all.users.entry(resource).or_default().insert(actor);
            }
            all.moves[actor][from].push(Successor { step, resources });
        }
        all
    }

    fn moves(&self, actor: Actor, now: &Configuration) -> &[Successor<'a>] {
        &self.moves[actor][now.states.get(ProcessId(actor.0)).copied().unwrap_or(State(0))]
    }

    /// The least closed set with all users of the resources.
    fn closure(&self, mut pending: Vec<Resource>, now: &Configuration) -> BTreeSet<Actor> {
        let mut closed = BTreeSet::new();
        while let Some(resource) = pending.pop() {
            for &actor in self.users.get(&resource).into_iter().flatten() {
                if !closed.insert(actor) {
                    continue;
                }
                // Whoever can move its process can give it other steps.
                pending.push(Resource::Control(ProcessId(actor.0)));
                for &used in self.moves(actor, now).iter().flat_map(|each| &each.resources) {
                    pending.push(used);
                    if let Resource::Front(id) = used
                        && now.channels[id].is_empty()
                    {
                        pending.push(Resource::Back(id));
                    }
                }
            }
        }
        closed
    }
}

fn resources(step: &Step) -> Vec<Resource> {
    let mut used = step.edges.iter().map(|edge| Resource::Control(edge.process)).collect_vec();
    used.extend(step.test.atoms().into_iter().flat_map(subjects));
    for action in &step.actions {
        match *action {
            Action::Assign(counter, _) => {
                used.extend(action.reads().into_iter().chain([counter]).map(Resource::Counter));
            }
            Action::Guard(ref guard) => used.extend(guard.variables().map(Resource::Counter)),
            Action::Stack(id, _) => used.push(Resource::Stack(id)),
            Action::Channel(id, ChannelOp::Send(_)) => used.push(Resource::Back(id)),
            // A second receive may wait for a sender though the channel is not empty.
            Action::Channel(id, ChannelOp::Receive(_)) if used.contains(&Resource::Front(id)) => {
                used.push(Resource::Back(id));
            }
            Action::Channel(id, ChannelOp::Receive(_)) => used.push(Resource::Front(id)),
        }
    }
    used.into_iter().unique().collect()
}

fn subjects(atom: &Atom) -> Vec<Resource> {
    match *atom {
        Atom::In(process, _) => vec![Resource::Control(process)],
        Atom::Channel(id, ..) => vec![Resource::Front(id), Resource::Back(id)],
        Atom::Stack(stack, ..) => vec![Resource::Stack(stack)],
        _ => atom.variables().map(Resource::Counter).collect(),
    }
}

/// One of these must be used for a normal condition, which is false now, to become true.
fn enablers(condition: &Condition, now: &Configuration) -> Vec<Resource> {
    match condition {
        Logic::Atom(Atom::Channel(id, ..)) if now.channels[*id].is_empty() => {
            vec![Resource::Back(*id)]
        }
        Logic::Atom(Atom::Channel(id, 0, _)) => vec![Resource::Front(*id)],
        Logic::Atom(atom) => subjects(atom),
        Logic::Not(atom) => enablers(atom, now),
        Logic::Or(parts) => parts.iter().flat_map(|part| enablers(part, now)).collect(),
        Logic::And(parts) => {
            let unmet = parts.iter().find(|part| now.meets(part) == Some(false));
            unmet.map_or(Vec::new(), |part| enablers(part, now))
        }
    }
}

impl Successor<'_> {
    /// Whether the move may ever change the atom.
    fn affects(&self, atom: &Atom) -> bool {
        match *atom {
            Atom::In(process, ref states) => self.step.edges.iter().any(|edge| {
                edge.process == process && states.contains(&edge.from) != states.contains(&edge.to)
            }),
            _ => subjects(atom).iter().any(|subject| self.resources.contains(subject)),
        }
    }
}

/// The steps that can be taken in one configuration.
pub struct Choices<'s, 'a> {
    all: &'s Actors<'a>,
    now: &'s Configuration,
    steps: TiVec<Actor, Vec<(&'s Successor<'a>, Successors)>>,
    /// How many actions were tried.
    pub work: usize,
}

impl<'s, 'a> Choices<'s, 'a> {
    pub fn new(all: &'s Actors<'a>, now: &'s Configuration, depth: usize) -> Self {
        let mut work = 0;
        let steps_of = |actor| {
            let steps = all
                .moves(actor, now)
                .iter()
                .map(|m| (m, now.step(all.system, m.step, Precision::at(depth))));
            steps
                .inspect(|it| work += it.1.work)
                .filter(|(_, step)| !step.results.is_empty())
                .collect()
        };
        let steps = all.moves.keys().map(steps_of).collect();
        Self { all, now, steps, work }
    }

    fn of(
        &self,
        actors: &BTreeSet<Actor>,
    ) -> impl Iterator<Item = &(&'s Successor<'a>, Successors)> {
        actors.iter().flat_map(|&actor| &self.steps[actor])
    }

    /// How long the longest channel gets to which one of the actors can send.
    fn growth(&self, actors: &BTreeSet<Actor>) -> usize {
        let length = |resource: &Resource| match *resource {
            Resource::Back(id) => self.now.channels[id].len() + 1,
            _ => 0,
        };
        self.of(actors).flat_map(|(each, _)| &each.resources).map(length).max().unwrap_or(0)
    }

    /// The needed set that fills channels least. `None` if the line may be met already.
    pub fn needed(&self, goal: &Condition) -> Option<BTreeSet<Actor>> {
        let unmet = goal.conjuncts().into_iter().filter(|part| self.now.meets(part) == Some(false));
        let sets = unmet.map(|part| self.all.closure(enablers(part, self.now), self.now));
        sets.min_by_key(|actors| (self.growth(actors), self.of(actors).count()))
    }

    /// An invisible set around the reader of a waiting message. It sends to empty channels only.
    pub fn invisible(&self, goal: &Condition) -> Option<BTreeSet<Actor>> {
        let waiting = self.now.channels.keys().filter(|&id| !self.now.channels[id].is_empty());
        let sets = waiting.map(|id| self.all.closure(vec![Resource::Front(id)], self.now));
        let is_visible = |each: &Successor| goal.atoms().into_iter().any(|part| each.affects(part));
        sets.filter(|actors| self.growth(actors) <= 1)
            .filter(|actors| self.of(actors).any(|(_, step)| step.is_certain))
            .filter(|actors| !self.of(actors).any(|(each, _)| is_visible(each)))
            .min_by_key(|actors| self.growth(actors))
    }

    /// Whether the actors' steps are all there are.
    pub fn are_all(&self, actors: &BTreeSet<Actor>) -> bool {
        self.of(actors).count() == self.steps.iter().map(Vec::len).sum::<usize>()
    }

    pub fn take(mut self, actors: &BTreeSet<Actor>) -> Vec<(Option<Letter>, Configuration)> {
        let steps = actors.iter().flat_map(|&actor| std::mem::take(&mut self.steps[actor]));
        steps
            .flat_map(|(each, step)| step.results.into_iter().map(|to| (each.step.letter, to)))
            .collect()
    }
}
