//! Conditions on the exponents alone: shared, without `not`, and with divisibility as an atom.

use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::base::budget::Meter;
use crate::base::{
    Budget, Comparison, Int, Interner, Interval, Limit, Linear, Map, Relation, Result, TiVec,
    index_type,
};
use crate::model::{Block, BlockId, Pattern};

/// States count up to here. Beyond it the stack does, which takes a head.
pub const LARGEST_IN_CONTROL: usize = 128;

index_type!(Condition);

impl Condition {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }
}

pub type Sum = Linear<BlockId>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Node {
    Compare(Comparison<BlockId>),
    /// Whether the modulus divides the sum is `holds`.
    Divides {
        modulus: Int,
        sum: Sum,
        holds: bool,
    },
    And(Vec<Condition>),
    Or(Vec<Condition>),
}

pub struct Conditions<'a> {
    pub budget: &'a Budget,
    meter: Meter<'a>,
    /// From 0, so that they also bound the rounds that are still to come.
    ranges: TiVec<BlockId, Interval>,
    nodes: Interner<Condition, Node>,
    heads: TiVec<Condition, usize>,
    depths: TiVec<Condition, usize>,
    opposites: Map<Condition, Condition>,
    successors: Map<(Condition, BlockId), Condition>,
}

impl<'a> Conditions<'a> {
    pub fn new(pattern: &Pattern, budget: &'a Budget) -> Self {
        let range = |block| Interval { min: Int::ZERO, ..relaxed(block).count };
        let mut nodes = Interner::default();
        nodes.insert(Node::Or(Vec::new()));
        nodes.insert(Node::And(Vec::new()));
        Self {
            budget,
            meter: budget.meter(Limit::Script),
            ranges: pattern.blocks.iter().map(range).collect(),
            nodes,
            heads: vec![0; 2].into(),
            depths: vec![0; 2].into(),
            opposites: Map::default(),
            successors: Map::default(),
        }
    }

    pub fn blocks(&self) -> usize {
        self.ranges.len()
    }

    /// The counts outside of which conditions need not keep their meaning.
    pub fn ranges(&self) -> impl Iterator<Item = &Interval> {
        self.ranges.iter()
    }

    pub fn node(&self, condition: Condition) -> &Node {
        &self.nodes[condition]
    }

    /// How many passes with a counter it takes to test the condition. With none, states suffice.
    pub fn heads(&self, condition: Condition) -> usize {
        self.heads[condition]
    }

    fn intern(&mut self, node: Node) -> Result<Condition> {
        let parts = match &node {
            Node::And(parts) | Node::Or(parts) => &parts[..],
            _ => &[],
        };
        self.meter.spend(4 + parts.len())?;
        let depth = parts.iter().map(|&part| self.depths[part] + 1).max().unwrap_or(0);
        if depth > self.budget.limits.get(Limit::Nesting) {
            return Err(self.budget.limits.exceeded(Limit::Nesting));
        }
        let each = parts.iter().map(|&part| self.heads[part]);
        let heads = match &node {
            Node::Compare(comparison) => usize::from(!self.fits_control(&comparison.term)),
            Node::Divides { .. } => 0,
            Node::And(_) => each.fold(0, usize::saturating_add),
            Node::Or(_) => each.max().unwrap_or(0),
        };
        let (condition, is_new) = self.nodes.insert(node);
        if is_new {
            self.heads.push(heads);
            self.depths.push(depth);
        }
        Ok(condition)
    }

    /// Whether the sum takes few values before its sign is settled for good.
    fn fits_control(&self, sum: &Sum) -> bool {
        let (mut swing, mut signs) = (sum.constant.abs(), Vec::new());
        for (block, factor) in sum.terms() {
            match &self.ranges[*block].max {
                Some(max) => swing += max * factor.abs(),
                None => signs.push(factor.sign()),
            }
        }
        swing <= (LARGEST_IN_CONTROL + 1).into() && signs.iter().all(|sign| *sign == signs[0])
    }

    pub fn compare(&mut self, relation: Relation, sum: Sum) -> Result<Condition> {
        let (low, high) = sum.extremes(|block| self.ranges[block].clone());
        if let Some(value) = sum.as_number() {
            return Ok(Condition::constant(relation.holds(value)));
        }
        let never = high.is_some_and(|high| high.is_negative());
        let sum = match relation {
            _ if never => return Ok(Condition::FALSE),
            Relation::NonNegative if low.as_ref().is_some_and(|low| !low.is_negative()) => {
                return Ok(Condition::TRUE);
            }
            Relation::Zero
                if low.is_some_and(|low| low.is_positive())
                    || !sum.constant.is_multiple_of(&sum.content()) =>
            {
                return Ok(Condition::FALSE);
            }
            Relation::Zero if sum.terms()[0].1.is_negative() => -sum,
            _ => sum,
        };
        self.intern(Node::Compare(Comparison { term: sum.reduced(), relation }))
    }

    pub fn divides(&mut self, modulus: &Int, sum: &Sum, holds: bool) -> Result<Condition> {
        let common = sum.content().gcd(modulus);
        if common == *modulus || !sum.constant.is_multiple_of(&common) {
            return Ok(Condition::constant(sum.constant.is_multiple_of(&common) == holds));
        }
        let small = |number: &Int| number.mod_floor(modulus) / &common;
        let terms = sum.terms().iter().map(|(block, factor)| (*block, small(factor)));
        let sum = Sum::new(terms, small(&sum.constant));
        self.intern(Node::Divides { modulus: modulus / &common, sum, holds })
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = Condition>) -> Result<Condition> {
        self.junction(parts, true)
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = Condition>) -> Result<Condition> {
        self.junction(parts, false)
    }

    fn junction(
        &mut self,
        parts: impl IntoIterator<Item = Condition>,
        is_and: bool,
    ) -> Result<Condition> {
        let mut flat = Vec::new();
        for part in parts {
            match self.node(part) {
                _ if part == Condition::constant(!is_and) => return Ok(part),
                Node::And(inner) if is_and => flat.extend(inner),
                Node::Or(inner) if !is_and => flat.extend(inner),
                _ => flat.push(part),
            }
        }
        flat.sort_unstable();
        if is_and {
            flat = flat.iter().map(|&part| self.as_equation(part, &flat)).collect::<Result<_>>()?;
            flat.sort_unstable();
        }
        flat.dedup();
        match flat[..] {
            [only] => Ok(only),
            _ => self.intern(if is_and { Node::And(flat) } else { Node::Or(flat) }),
        }
    }

    /// An inequality and its mirror image take one head together.
    fn as_equation(&mut self, part: Condition, sorted: &[Condition]) -> Result<Condition> {
        if let Node::Compare(Comparison { term, relation: Relation::NonNegative }) = self.node(part)
            && let Some(mirror) =
                self.nodes.find(&Node::Compare(Comparison::non_negative(-term.clone())))
            && sorted.binary_search(&mirror).is_ok()
        {
            return self.compare(Relation::Zero, term.clone());
        }
        Ok(part)
    }

    pub fn not(&mut self, condition: Condition) -> Result<Condition> {
        if let Some(&opposite) = self.opposites.get(&condition) {
            return Ok(opposite);
        }
        let node = self.node(condition).clone();
        let opposite = match &node {
            Node::Compare(comparison) => {
                let below = |sum: Sum| self.compare(Relation::NonNegative, (-sum).plus(-1));
                let sides = comparison.inequalities().map(below).collect::<Result<Vec<_>>>()?;
                self.or(sides)?
            }
            Node::Divides { modulus, sum, holds } => self.divides(modulus, sum, !holds)?,
            Node::And(parts) | Node::Or(parts) => {
                let parts = parts.iter().map(|&part| self.not(part)).collect::<Result<Vec<_>>>()?;
                self.junction(parts, matches!(node, Node::Or(_)))?
            }
        };
        self.opposites.insert(condition, opposite);
        Ok(opposite)
    }

    /// What remains to be met when a round of `block` begins, so that earlier blocks are over.
    pub fn after(&mut self, condition: Condition, block: BlockId) -> Result<Condition> {
        if let Some(&successor) = self.successors.get(&(condition, block)) {
            return Ok(successor);
        }
        let rest = |sum: &Sum| {
            let later = sum.terms().iter().filter(|term| term.0 >= block).cloned();
            Sum::new(later, &sum.constant + sum.coefficient(block))
        };
        let node = self.node(condition).clone();
        let successor = match &node {
            Node::Compare(Comparison { term, relation }) => self.compare(*relation, rest(term))?,
            Node::Divides { modulus, sum, holds } => self.divides(modulus, &rest(sum), *holds)?,
            Node::And(parts) | Node::Or(parts) => {
                let parts = parts.iter().map(|&part| self.after(part, block));
                let parts = parts.collect::<Result<Vec<_>>>()?;
                self.junction(parts, matches!(node, Node::And(_)))?
            }
        };
        self.successors.insert((condition, block), successor);
        Ok(successor)
    }

    pub fn holds(
        &self,
        condition: Condition,
        count: &impl Fn(BlockId) -> Int,
        known: &mut Map<Condition, bool>,
    ) -> bool {
        if let Some(&truth) = known.get(&condition) {
            return truth;
        }
        let truth = match self.node(condition) {
            Node::Compare(Comparison { term, relation }) => relation.holds(&term.evaluate(count)),
            Node::Divides { modulus, sum, holds } => {
                (sum.evaluate(count) % modulus).is_zero() == *holds
            }
            Node::And(parts) => parts.iter().all(|&part| self.holds(part, count, known)),
            Node::Or(parts) => parts.iter().any(|&part| self.holds(part, count, known)),
        };
        known.insert(condition, truth);
        truth
    }
}

/// The block without its name, and with a count that states can keep.
pub fn relaxed(block: &Block) -> Block {
    let Interval { min, max } = &block.count;
    let count = match *max.as_ref().unwrap_or(min) <= LARGEST_IN_CONTROL.into() {
        true => block.count.clone(),
        false => Interval::at_least(min.clone().min(Int::one())),
    };
    Block { body: block.body.clone(), count, name: None }
}
