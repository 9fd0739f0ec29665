//! The Model Checking Contest's properties, as far as they ask whether a marking can be reached.

use std::cell::OnceCell;

use itertools::Itertools;
use roxmltree::Node;

use super::firing;
use super::net::{Net, Title, Vertex};
use crate::base::{Comparison, Limit, Limits, Linear, Map, Result, Set};
use crate::import::normalise;
use crate::import::xml::{self, children, elements, tag};
use crate::model::Expectation;
use crate::model::machine::{Atom, Condition, Counter, Kind};
use crate::syntax::Source;
use crate::syntax::report::{Diagnostic, Report, excerpt, shown};
use crate::syntax::scan::digits;

/// The error says why a formula gets no answer.
type Reading<T> = std::result::Result<T, String>;

pub struct Property {
    pub id: String,
    /// The markings to look for, and the verdict with which the property holds.
    pub goal: Reading<(Condition, Expectation)>,
}

pub fn read(source: &Source, net: &Net, limits: &Limits) -> Result<Vec<Property>> {
    let source = &*source.map(normalise::xml);
    let mut report = Report::new([source]);
    let Some(document) = xml::parse(&source.text, &mut report) else {
        return Err(report.to_error(limits));
    };
    let room = limits.get(Limit::Expansion).saturating_add(source.text.len());
    let mut reader = Reader { net, limits, report, room, names: OnceCell::new() };
    let (root, mut ids) = (document.root_element(), Set::default());
    let mut properties = Vec::new();
    for node in children(root, "property") {
        let id = children(node, "id").next().map(xml::trimmed_text).unwrap_or_default();
        if id.is_empty() || !ids.insert(id.clone()) {
            reader.error(node, "this property has no `<id>` of its own", "it names the check");
        }
        let goal = match children(node, "formula").exactly_one() {
            Ok(formula) => reader.goal(formula),
            Err(_) => Err(reader.error(node, "a property has one `<formula>`", "correct it")),
        };
        properties.push(Property { id: id.into_owned(), goal });
    }
    if properties.is_empty() {
        let help = "the contest's files have `<property-set>`, and in it `<property>`";
        reader.error(root, "this file has no property", help);
    }
    reader.report.stop_on_error(limits)?;
    Ok(properties)
}

struct Reader<'a, 'n> {
    net: &'n Net<'n>,
    limits: &'n Limits,
    report: Report<'a>,
    /// For transitions' conditions, which are written out wherever they are named.
    room: usize,
    /// The places and the transitions of each name, for a file that does not go by ids.
    names: OnceCell<Map<&'n str, Vec<Vertex>>>,
}

impl<'a> Reader<'a, '_> {
    /// The whole file is refused, so the reason that this returns is never shown.
    fn error(&mut self, node: Node<'_, 'a>, message: impl Into<String>, help: &str) -> String {
        self.report.error(|| Diagnostic::new(xml::place(node), message).help(help));
        String::new()
    }

    fn operands<'d, const N: usize>(&mut self, node: Node<'d, 'a>) -> Reading<[Node<'d, 'a>; N]> {
        elements(node).collect_array().ok_or_else(|| {
            let message =
                format!("`<{}>` takes {N} element{}", tag(node), if N == 1 { "" } else { "s" });
            self.error(node, message, "correct the formula")
        })
    }

    fn goal(&mut self, formula: Node<'_, 'a>) -> Reading<(Condition, Expectation)> {
        let ([mut outer], mut is_negated) = (self.operands(formula)?, false);
        while tag(outer) == "negation" {
            ([outer], is_negated) = (self.operands(outer)?, !is_negated);
        }
        if !matches!(tag(outer), "exists-path" | "all-paths") {
            return Err(format!("{} is no question of reachability", named(outer)));
        }
        let [inner] = self.operands(outer)?;
        let is_wanted = match (tag(outer), tag(inner)) {
            ("exists-path", "finally") => true,
            ("all-paths", "globally") => false,
            _ => {
                let (outer, inner) = (named(outer), named(inner));
                return Err(format!("{outer} with {inner} is no question of reachability"));
            }
        };
        let [body] = self.operands(inner)?;
        let condition = self.condition(body, 0)?;
        let holds_if =
            if is_wanted == is_negated { Expectation::Empty } else { Expectation::Nonempty };
        Ok((if is_wanted { condition } else { condition.opposite() }, holds_if))
    }

    fn check_depth(&self, depth: usize) -> Reading<()> {
        match depth < self.limits.get(Limit::Nesting) {
            true => Ok(()),
            false => Err(self.limits.exceeded(Limit::Nesting).to_string()),
        }
    }

    fn condition(&mut self, node: Node<'_, 'a>, depth: usize) -> Reading<Condition> {
        self.check_depth(depth)?;
        let mut parts = || -> Reading<Vec<_>> {
            flattened(node).into_iter().map(|part| self.condition(part, depth + 1)).collect()
        };
        Ok(match tag(node) {
            "true" => Condition::TRUE,
            "false" => Condition::FALSE,
            "deadlock" => Atom::Deadlock.into(),
            "conjunction" => Condition::conjunction(parts()?),
            "disjunction" => Condition::disjunction(parts()?),
            "negation" => {
                let [only] = self.operands(node)?;
                self.condition(only, depth + 1)?.opposite()
            }
            "is-fireable" => self.is_fireable(node)?,
            "integer-le" | "integer-lt" | "integer-ge" | "integer-gt" | "integer-eq"
            | "integer-ne" => {
                let [left, right] = self.operands(node)?;
                let excess = self.term(left, depth + 1)? - self.term(right, depth + 1)?;
                let comparison: Condition = match &tag(node)["integer-".len()..] {
                    "le" => Comparison::non_negative(-excess).into(),
                    "lt" => Comparison::non_negative((-excess).plus(-1)).into(),
                    "ge" => Comparison::non_negative(excess).into(),
                    "gt" => Comparison::non_negative(excess.plus(-1)).into(),
                    "eq" => Comparison::zero(excess).into(),
                    _ => Condition::from(Comparison::zero(excess)).negated(),
                };
                comparison.folded(&|_| Kind::Natural.values())
            }
            _ => return Err(unsupported(node)),
        })
    }

    fn is_fireable(&mut self, node: Node<'_, 'a>) -> Reading<Condition> {
        let mut cases = Vec::new();
        for part in elements(node) {
            let Vertex::Transition(transition) = self.vertex(part, "transition")? else { continue };
            let size = self.net.transitions[transition].arcs.len();
            let too_large = || self.limits.exceeded(Limit::Expansion).to_string();
            self.room = self.room.checked_sub(size).ok_or_else(too_large)?;
            cases.push(firing::is_enabled(self.net, transition));
        }
        Ok(Condition::disjunction(cases.into_iter().unique()))
    }

    fn term(&mut self, node: Node<'_, 'a>, depth: usize) -> Reading<Linear<Counter>> {
        self.check_depth(depth)?;
        match tag(node) {
            "integer-constant" => {
                let text = xml::trimmed_text(node);
                let number = text
                    .strip_prefix('-')
                    .map_or_else(|| digits(&text), |rest| Some(-digits(rest)?));
                let message = || format!("{} is not a number", shown(&text));
                number
                    .map(Linear::number)
                    .ok_or_else(|| self.error(node, message(), "write plain digits"))
            }
            "tokens-count" => {
                let places = elements(node).map(|part| self.vertex(part, "place"));
                let places = places.filter_map_ok(|vertex| match vertex {
                    Vertex::Place(place) => Some(Linear::variable(place)),
                    Vertex::Transition(_) => None,
                });
                places.sum()
            }
            "integer-sum" => elements(node).map(|part| self.term(part, depth + 1)).sum(),
            "integer-difference" => {
                let [left, right] = self.operands(node)?;
                Ok(self.term(left, depth + 1)? - self.term(right, depth + 1)?)
            }
            _ => Err(unsupported(node)),
        }
    }

    /// The place or transition of that id, or else the only one of that name.
    fn vertex(&mut self, node: Node<'_, 'a>, kind: &str) -> Reading<Vertex> {
        if tag(node) != kind {
            return Err(unsupported(node));
        }
        let (net, id) = (self.net, xml::trimmed_text(node));
        let fits = |vertex: &Vertex| matches!(vertex, Vertex::Place(_)) == (kind == "place");
        let found = net.ids.get(&*id).copied().filter(fits).or_else(|| {
            let names = self.names.get_or_init(|| {
                let named = titles(net).map(|(title, vertex)| (&*title.name, vertex));
                named.filter(|(name, _)| !name.is_empty()).into_group_map().into_iter().collect()
            });
            names.get(&*id)?.iter().copied().filter(fits).exactly_one().ok()
        });
        found.ok_or_else(|| {
            self.report.error(|| {
                let known =
                    titles(net).filter(|(_, vertex)| fits(vertex)).map(|(title, _)| title.id);
                Diagnostic::new(xml::place(node), format!("no {kind} has the id {}", shown(&id)))
                    .suggest(&id, known)
                    .or_help("the properties may be those of another net")
            });
            String::new()
        })
    }
}

fn titles<'n>(net: &'n Net) -> impl Iterator<Item = (&'n Title<'n>, Vertex)> {
    let places = net.places.iter_enumerated().map(|(id, it)| (&it.title, Vertex::Place(id)));
    let transitions = net.transitions.iter_enumerated();
    places.chain(transitions.map(|(id, it)| (&it.title, Vertex::Transition(id))))
}

/// The operands of a connective. A long row that is written in pairs does not count as deep.
fn flattened<'d, 'a>(node: Node<'d, 'a>) -> Vec<Node<'d, 'a>> {
    let (mut operands, mut pending) = (Vec::new(), vec![node]);
    while let Some(part) = pending.pop() {
        match tag(part) == tag(node) {
            true => pending.extend(elements(part).rev()),
            false => operands.push(part),
        }
    }
    operands
}

fn named(node: Node) -> String {
    format!("`{}`", excerpt(tag(node)))
}

fn unsupported(node: Node) -> String {
    format!("{} is not supported within a condition on markings", named(node))
}
