//! One configuration of a circuit, with the value of every node and the moves that are enabled.

use std::collections::VecDeque;

use crate::base::TiVec;
use crate::system::circuit::{
    CommandId, Computation, Listener, Local, Node, NodeId, Range, Slot, StoreOp, Wire, Wired, small,
};

/// A number grew too large. The walker is of no more use.
pub struct Overflow;

pub type Walked<T> = Result<T, Overflow>;

#[derive(Clone)]
pub struct Walker<'p> {
    pub wired: &'p Wired,
    pub values: TiVec<Slot, i64>,
    stores: Vec<VecDeque<u32>>,
    /// How many inputs of a node are false. It holds if none is.
    pub false_inputs: TiVec<NodeId, u32>,
    /// The moves whose gates hold. The last is the newest.
    pub enabled: Vec<CommandId>,
    /// For an enabled move, its place in that list, and the `work` at which it entered.
    entries: TiVec<CommandId, (u32, u32)>,
    pub goal: Wire,
    /// The goals that have become true since this was last cleared, if only for a moment.
    pub passed: Vec<u32>,
    /// Equal for equal configurations, and seldom for others that differ in a slot.
    pub fingerprint: u64,
    pub work: usize,
}

impl<'p> Walker<'p> {
    /// The open values are 0.
    pub fn new(wired: &'p Wired, goal: usize) -> Walked<Self> {
        let mut walker = Self {
            wired,
            values: vec![0; wired.circuit.slots.len()].into(),
            stores: vec![VecDeque::new(); wired.stores.len()],
            false_inputs: TiVec::new(),
            enabled: Vec::new(),
            entries: vec![(0, 0); wired.moves.len()].into(),
            goal: wired.goals[goal],
            passed: Vec::new(),
            fingerprint: 0,
            work: 0,
        };
        for (slot, value) in wired.circuit.with_sums(&wired.initial).ok_or(Overflow)? {
            let modulus = wired.circuit.slots[slot].modulus;
            walker.values[slot] = modulus.map_or(value, |modulus| value.rem_euclid(modulus));
        }
        for node in wired.circuit.nodes.values() {
            walker.false_inputs.push(match node {
                Node::AtLeast(slot, least) => u32::from(walker.values[*slot] < *least),
                Node::All(inputs) => {
                    inputs.iter().map(|&wire| u32::from(!walker.holds(wire))).sum()
                }
            });
        }
        for (id, own) in wired.moves.iter_enumerated() {
            if walker.holds(own.gate) {
                walker.enable(id);
            }
        }
        Ok(walker)
    }

    /// A copy with these open values, whose work starts with that of copying.
    pub fn started(&self, open: &[i64]) -> Walked<Self> {
        let mut walker =
            Self { work: 8 + (self.false_inputs.len() + self.values.len()) / 16, ..self.clone() };
        self.wired.open.iter().zip(open).try_for_each(|(it, &value)| walker.set(it.0, value))?;
        Ok(walker)
    }

    pub fn holds(&self, wire: Wire) -> bool {
        (self.false_inputs[wire.node] == 0) != wire.is_negated
    }

    pub fn has_arrived(&self) -> bool {
        self.holds(self.goal)
    }

    pub fn is_enabled(&self, id: CommandId) -> bool {
        self.holds(self.wired.moves[id].gate)
    }

    /// Smaller for a move that has been enabled for longer.
    pub fn enabled_since(&self, id: CommandId) -> u32 {
        self.entries[id].1
    }

    fn enable(&mut self, id: CommandId) {
        self.entries[id] = (self.enabled.len() as u32, self.work as u32);
        self.enabled.push(id);
    }

    fn disable(&mut self, id: CommandId) {
        let place = self.entries[id].0;
        self.enabled.swap_remove(place as usize);
        if let Some(&moved) = self.enabled.get(place as usize) {
            self.entries[moved].0 = place;
        }
    }

    /// Tells the listeners that the node has just become true, or false.
    fn announce(&mut self, node: NodeId, truth: bool) {
        let listeners = &self.wired.circuit.listeners[node];
        self.work += listeners.len();
        for &(listener, is_negated) in listeners {
            match (listener, truth != is_negated) {
                (Listener::Gate(gate), true) => {
                    self.false_inputs[gate] -= 1;
                    if self.false_inputs[gate] == 0 {
                        self.announce(gate, true);
                    }
                }
                (Listener::Gate(gate), false) => {
                    self.false_inputs[gate] += 1;
                    if self.false_inputs[gate] == 1 {
                        self.announce(gate, false);
                    }
                }
                (Listener::Command(id), true) => self.enable(id),
                (Listener::Command(id), false) => self.disable(id),
                (Listener::Goal(goal), holds) => self.passed.extend(holds.then_some(goal)),
            }
        }
    }

    fn shift(&mut self, slot: Slot, amount: i128) -> Walked<()> {
        let info = &self.wired.circuit.slots[slot];
        let old = self.values[slot];
        let new = i128::from(old) + amount;
        let new =
            small(info.modulus.map_or(new, |by| new.rem_euclid(by.into()))).ok_or(Overflow)?;
        self.values[slot] = new;
        self.fingerprint ^= scramble(slot.0.into(), old) ^ scramble(slot.0.into(), new);
        self.work += 1;
        let first = info.thresholds.partition_point(|it| it.0 <= old.min(new));
        for &(_, node) in info.thresholds[first..].iter().take_while(|it| it.0 <= old.max(new)) {
            self.false_inputs[node] = u32::from(new < old);
            self.announce(node, new > old);
        }
        Ok(())
    }

    fn set(&mut self, slot: Slot, value: i64) -> Walked<()> {
        let amount = i128::from(value - self.values[slot]);
        if amount != 0 {
            for &(sum, factor) in &self.wired.circuit.slots[slot].feeds {
                self.shift(sum, amount * i128::from(factor))?;
            }
            self.shift(slot, amount)?;
        }
        Ok(())
    }

    /// Adds the constants of a move so many times. A negative number takes it back.
    pub fn add(&mut self, id: CommandId, times: i64) -> Walked<()> {
        self.work += 1;
        let mut shifts = self.wired.moves[id].shifts.iter();
        shifts.try_for_each(|&(slot, amount)| {
            self.shift(slot, i128::from(amount) * i128::from(times))
        })
    }

    /// How often an enabled move that only adds constants can be repeated until some node changes.
    pub fn stride(&self, id: CommandId) -> Option<i64> {
        let strides = self.wired.moves[id].shifts.iter().filter_map(|&(slot, amount)| {
            let (info, value) = (&self.wired.circuit.slots[slot], self.values[slot]);
            let above = info.thresholds.partition_point(|it| it.0 <= value);
            let room = match (info.modulus, amount > 0) {
                (Some(_), _) => 0,
                (None, true) => info.thresholds.get(above)?.0 - 1 - value,
                (None, false) => value - info.thresholds[above.checked_sub(1)?].0,
            };
            Some(room / amount.abs() + 1)
        });
        strides.min()
    }

    /// The locals of an enabled move, if they pass its guards. `choose` gets those before.
    pub fn locals(
        &self,
        rest: &Computation,
        mut choose: impl FnMut(Range, &[i64]) -> i64,
    ) -> Option<Vec<i64>> {
        let mut locals = Vec::new();
        for local in &rest.locals {
            locals.push(match local {
                Local::Chosen(range) => choose(*range, &locals),
                Local::Truth(it) => it.evaluate(&|test| test.holds(&self.values, &locals))?.into(),
                Local::Quotient(term, by) => term.value(&self.values, &locals)?.div_euclid(*by),
                Local::Remainder(term, by) => term.value(&self.values, &locals)?.rem_euclid(*by),
                Local::Conditional(it, then, otherwise) => {
                    let holds = it.evaluate(&|test| test.holds(&self.values, &locals))?;
                    if holds { then } else { otherwise }.value(&self.values, &locals)?
                }
            });
        }
        let mut guards =
            rest.guards.iter().map(|it| it.evaluate(&|t| t.holds(&self.values, &locals)));
        guards.all(|holds| holds == Some(true)).then_some(locals)
    }

    /// Takes an enabled move once.
    pub fn fire(&mut self, id: CommandId, locals: &[i64]) -> Walked<()> {
        let Some(rest) = &self.wired.moves[id].rest else { return self.add(id, 1) };
        let values = rest.updates.iter().map(|(_, term)| term.value(&self.values, locals));
        let values: smallvec::SmallVec<[i64; 8]> = values.collect::<Option<_>>().ok_or(Overflow)?;
        self.work += values.len();
        rest.updates.iter().zip(values).try_for_each(|(it, value)| self.set(it.0, value))?;
        for &(store, op) in &rest.stores {
            let items = &mut self.stores[store];
            let length = |items: &VecDeque<u32>| scramble(!(store as u64), items.len() as i64);
            self.fingerprint ^= length(items);
            match op {
                StoreOp::PutBehind(item) => items.push_back(item),
                StoreOp::PutInFront(item) => items.push_front(item),
                StoreOp::Take => _ = items.pop_front(),
            }
            self.fingerprint ^= length(items);
            for &(depth, slot) in &self.wired.stores[store] {
                self.set(slot, self.stores[store].get(depth).map_or(0, |&it| i64::from(it) + 1))?;
            }
        }
        self.add(id, 1)
    }
}

pub fn scramble(key: u64, value: i64) -> u64 {
    let mixed = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ value as u64)
        .wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (mixed ^ (mixed >> 31)).wrapping_mul(0x94d0_49bb_1331_11eb)
}
