//! Nets of one colour, which PIPE and TAPAAL save in the notation of coloured nets.

use itertools::Itertools;
use num_traits::Zero;
use roxmltree::Node;

use crate::base::{Int, Set};
use crate::import::xml::{children, elements, tag};
use crate::syntax::report::shown;
use crate::syntax::scan::digits;

/// Where PIPE has several colours, a number without one is of this.
const DEFAULT: &str = "Default";

/// The colours of a net from PIPE.
#[derive(Default)]
pub struct Colours<'d, 'a> {
    named: Set<String>,
    /// The first that has a token or a weight.
    used: Option<String>,
    /// The first token or weight that names no colour.
    unnamed: Option<Node<'d, 'a>>,
}

impl<'d, 'a> Colours<'d, 'a> {
    pub fn declare(&mut self, colour: &str) {
        self.named.insert(colour.to_owned());
    }

    /// Says what shows a second colour, if this is one.
    pub fn add(&mut self, colour: &str, amount: &Int) -> Option<String> {
        self.declare(colour);
        if amount.is_zero() {
            return None;
        }
        let first = self.used.get_or_insert_with(|| colour.to_owned());
        (first != colour).then(|| format!("the colours {} and {}", shown(first), shown(colour)))
    }

    pub fn add_unnamed(&mut self, at: Node<'d, 'a>) {
        self.unnamed.get_or_insert(at);
    }

    /// A number that may be of another colour than the one in use, once the whole net is known.
    pub fn in_doubt(&self) -> Option<(Node<'d, 'a>, String)> {
        let used = self.used.as_ref().filter(|used| *used != DEFAULT && self.named.len() > 1)?;
        Some((self.unnamed?, format!("the colour {} beside the default one", shown(used))))
    }
}

/// PIPE's `Default,3,Red,0`.
pub fn amounts(text: &str) -> Option<Vec<(&str, Int)>> {
    let parts = text.split(',').map(str::trim).collect_vec();
    let amounts = parts.chunks(2).map(|pair| match *pair {
        [colour, amount] if colour.contains(char::is_alphabetic) => Some((colour, digits(amount)?)),
        _ => None,
    });
    amounts.collect()
}

/// Whether a `<type>` is the sort with one value.
pub fn is_dot_sort(label: Node) -> bool {
    structure(label).is_some_and(is_dot)
}

/// Whether a `<declaration>` gives the name `dot` to another sort.
pub fn redefines_dot(declaration: Node) -> bool {
    let is_named = |node: &Node| tag(*node) == "namedsort" && node.attribute("id") == Some("dot");
    let mut sorts = declaration.descendants().filter(is_named);
    sorts.any(|sort| only_child(sort).is_none_or(|inner| tag(inner) != "dot"))
}

/// The number of tokens in a high-level marking or inscription, if all are dots.
pub fn dots(label: Node) -> Option<Int> {
    let (mut total, mut open) = (Int::ZERO, vec![structure(label)?]);
    while let Some(term) = open.pop() {
        let operands = || elements(term).map(only_child).collect::<Option<Vec<_>>>();
        match tag(term) {
            "add" => open.extend(operands()?),
            "numberof" => match operands()?[..] {
                [count, colour] if is_dot(colour) => total += digits(count.attribute("value")?)?,
                _ => return None,
            },
            _ => total += is_dot(term).then_some(1)?,
        }
    }
    Some(total)
}

/// The sort, its one value, or all its values.
fn is_dot(node: Node) -> bool {
    let node = only_child(node).filter(|_| tag(node) == "all").unwrap_or(node);
    match tag(node) {
        "usersort" | "useroperator" => node.attribute("declaration") == Some("dot"),
        other => matches!(other, "dot" | "dotconstant"),
    }
}

fn structure<'d, 'a>(label: Node<'d, 'a>) -> Option<Node<'d, 'a>> {
    only_child(children(label, "structure").exactly_one().ok()?)
}

fn only_child<'d, 'a>(node: Node<'d, 'a>) -> Option<Node<'d, 'a>> {
    elements(node).exactly_one().ok()
}
