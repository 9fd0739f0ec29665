//! Hash-consed formulas: equal formulas have equal indices.

use crate::base::{Int, Interner, Interval, Linear, Map, Set, TiVec, index_type};

index_type!(Var);
index_type!(
    /// A formula of one [`Store`]. Its parts have smaller indices.
    Formula
);

impl Formula {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Summand {
    Int(Var),
    /// 1 if the formula holds, else 0.
    Indicator(Formula),
}

pub type Term = Linear<Summand>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Constant(bool),
    Bool(Var),
    /// The first coefficient is positive, so that a comparison and its opposite share a node.
    NonNegative(Term),
    Zero(Term),
    Not(Formula),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Iff(Formula, Formula),
    Exists(Vec<Var>, Formula),
    /// The formula, with a comment that says what it means.
    Note(String, Formula),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sort {
    Bool,
    /// A range is asserted wherever the variable is bound, so the simplifier may rely on it.
    Int(Option<Interval>),
}

#[derive(Clone, Debug)]
struct Variable {
    prefix: &'static str,
    number: usize,
    sort: Sort,
}

#[derive(Clone, Debug)]
pub struct Store {
    variables: TiVec<Var, Variable>,
    last_numbers: Map<&'static str, usize>,
    nodes: Interner<Formula, Node>,
    size: usize,
}

impl Default for Store {
    fn default() -> Self {
        let mut nodes = Interner::default();
        nodes.insert(Node::Constant(false));
        nodes.insert(Node::Constant(true));
        Self { variables: TiVec::new(), last_numbers: Map::default(), nodes, size: 0 }
    }
}

impl Store {
    /// A variable named by `prefix` and the next number. Users' names never become symbols.
    pub fn variable(&mut self, prefix: &'static str, sort: Sort) -> Var {
        let number = self.last_numbers.entry(prefix).or_default();
        *number += 1;
        self.variables.push_and_get_key(Variable { prefix, number: *number, sort })
    }

    pub fn name(&self, var: Var) -> String {
        format!("{}{}", self.variables[var].prefix, self.variables[var].number)
    }

    pub fn sort(&self, var: Var) -> &Sort {
        &self.variables[var].sort
    }

    pub fn node(&self, formula: Formula) -> &Node {
        &self.nodes[formula]
    }

    /// The number of operands in all formulas made so far, weighted by the length of numbers.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Takes the scratch work of a pass out of the count.
    pub(super) fn set_size(&mut self, size: usize) {
        self.size = size;
    }

    pub(super) fn intern(&mut self, node: Node) -> Formula {
        let words = |number: &Int| usize::try_from(number.bits() / 64).unwrap_or(usize::MAX);
        let size = match &node {
            Node::NonNegative(term) | Node::Zero(term) => {
                let operands = term.terms().iter().map(|(_, factor)| 1 + words(factor));
                operands.sum::<usize>() + words(&term.constant)
            }
            Node::And(parts) | Node::Or(parts) => parts.len(),
            _ => 1,
        };
        let (formula, is_new) = self.nodes.insert(node);
        self.size += if is_new { size } else { 0 };
        formula
    }

    pub fn range(&self, summand: Summand) -> Option<Interval> {
        match summand {
            Summand::Indicator(_) => Some(Interval::between(0, 1)),
            Summand::Int(var) => match self.sort(var) {
                Sort::Int(range) => range.clone(),
                Sort::Bool => None,
            },
        }
    }

    /// The least and the greatest value that the variables' ranges allow.
    pub fn extremes(&self, term: &Term) -> (Option<Int>, Option<Int>) {
        let mut all_ranged = true;
        let extremes = term.extremes(|summand| {
            let range = self.range(summand);
            all_ranged &= range.is_some();
            range.unwrap_or_else(Interval::naturals)
        });
        if all_ranged { extremes } else { (None, None) }
    }

    /// The formula without the comments around it.
    pub fn bare(&self, mut formula: Formula) -> Formula {
        while let Node::Note(_, inner) = self.node(formula) {
            formula = *inner;
        }
        formula
    }

    /// Calls `visit` on each part of `root` that is not yet in `seen`.
    pub fn walk(&self, root: Formula, seen: &mut Set<Formula>, mut visit: impl FnMut(&Node)) {
        let mut pending = vec![root];
        while let Some(formula) = pending.pop() {
            if seen.insert(formula) {
                visit(self.node(formula));
                self.node(formula).each_part(|part| pending.push(part));
            }
        }
    }

    pub fn is_quantified(&self, formula: Formula) -> bool {
        let mut found = false;
        self.walk(formula, &mut Set::default(), |node| found |= matches!(node, Node::Exists(..)));
        found
    }

    /// The variables that occur in a formula, free or bound, in order.
    pub fn variables_in(&self, formula: Formula) -> Vec<Var> {
        let mut found = Vec::new();
        self.walk(formula, &mut Set::default(), |node| node.each_variable(|var| found.push(var)));
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The parts of a conjunction, through nested ones and comments.
    pub fn conjuncts(&self, formula: Formula) -> Vec<Formula> {
        match self.node(self.bare(formula)) {
            Node::And(parts) => parts.iter().flat_map(|&part| self.conjuncts(part)).collect(),
            Node::Constant(true) => Vec::new(),
            _ => vec![self.bare(formula)],
        }
    }
}

impl Node {
    pub fn each_part(&self, mut visit: impl FnMut(Formula)) {
        match self {
            Self::Constant(_) | Self::Bool(_) => {}
            Self::NonNegative(term) | Self::Zero(term) => {
                for summand in term.variables() {
                    if let Summand::Indicator(condition) = summand {
                        visit(condition);
                    }
                }
            }
            Self::Not(part) | Self::Exists(_, part) | Self::Note(_, part) => visit(*part),
            Self::And(parts) | Self::Or(parts) => parts.iter().copied().for_each(visit),
            Self::Iff(left, right) => [*left, *right].into_iter().for_each(visit),
        }
    }

    /// Visits the variables of this node alone, not those of its parts.
    pub fn each_variable(&self, mut visit: impl FnMut(Var)) {
        match self {
            Self::Bool(var) => visit(*var),
            Self::NonNegative(term) | Self::Zero(term) => {
                for summand in term.variables() {
                    if let Summand::Int(var) = summand {
                        visit(var);
                    }
                }
            }
            _ => {}
        }
    }
}

impl Summand {
    pub fn term(self) -> Term {
        Term::variable(self)
    }
}

impl Var {
    pub fn term(self) -> Term {
        Term::variable(Summand::Int(self))
    }
}
