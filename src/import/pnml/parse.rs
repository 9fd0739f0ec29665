//! Finds the net in a PNML document, flattens its pages, and joins its arcs to their ends.

use itertools::Itertools;
use num_traits::{One, Zero};
use roxmltree::Node;

use super::colours;
use super::labels::{Extension, Labels};
use super::net::{Arc, Net, Role, Vertex};
use crate::base::{Int, Map};
use crate::import::xml::{self, children, elements, tag};
use crate::model::machine::Counter;
use crate::syntax::report::{Diagnostic, Report, excerpt, shown};
use crate::syntax::scan::digits;
use crate::syntax::source::with_plain_spaces;

pub fn net<'d, 'a>(root: Node<'d, 'a>, report: &mut Report<'a>) -> Net<'d> {
    let mut reader = Reader { labels: Labels::new(report), net: Net::default() };
    if let Some(node) = reader.only_net(root) {
        let later = reader.vertices(node);
        reader.references(&later.references);
        later.arcs.into_iter().for_each(|arc| _ = reader.arc(arc));
        later.final_markings.into_iter().for_each(|marking| reader.final_marking(marking));
        reader.labels.finish();
        reader.net.final_markings.push(later.final_tokens);
        reader.net.final_markings.retain(|marking| !marking.values().all(Int::is_zero));
        let is_wopeds =
            children(node, "toolspecific").any(|part| part.attribute("tool") == Some("WoPeD"));
        if is_wopeds && reader.net.final_markings.is_empty() {
            let end = end_of_workflow(&reader.net);
            reader.net.final_markings.extend(end.map(|end| Map::from_iter([(end, Int::one())])));
        }
    }
    reader.net
}

struct Reader<'d, 'a, 'r> {
    labels: Labels<'d, 'a, 'r>,
    net: Net<'d>,
}

/// What names places and transitions, which may come behind it.
#[derive(Default)]
struct Later<'d, 'a> {
    references: Vec<Node<'d, 'a>>,
    arcs: Vec<Node<'d, 'a>>,
    final_markings: Vec<Node<'d, 'a>>,
    /// The final marking, where each place has its own part of it.
    final_tokens: Map<Counter, Int>,
}

impl<'d, 'a> Reader<'d, 'a, '_> {
    fn only_net(&mut self, root: Node<'d, 'a>) -> Option<Node<'d, 'a>> {
        let mut nets = children(root, "net").filter(|net| net.attribute("active") != Some("false"));
        let Some(net) = nets.next() else {
            let help = match tag(root) {
                "property-set" => "give the net as the model, and this file with `--properties`",
                _ => "a PNML file has `<pnml>`, and in it `<net>`",
            };
            self.labels.error(root, "this file has no net", help);
            return None;
        };
        if let Some(second) = nets.next() {
            let help = "keep one net in a file; TAPAAL joins its components when it exports PNML";
            self.labels.error(second, "a second net", help);
        }
        self.class(net);
        children(root, "declaration").for_each(|node| self.declaration(node));
        for feature in children(root, "feature") {
            self.labels.is_uncoloured = feature.attribute("isColored") == Some("false");
            for (flag, extension) in [
                ("isColored", Extension::Colour),
                ("isStochastic", Extension::Time),
                ("isGame", Extension::Game),
            ] {
                if feature.attribute(flag) == Some("true") {
                    self.labels.refuse(feature, extension, &format!("`{flag}`"));
                }
            }
        }
        let constant =
            |node: Node<'d, 'a>| Some((node.attribute("name")?, digits(node.attribute("value")?)?));
        self.labels.constants.extend(children(root, "constant").filter_map(constant));
        (!self.labels.report.has_errors()).then_some(net)
    }

    /// Sorts count only where a place has them.
    fn declaration(&mut self, node: Node<'d, 'a>) {
        if colours::redefines_dot(node) {
            self.labels.refuse(node, Extension::Colour, "a sort `dot` of its own");
        }
    }

    /// The type is an address, of which only the end is the same in all editors.
    fn class(&mut self, net: Node<'d, 'a>) {
        let written = net.attribute("type").unwrap_or_default().trim();
        let end = if written.contains(':') { written.rsplit('/').next() } else { None };
        let end = end.unwrap_or(written);
        let lower = with_plain_spaces(&end.to_lowercase());
        // Tina gives this type to untimed nets too.
        self.labels.is_tinas = written.ends_with("laas.fr/tina/tpn");
        let has = |parts: &[&str]| parts.iter().any(|part| lower.contains(part));
        let stem = lower.split('.').next().unwrap_or_default();
        let sign = format!("the type {}", shown(end));
        match stem.trim_start_matches("reset").trim_start_matches("inhibitor") {
            "" | "net" | "ptnet" | "ptnetb" | "p/t net" | "pnmlcoremodel" => {}
            _ if self.labels.is_tinas => {}
            _ if has(&["symmetric", "highlevel", "hlpn", "colo"]) => {
                self.labels.refuse(net, Extension::Colour, &sign);
            }
            _ if has(&["time", "tpn", "stochastic", "spn"]) => {
                self.labels.refuse(net, Extension::Time, &sign);
            }
            _ => {
                let help = "if it is a place/transition net, write `type=\"ptnet\"`";
                self.labels.error(net, format!("a net of {sign} cannot be read"), help);
            }
        }
    }

    fn vertices(&mut self, net: Node<'d, 'a>) -> Later<'d, 'a> {
        let mut later = Later::default();
        let mut open = vec![elements(net)];
        while let Some(page) = open.last_mut() {
            let Some(node) = page.next() else {
                open.pop();
                continue;
            };
            match tag(node) {
                "page" => open.push(elements(node)),
                "place" => {
                    let counter = self.net.places.next_key();
                    let id = self.declare(node, Vertex::Place(counter));
                    self.net.places.push(self.labels.place(node, id));
                    let tokens = self.labels.count(node, "finalMarking");
                    later.final_tokens.extend(tokens.map(|tokens| (counter, tokens)));
                }
                "transition" => {
                    let letter = self.net.transitions.next_key();
                    let id = self.declare(node, Vertex::Transition(letter));
                    self.net.transitions.push(self.labels.transition(node, id));
                }
                "referencePlace" | "referenceTransition" => later.references.push(node),
                "finalmarkings" => later.final_markings.extend(children(node, "marking")),
                // Colours count only where a marking or an arc has them.
                "token" | "tokenclass" => {
                    self.labels.colours.declare(node.attribute("id").unwrap_or_default());
                }
                "declaration" => self.declaration(node),
                "net" => {
                    let help = "draw the subprocess in the main net";
                    self.labels.error(node, "a net within a net cannot be read", help);
                }
                other if other == "arc" || other.ends_with("Arc") => later.arcs.push(node),
                other if node.has_attribute("source") || node.has_attribute("target") => {
                    let message =
                        format!("an arc of the kind `<{}>` cannot be read", excerpt(other));
                    self.labels.error(node, message, "write it as `<arc>`");
                }
                _ => self.labels.pass_over(node),
            }
        }
        later
    }

    fn declare(&mut self, node: Node<'d, 'a>, vertex: Vertex) -> &'d str {
        let id = node.attribute("id").unwrap_or_default();
        if id.is_empty() || self.net.ids.insert(id, vertex).is_some() {
            let message = format!("this `<{}>` has no `id` of its own", tag(node));
            self.labels.error(node, message, "arcs name their ends by it");
        }
        id
    }

    /// A reference may stand for another, so each is settled when its `ref` is.
    fn references(&mut self, references: &[Node<'d, 'a>]) {
        let target = |node: Node<'d, 'a>| node.attribute("ref").unwrap_or_default();
        let mut waiting = references.iter().map(|&node| (target(node), node)).into_group_map();
        let known = references.iter().map(|&node| target(node));
        let mut settled = known.filter_map(|id| Some((id, *self.net.ids.get(id)?))).collect_vec();
        while let Some((id, vertex)) = settled.pop() {
            for node in waiting.remove(id).unwrap_or_default() {
                if matches!(vertex, Vertex::Place(_)) != (tag(node) == "referencePlace") {
                    let message = format!("this `<{}>` stands for the other kind", tag(node));
                    self.labels.error(node, message, "correct its `ref`");
                }
                settled.push((self.declare(node, vertex), vertex));
            }
        }
        for &node in references.iter().filter(|&&node| waiting.contains_key(target(node))) {
            let message = "this reference leads to no place or transition";
            self.labels.error(node, message, "its `ref` holds the `id` of one");
        }
    }

    fn vertex(&mut self, node: Node<'d, 'a>, key: &str) -> Option<Vertex> {
        let id = node.attribute(key).unwrap_or_default();
        let found = self.net.ids.get(id).copied();
        if found.is_none() {
            self.labels.report.error(|| {
                let message = format!("no place or transition has the id {}", shown(id));
                Diagnostic::new(xml::place(node), message)
                    .suggest(id, self.net.ids.keys().sorted())
                    .or_help(format!("`{key}` holds an `id`, not a name"))
            });
        }
        found
    }

    fn arc(&mut self, node: Node<'d, 'a>) -> Option<()> {
        if tag(node) == "transportArc" {
            self.labels.refuse(node, Extension::Time, "a transport arc");
            return None;
        }
        let (place, transition, plain) =
            match [self.vertex(node, "source")?, self.vertex(node, "target")?] {
                [Vertex::Place(place), Vertex::Transition(letter)] => (place, letter, Role::Input),
                [Vertex::Transition(letter), Vertex::Place(place)] => (place, letter, Role::Output),
                _ => {
                    let help = "an arc joins a place and a transition";
                    self.labels.error(node, "both ends of this arc are of one kind", help);
                    return None;
                }
            };
        let (role, weight) = self.labels.arc(node, plain)?;
        self.net.transitions[transition].arcs.push(Arc { place, role, weight });
        Some(())
    }

    fn final_marking(&mut self, node: Node<'d, 'a>) {
        let mut marking = Map::default();
        for entry in children(node, "place") {
            let tokens = self.labels.text(entry).and_then(|text| self.labels.number(entry, &text));
            match (self.vertex(entry, "idref"), tokens) {
                (Some(Vertex::Place(place)), Some(tokens)) => _ = marking.insert(place, tokens),
                (Some(Vertex::Transition(_)), _) => {
                    self.labels.error(entry, "a transition has no tokens", "name a place");
                }
                _ => {}
            }
        }
        self.net.final_markings.push(marking);
    }
}

/// WoPeD saves no final marking. A workflow net starts with one token, and has one place that no
/// arc leaves.
fn end_of_workflow(net: &Net) -> Option<Counter> {
    let mut is_end = vec![true; net.places.len()];
    for arc in net.transitions.iter().flat_map(|transition| &transition.arcs) {
        is_end[arc.place.index()] &= arc.role != Role::Input;
    }
    let end = is_end.iter().positions(|&is_end| is_end).exactly_one().ok()?;
    net.places.iter().map(|place| &place.tokens).sum::<Int>().is_one().then(|| end.into())
}
