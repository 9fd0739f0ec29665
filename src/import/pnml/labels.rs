//! What one place, transition or arc says of itself, in each editor's spelling.
//!
//! The standard puts a label into a child's `<text>`, PIPE into its `<value>`, and TAPAAL into an
//! attribute. Whatever could change the firing rule is read or refused.

use std::borrow::Cow;

use itertools::Itertools;
use num_traits::{One, Zero};
use roxmltree::Node;

use super::net::{Place, Role, Title, Transition};
use crate::base::{Int, Map, Set};
use crate::import::xml::{self, elements, tag};
use crate::syntax::report::{Diagnostic, Report, excerpt, shown};
use crate::syntax::scan::digits;

/// These say how a net is drawn or described.
pub const DECORATIONS: [&str; 11] = [
    "name",
    "graphics",
    "toolspecific",
    "description",
    "orientation",
    "arcpath",
    "tagged",
    "labels",
    "spline",
    "definition",
    "stategroup",
];

#[derive(Clone, Copy)]
pub enum Extension {
    Colour,
    Time,
    Priority,
    Game,
}

pub struct Labels<'d, 'a, 'r> {
    pub report: &'r mut Report<'a>,
    /// TAPAAL's names for numbers.
    pub constants: Map<&'d str, Int>,
    /// PIPE names the colour of its tokens even if there is only one.
    colour: Option<String>,
    priority: Option<String>,
    ignored: Set<&'a str>,
}

impl<'d, 'a, 'r> Labels<'d, 'a, 'r> {
    pub fn new(report: &'r mut Report<'a>) -> Self {
        let (constants, colour, priority, ignored) = Default::default();
        Self { report, constants, colour, priority, ignored }
    }

    pub fn error(&mut self, node: Node<'d, 'a>, message: impl Into<String>, help: &str) {
        self.report.error(|| Diagnostic::new(xml::place(node), message).help(help));
    }

    /// `sign` is what shows that the net is of that class.
    pub fn refuse(&mut self, node: Node<'d, 'a>, extension: Extension, sign: &str) {
        let (class, help) = match extension {
            Extension::Colour => ("coloured nets", "unfold it into a place/transition net"),
            Extension::Time => ("timed nets", "remove the timing, if the untimed net will do"),
            Extension::Priority => ("nets with priorities", "give all transitions the same one"),
            Extension::Game => ("games", "save it as a place/transition net"),
        };
        self.error(node, format!("{class} cannot be read, and this one has {sign}"), help);
    }

    /// Refuses an element that marks another class of nets, and warns of one that we do not know.
    pub fn pass_over(&mut self, node: Node<'d, 'a>) {
        let sign = || format!("`<{}>`", excerpt(tag(node)));
        match tag(node) {
            known if DECORATIONS.contains(&known) => {}
            "hlinitialMarking" | "hlinscription" | "condition" | "guard" => {
                self.refuse(node, Extension::Colour, &sign());
            }
            "delay" | "interval" | "time" | "timing" | "duration" | "distribution" => {
                self.refuse(node, Extension::Time, &sign());
            }
            other if self.ignored.insert(other) => self.report.warn(|| {
                Diagnostic::new(xml::place(node), format!("{} is not read", sign()))
                    .help("if it changes when a transition fires, the answers are for another net")
            }),
            _ => {}
        }
    }

    pub fn place(&mut self, node: Node<'d, 'a>, id: &'d str) -> Place<'d> {
        for child in elements(node) {
            match tag(child) {
                "initialMarking" | "finalMarking" | "capacity" | "type" => {}
                _ => self.pass_over(child),
            }
        }
        self.refuse_type(node);
        if node.attribute("invariant").is_some_and(|bound| squeezed(bound) != "<inf") {
            self.refuse(node, Extension::Time, "an `invariant`");
        }
        let tokens = self.count(node, "initialMarking").unwrap_or_default();
        let capacity = self.count(node, "capacity").filter(|capacity| !capacity.is_zero());
        if capacity.as_ref().is_some_and(|capacity| tokens > *capacity) {
            self.error(node, "this place starts above its capacity", "raise the capacity");
        }
        Place { title: title(node, id), tokens, capacity }
    }

    pub fn transition(&mut self, node: Node<'d, 'a>, id: &'d str) -> Transition<'d> {
        let is_pipes = xml::children(node, "timed").next().is_some();
        for child in elements(node) {
            match tag(child) {
                "timed" if text(child).is_some_and(|flag| flag == "false") => {}
                "timed" => self.refuse(child, Extension::Time, "a `<timed>` transition"),
                // PIPE gives these to untimed transitions too.
                "rate" if is_pipes => {}
                "priority" | "infiniteServer" | "type" => {}
                _ => self.pass_over(child),
            }
        }
        self.refuse_type(node);
        if node.attribute("urgent") == Some("true") {
            self.refuse(node, Extension::Time, "an `urgent` transition");
        }
        if node.attribute("guard").is_some_and(|guard| !matches!(guard.trim(), "" | "true")) {
            self.refuse(node, Extension::Colour, "a `guard`");
        }
        if let Some((at, own)) = self.label(node, "priority")
            && *self.priority.get_or_insert_with(|| own.to_string()) != own
        {
            self.refuse(at, Extension::Priority, "two different ones");
        }
        Transition { title: title(node, id), arcs: Vec::new() }
    }

    /// `plain` is the role of an ordinary arc between the same ends.
    pub fn arc(&mut self, node: Node<'d, 'a>, plain: Role) -> Option<(Role, Int)> {
        for child in elements(node) {
            match tag(child) {
                "inscription" | "weight" | "type" | "arctype" => {}
                "hlinscription" => self.pass_over(child),
                known if DECORATIONS.contains(&known) => {}
                other => {
                    let message = format!("an arc with `<{}>` cannot be read", excerpt(other));
                    self.error(child, message, "an arc has a weight and a type");
                }
            }
        }
        let role = self.role(node, plain)?;
        let interval = node.attribute("inscription").filter(|text| text.starts_with(['[', '(']));
        if interval.is_some_and(|interval| squeezed(interval) != "[0,inf)") {
            self.refuse(node, Extension::Time, "an arc with an interval");
        }
        let mut weight = self.count(node, "weight");
        if weight.is_none() && interval.is_none() {
            weight = self.count(node, "inscription");
        }
        if role == Role::Inhibitor && weight.as_ref().is_some_and(Int::is_zero) {
            let help = "with the weight 1, it lets the transition fire only if the place is empty";
            self.error(node, "this inhibitor arc has the weight 0", help);
        }
        Some((role, weight.unwrap_or_else(Int::one)))
    }

    fn role(&mut self, node: Node<'d, 'a>, plain: Role) -> Option<Role> {
        let by_tag = tag(node).strip_suffix("Arc").map(|kind| (node, kind.into()));
        let labelled = self.label(node, "type").or_else(|| self.label(node, "arctype"));
        let Some((at, kind)) = by_tag.or(labelled) else { return Some(plain) };
        match &*kind.to_lowercase() {
            "normal" | "regular" | "timed" | "input" | "output" => return Some(plain),
            "inhibitor" | "tapninhibitor" => return Some(Role::Inhibitor),
            "reset" => return Some(Role::Reset),
            "read" | "test" => return Some(Role::Read),
            "transport" => self.refuse(at, Extension::Time, "a transport arc"),
            _ => {
                let help = "the known types are `normal`, `inhibitor`, `reset` and `read`";
                self.error(at, format!("an arc of the type {} cannot be read", shown(&kind)), help);
            }
        }
        None
    }

    /// Plain places and transitions have no type.
    fn refuse_type(&mut self, node: Node<'d, 'a>) {
        let is_sort = |label: &Node| xml::children(*label, "structure").next().is_some();
        if let Some(sort) = xml::children(node, "type").find(is_sort) {
            self.refuse(sort, Extension::Colour, "a `<type>` with a `<structure>`");
        } else if let Some((at, kind)) = self.label(node, "type") {
            let message = format!("a {} of the type {} cannot be read", tag(node), shown(&kind));
            self.error(at, message, "save it as a place/transition net");
        }
    }

    /// The text of a label that is not blank, and the element that holds it.
    fn label(
        &mut self,
        node: Node<'d, 'a>,
        key: &'static str,
    ) -> Option<(Node<'d, 'a>, Cow<'d, str>)> {
        let mut labels = xml::children(node, key);
        let found = match labels.next() {
            None => (node, node.attribute(key)?.trim().into()),
            Some(label) => (label, self.text(label)?),
        };
        if let Some(second) = labels.next() {
            self.error(second, format!("a second `<{key}>`"), "keep one of them");
        }
        (!found.1.is_empty()).then_some(found)
    }

    pub fn text(&mut self, label: Node<'d, 'a>) -> Option<Cow<'d, str>> {
        let found = text(label);
        if found.is_none() {
            let message = format!("this `<{}>` cannot be read", tag(label));
            self.error(label, message, "it should hold one `<text>`");
        }
        found
    }

    pub fn count(&mut self, node: Node<'d, 'a>, key: &'static str) -> Option<Int> {
        let (at, text) = self.label(node, key)?;
        self.number(at, &text)
    }

    /// `3`, a constant's name, or PIPE's `Default,3,Red,0`.
    pub fn number(&mut self, at: Node<'d, 'a>, text: &str) -> Option<Int> {
        if let Some(number) = digits(text).or_else(|| self.constants.get(text).cloned()) {
            return Some(number);
        }
        let is_colour = |name: &str| name.contains(char::is_alphabetic);
        let pairs = text.split(',').map(str::trim).collect_vec();
        let amounts = pairs.chunks(2).map(|pair| match pair {
            [colour, amount] if is_colour(colour) => Some((*colour, digits(amount)?)),
            _ => None,
        });
        let Some(amounts) = amounts.collect::<Option<Vec<_>>>() else {
            let message = format!("{} is not a number of tokens", shown(text));
            self.error(at, message, "write a whole number in plain digits");
            return None;
        };
        for (colour, _) in amounts.iter().filter(|(_, amount)| !amount.is_zero()) {
            let first = self.colour.get_or_insert_with(|| (*colour).to_owned());
            if first != colour {
                let sign = format!("the colours {} and {}", shown(first), shown(colour));
                self.refuse(at, Extension::Colour, &sign);
            }
        }
        Some(amounts.into_iter().map(|(_, amount)| amount).sum())
    }
}

/// What a label holds, unless that is more than a text.
fn text<'d>(label: Node<'d, '_>) -> Option<Cow<'d, str>> {
    let parts = elements(label).filter(|part| !DECORATIONS.contains(&tag(*part)));
    match parts.at_most_one().ok()? {
        None => Some(
            label
                .attribute("value")
                .map_or_else(|| xml::trimmed_text(label), |value| value.trim().into()),
        ),
        Some(part) => {
            let is_plain = matches!(tag(part), "text" | "value") && elements(part).next().is_none();
            is_plain.then(|| xml::trimmed_text(part))
        }
    }
}

fn title<'d>(node: Node<'d, '_>, id: &'d str) -> Title<'d> {
    let name = xml::children(node, "name").next().and_then(text);
    let name = name.unwrap_or_else(|| node.attribute("name").unwrap_or_default().trim().into());
    Title { id, name }
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}
