//! What one place, transition or arc says of itself. Whatever could change the firing rule is read
//! or refused, or gets a warning.

use num_traits::{One, Zero};
use roxmltree::Node;

use super::labels::{DECORATIONS, Extension, Labels, text};
use super::net::{Place, Role, Title, Transition};
use super::{colours, timing};
use crate::base::Int;
use crate::import::xml::{self, elements, tag};
use crate::syntax::report::{excerpt, shown};

impl<'d, 'a> Labels<'d, 'a, '_> {
    pub fn place(&mut self, node: Node<'d, 'a>, id: &'d str) -> Place<'d> {
        for child in elements(node) {
            match tag(child) {
                "initialMarking" | "finalMarking" | "capacity" | "type" | "hlinitialMarking" => {}
                _ => self.pass_over(child),
            }
        }
        self.refuse_type(node);
        if node.attribute("invariant").is_some_and(|bound| squeezed(bound) != "<inf") {
            self.refuse(node, Extension::Time, "an `invariant`");
        }
        let tokens = self.count(node, "initialMarking").unwrap_or_default();
        self.admit_dots(node, "hlinitialMarking", |dots| dots == tokens);
        let capacity = self.capacity(node);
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
                "delay" if timing::is_any_time(child) => {}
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
        let priority =
            self.label(node, "priority").or_else(|| timing::tool_value(node, "priority"));
        if let Some(at) = self.priority.add(node, priority) {
            self.refuse(at, Extension::Priority, "two different ones");
        }
        self.distribution(node);
        Transition { title: title(node, id), arcs: Vec::new() }
    }

    /// Immediate transitions go before timed ones. Exponential delays allow any order of firing.
    fn distribution(&mut self, transition: Node<'d, 'a>) {
        let pace = timing::tool_value(transition, "distributionType").map(|(at, kind)| {
            let is_immediate = kind.eq_ignore_ascii_case("immediate");
            if !is_immediate && !kind.eq_ignore_ascii_case("exponential") {
                self.not_read(at, format!("the distribution {}", shown(&kind)));
            }
            (at, if is_immediate { "immediate" } else { "timed" }.into())
        });
        if let Some(at) = self.pace.add(transition, pace) {
            self.refuse(at, Extension::Time, "both immediate and timed transitions");
        }
    }

    /// `plain` is the role of an ordinary arc between the same ends.
    pub fn arc(&mut self, node: Node<'d, 'a>, plain: Role) -> Option<(Role, Int)> {
        for child in elements(node) {
            match tag(child) {
                "inscription" | "weight" | "type" | "arctype" | "hlinscription" => {}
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
        if weight.is_none() && matches!(role, Role::Input | Role::Output | Role::Read) {
            self.colours.add_unnamed(node);
        }
        let (weight, is_uncoloured) = (weight.unwrap_or_else(Int::one), self.is_uncoloured);
        self.admit_dots(node, "hlinscription", |dots| {
            dots == weight || (is_uncoloured && dots.is_one())
        });
        if role == Role::Inhibitor {
            self.inspect_inhibitor(node, &weight);
        }
        Some((role, weight))
    }

    fn inspect_inhibitor(&mut self, arc: Node<'d, 'a>, weight: &Int) {
        let is_tapaals = arc.has_attribute("type") || tag(arc) != "arc";
        if weight.is_zero() {
            let help = "with the weight 1, it lets the transition fire only if the place is empty";
            self.error(arc, "this inhibitor arc has the weight 0", help);
        } else if !weight.is_one() && !is_tapaals && !self.is_tinas {
            let weight = excerpt(&weight.to_string());
            let message =
                format!("this inhibitor arc blocks from {weight} tokens on, as in Tina and TAPAAL");
            let help = "in pm4py and PIPE 5 it blocks on any token; for that, give it the weight 1";
            self.warn(arc, message, help);
        }
    }

    /// A high-level label may only repeat the plain one.
    fn admit_dots(&mut self, node: Node<'d, 'a>, key: &'static str, fits: impl Fn(Int) -> bool) {
        for label in xml::children(node, key) {
            if !colours::dots(label).is_some_and(&fits) {
                let sign = format!("a `<{key}>` that is not just its plain number of dots");
                self.refuse(label, Extension::Colour, &sign);
            }
        }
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

    /// Plain places and transitions have no type, or the sort with one value.
    fn refuse_type(&mut self, node: Node<'d, 'a>) {
        let types = || xml::children(node, "type");
        if types().any(|label| xml::children(label, "structure").next().is_some()) {
            if let Some(sort) = types().find(|label| !colours::is_dot_sort(*label)) {
                self.refuse(sort, Extension::Colour, "a sort other than `dot`");
            }
        } else if let Some((at, kind)) = self.label(node, "type") {
            let message = format!("a {} of the type {} cannot be read", tag(node), shown(&kind));
            self.error(at, message, "save it as a place/transition net");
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
