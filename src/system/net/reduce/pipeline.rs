//! Applies the reductions until none changes anything, the costly ones only when the cheap ones
//! are done. They follow Thierry-Mieg (2020), *Structural Reductions Revisited*.

use itertools::Itertools;

use super::draft::Draft;
use super::origin::Origin;
use super::{agglomerate, bounds, cycles, parallel, relaxation};
use crate::base::{Budget, Result};
use crate::model::Logic;
use crate::system::net::form::Net;
use crate::system::net::goal::denial;
use crate::system::net::pairs::Pairs;
use crate::system::net::slice::{keep_relevant, reversed};

pub type Reduction = fn(&mut Draft, &Budget) -> Result<()>;

pub const CHEAP: [Reduction; 7] = [
    bounds::apply,
    slice,
    parallel::rules,
    parallel::places,
    cycles::fuse,
    agglomerate::post_agglomerate,
    agglomerate::pre_agglomerate,
];

/// Each with the name of its argument.
pub const COSTLY: [(Reduction, &str); 4] = [
    (use_pairs, "mutual exclusion analysis"),
    (use_pairs_backwards, "mutual exclusion analysis"),
    (relaxation::decide_atoms, "state equation"),
    (relaxation::drop_implicit, "state equation"),
];

/// The cheap reductions stop after looking at so many arcs, and the costly ones after so many
/// rounds. A long chain could ask for a round for each link.
const MOST_ARCS: usize = 3_000_000;
const MOST_ROUNDS: usize = 3;

/// A net that has a run to a goal exactly if the original has one.
pub struct Reduced {
    /// Its labels are those of `origin`.
    pub net: Net<i64>,
    pub origin: Origin,
    /// The argument by which the last goal was lost, if none is left.
    pub refutation: Option<&'static str>,
    /// The pairs of places that a run from the start may fill.
    pub pairs: Option<Pairs>,
    /// The pairs that can occur on a way into the goal.
    pub viable: Option<Pairs>,
}

pub fn reduce(net: Net<i64>, budget: &Budget) -> Result<Reduced> {
    let mut draft = Draft::new(net);
    let mut reason = match draft.net.seeks_deadlock {
        true => "some transition is always enabled",
        false => "no transition leads to a goal",
    };
    tidy(&mut draft, budget)?;
    let mut unchanged = 0;
    for (reduction, name) in COSTLY.into_iter().cycle().take(MOST_ROUNDS * COSTLY.len()) {
        if draft.is_hopeless() || unchanged == COSTLY.len() {
            break;
        }
        let before = draft.size();
        reduction(&mut draft, budget)?;
        unchanged += 1;
        if draft.size() != before || draft.is_hopeless() {
            (unchanged, reason) = (0, name);
            tidy(&mut draft, budget)?;
        }
    }
    finish(draft, reason, budget)
}

fn tidy(draft: &mut Draft, budget: &Budget) -> Result<()> {
    let mut arcs = 0;
    while arcs < MOST_ARCS {
        let before = draft.size();
        for reduction in CHEAP {
            budget.check_time()?;
            if !draft.is_hopeless() {
                reduction(draft, budget)?;
            }
        }
        if draft.size() == before {
            break;
        }
        arcs += 1_000 + 4 * before.iter().sum::<usize>();
    }
    Ok(())
}

pub fn finish(draft: Draft, reason: &'static str, budget: &Budget) -> Result<Reduced> {
    let refutation = draft.is_hopeless().then_some(reason);
    let Draft { mut net, origin, .. } = draft;
    if refutation.is_some() {
        net = Net::default();
    } else if net.seeks_deadlock {
        let preconditions = net.rules.iter().map(|rule| &rule.pre).unique();
        net.set_goal(&Logic::conjunction(
            preconditions.map(|precondition| denial(&precondition.condition())),
        ));
    }
    let viable = reversed(&net).map(|mirror| Pairs::of(&mirror, budget)).transpose()?.flatten();
    Ok(Reduced { pairs: Pairs::of(&net, budget)?, net, origin, refutation, viable })
}

/// Keeps every goal but a deadlock.
fn slice(draft: &mut Draft, _: &Budget) -> Result<()> {
    if !draft.net.seeks_deadlock {
        keep_relevant(&mut draft.net);
    }
    Ok(())
}

fn use_pairs(draft: &mut Draft, budget: &Budget) -> Result<()> {
    let Some(pairs) = Pairs::of(&draft.net, budget)? else { return Ok(()) };
    bounds::apply_knowing(draft, Some(&pairs), budget)
}

/// Drops the rules after which the goal is out of reach. This keeps a goal that can be run from.
fn use_pairs_backwards(draft: &mut Draft, budget: &Budget) -> Result<()> {
    if let Some(mirror) = reversed(&draft.net)
        && let Some(pairs) = Pairs::of(&mirror, budget)?
    {
        draft.net.rules.retain(|rule| pairs.allow(&rule.post));
    }
    Ok(())
}
