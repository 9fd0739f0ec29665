//! Conditions as one and-inverter graph that is evaluated incrementally, so that a step costs only
//! what it touches.
//!
//! All that a condition can ask is the number in a slot: a variable, a state, a place in a channel,
//! or a sum of these. So there are two kinds of node, a threshold and a conjunction.

use crate::base::{Interner, Map, TiVec, index_type};

index_type!(Slot);
index_type!(NodeId);
index_type!(CommandId);

/// No value of a walk is larger, so a sum of two cannot overflow.
pub const LARGEST: i64 = 1 << 61;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wire {
    pub node: NodeId,
    pub is_negated: bool,
}

impl std::ops::Not for Wire {
    type Output = Self;

    fn not(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    AtLeast(Slot, i64),
    All(Box<[Wire]>),
}

/// Slots with their factors, or with the amounts by which they change.
pub type Weights = Vec<(Slot, i64)>;

/// What must be updated when a wire changes.
#[derive(Clone, Copy)]
pub enum Listener {
    Gate(NodeId),
    Command(CommandId),
    Goal(u32),
}

#[derive(Clone, Default)]
pub struct SlotInfo {
    /// Sorted.
    pub thresholds: Vec<(i64, NodeId)>,
    /// The sums in which the slot stands.
    pub feeds: Weights,
    /// The slot holds a remainder of this.
    pub modulus: Option<i64>,
}

#[derive(Default)]
pub struct Circuit {
    /// A node comes after its inputs.
    pub nodes: Interner<NodeId, Node>,
    pub slots: TiVec<Slot, SlotInfo>,
    /// For each node, and whether the wire is negated.
    pub listeners: TiVec<NodeId, Vec<(Listener, bool)>>,
    sums: Map<(Weights, Option<i64>), Slot>,
}

impl Circuit {
    pub fn slot(&mut self) -> Slot {
        self.slots.push_and_get_key(SlotInfo::default())
    }

    pub fn listen(&mut self, wire: Wire, listener: Listener) {
        self.listeners[wire.node].push((listener, wire.is_negated));
    }

    fn node(&mut self, node: Node) -> Wire {
        let (id, is_new) = self.nodes.insert(node);
        if is_new {
            self.listeners.push(Vec::new());
            match &self.nodes[id] {
                &Node::AtLeast(slot, least) => self.slots[slot].thresholds.push((least, id)),
                Node::All(inputs) => {
                    for input in inputs {
                        self.listeners[input.node].push((Listener::Gate(id), input.is_negated));
                    }
                }
            }
        }
        Wire { node: id, is_negated: false }
    }

    pub fn all(&mut self, mut inputs: Vec<Wire>) -> Wire {
        inputs.sort_unstable();
        inputs.dedup();
        match inputs[..] {
            [only] => only,
            _ => self.node(Node::All(inputs.into())),
        }
    }

    pub fn any(&mut self, inputs: Vec<Wire>) -> Wire {
        !self.all(inputs.into_iter().map(|wire| !wire).collect())
    }

    pub fn constant(&mut self, truth: bool) -> Wire {
        if truth { self.all(Vec::new()) } else { self.any(Vec::new()) }
    }

    pub fn at_least(&mut self, slot: Slot, least: i64) -> Wire {
        self.node(Node::AtLeast(slot, least))
    }

    pub fn equal(&mut self, slot: Slot, value: i64) -> Wire {
        let bounds = vec![self.at_least(slot, value), !self.at_least(slot, value + 1)];
        self.all(bounds)
    }

    /// `Σ factor · slot ≥ least`, for numbers that are at most `LARGEST + 1` away from 0.
    pub fn sum_at_least(&mut self, mut weights: Weights, least: i64) -> Wire {
        match weights[..] {
            [] => self.constant(least <= 0),
            [(slot, 1)] => self.at_least(slot, least),
            [(_, factor), ..] if factor < 0 => {
                weights.iter_mut().for_each(|weight| weight.1 = -weight.1);
                !self.sum_at_least(weights, 1 - least)
            }
            _ => {
                let sum = self.sum(weights, None);
                self.at_least(sum, least)
            }
        }
    }

    /// The slot that follows a sum, or its remainder.
    pub fn sum(&mut self, weights: Weights, modulus: Option<i64>) -> Slot {
        *self.sums.entry((weights, modulus)).or_insert_with_key(|(weights, _)| {
            let sum = self.slots.push_and_get_key(SlotInfo { modulus, ..SlotInfo::default() });
            weights.iter().for_each(|&(slot, factor)| self.slots[slot].feeds.push((sum, factor)));
            sum
        })
    }

    /// No node may be added afterwards.
    pub fn finish(&mut self) {
        self.slots.iter_mut().for_each(|slot| slot.thresholds.sort_unstable());
    }

    /// These changes, and those of the sums that follow. `None` if one is too large.
    pub fn with_sums(&self, changes: &[(Slot, i64)]) -> Option<Weights> {
        let mut all = changes.to_vec();
        for &(slot, amount) in changes {
            for &(sum, factor) in &self.slots[slot].feeds {
                all.push((sum, amount.checked_mul(factor)?));
            }
        }
        all.sort_unstable();
        let mut joined = Weights::new();
        for same in all.chunk_by(|a, b| a.0 == b.0) {
            let total = small(same.iter().map(|change| i128::from(change.1)).sum())?;
            joined.extend((total != 0).then_some((same[0].0, total)));
        }
        Some(joined)
    }
}

pub fn small(number: i128) -> Option<i64> {
    i64::try_from(number).ok().filter(|number| (-LARGEST..=LARGEST).contains(number))
}
