//! The text or the number of a label, in each editor's spelling.
//!
//! The standard puts a label into a child's `<text>`, PIPE into its `<value>`, and TAPAAL into an
//! attribute.

use std::borrow::Cow;

use itertools::Itertools;
use num_traits::Zero;
use roxmltree::Node;

use super::colours::{self, Colours};
use super::timing::Uniform;
use crate::base::{Int, Map, Set};
use crate::import::xml::{self, elements, tag};
use crate::syntax::report::{Diagnostic, Report, excerpt, shown};
use crate::syntax::scan::digits;

/// These say how a net is drawn or described.
pub const DECORATIONS: [&str; 12] = [
    "name",
    "graphics",
    "toolspecific",
    "description",
    "orientation",
    "arcpath",
    "tagged",
    "label",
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
    pub is_tinas: bool,
    /// TAPAAL says so. Then it saves one dot on each arc, beside the weight that counts.
    pub is_uncoloured: bool,
    pub colours: Colours<'d, 'a>,
    pub priority: Uniform<'d, 'a>,
    /// Whether a stochastic net's transitions are immediate.
    pub pace: Uniform<'d, 'a>,
    ignored: Set<String>,
}

impl<'d, 'a, 'r> Labels<'d, 'a, 'r> {
    pub fn new(report: &'r mut Report<'a>) -> Self {
        let (constants, is_tinas, is_uncoloured, colours, priority, pace, ignored) =
            Default::default();
        Self { report, constants, is_tinas, is_uncoloured, colours, priority, pace, ignored }
    }

    pub fn error(&mut self, node: Node<'d, 'a>, message: impl Into<String>, help: &str) {
        self.report.error(|| Diagnostic::new(xml::place(node), message).help(help));
    }

    pub fn warn(&mut self, node: Node<'d, 'a>, message: impl Into<String>, help: &str) {
        self.report.warn(|| Diagnostic::new(xml::place(node), message).help(help));
    }

    /// Warns of the first element of a kind.
    pub fn not_read(&mut self, node: Node<'d, 'a>, what: String) {
        if self.ignored.insert(what.clone()) {
            let help = "if it changes when a transition fires, the answers are for another net";
            self.warn(node, format!("{what} is not read"), help);
        }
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
            "delay" | "interval" | "time" | "timing" | "duration" | "distribution"
            | "colorinvariant" => {
                self.refuse(node, Extension::Time, &sign());
            }
            _ => self.not_read(node, sign()),
        }
    }

    /// The text of a label that is not blank, and the element that holds it.
    pub fn label(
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

    /// A capacity is for all colours together.
    pub fn capacity(&mut self, place: Node<'d, 'a>) -> Option<Int> {
        let (at, text) = self.label(place, "capacity")?;
        digits(&text).or_else(|| self.number(at, &text)).filter(|capacity| !capacity.is_zero())
    }

    /// `3`, a constant's name, or PIPE's `Default,3,Red,0`.
    pub fn number(&mut self, at: Node<'d, 'a>, text: &str) -> Option<Int> {
        if let Some(number) = digits(text).or_else(|| self.constants.get(text).cloned()) {
            if !number.is_zero() {
                self.colours.add_unnamed(at);
            }
            return Some(number);
        }
        let Some(amounts) = colours::amounts(text) else {
            let message = format!("{} is not a number of tokens", shown(text));
            self.error(at, message, "write a whole number in plain digits");
            return None;
        };
        for (colour, amount) in &amounts {
            if let Some(sign) = self.colours.add(colour, amount) {
                self.refuse(at, Extension::Colour, &sign);
            }
        }
        Some(amounts.into_iter().map(|(_, amount)| amount).sum())
    }

    /// Reports what shows only once all labels are read.
    pub fn finish(&mut self) {
        if let Some((at, sign)) = self.colours.in_doubt() {
            self.refuse(at, Extension::Colour, &sign);
        }
        for (gap, what) in [(self.priority.gap(), "priority"), (self.pace.gap(), "distribution")] {
            if let Some(at) = gap {
                let message = format!("this transition has no {what}, though others have one");
                self.warn(at, message, "it is taken to have theirs, so none goes before another");
            }
        }
    }
}

/// What a label holds, unless that is more than a text.
pub fn text<'d>(label: Node<'d, '_>) -> Option<Cow<'d, str>> {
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
