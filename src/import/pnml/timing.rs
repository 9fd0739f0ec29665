//! What editors say of when a transition fires.

use std::borrow::Cow;

use itertools::Itertools;
use roxmltree::Node;

use crate::import::xml::{children, elements, tag, trimmed_text};

/// Whether Tina's `<delay>` is [0, ∞), as that of a transition without one.
pub fn is_any_time(delay: Node) -> bool {
    let parts = elements(delay).filter(|part| tag(*part) != "graphics");
    let Ok(interval) = parts.exactly_one() else { return false };
    let Some((first, last)) = elements(interval).collect_tuple() else { return false };
    tag(interval) == "interval"
        && interval.attribute("closure").is_none_or(|ends| ends.starts_with("closed"))
        && matches!(&*trimmed_text(first), "0" | "0.0")
        && (tag(last) == "infinity" || trimmed_text(last) == "infty")
}

/// A value in a `<toolspecific>`, where pm4py and ProM keep a stochastic net's priorities and
/// distributions. It is an attribute, an element, or a `<property>` with that `key`.
pub fn tool_value<'d, 'a>(
    transition: Node<'d, 'a>,
    key: &'static str,
) -> Option<(Node<'d, 'a>, Cow<'d, str>)> {
    let parts = children(transition, "toolspecific").flat_map(|tool| tool.descendants());
    let value = |part: Node<'d, 'a>| match tag(part) == key || part.attribute("key") == Some(key) {
        true => {
            let text = || trimmed_text(elements(part).next().unwrap_or(part));
            Some((part, part.attribute("value").map_or_else(text, Cow::from)))
        }
        false => Some((part, part.attribute(key)?.trim().into())),
    };
    parts.filter_map(value).find(|(_, value)| !value.is_empty())
}

/// A property that all transitions must share.
#[derive(Default)]
pub struct Uniform<'d, 'a> {
    first: Option<Cow<'d, str>>,
    lacking: Option<Node<'d, 'a>>,
}

impl<'d, 'a> Uniform<'d, 'a> {
    /// Returns the place of a value that differs from the first.
    pub fn add(
        &mut self,
        transition: Node<'d, 'a>,
        value: Option<(Node<'d, 'a>, Cow<'d, str>)>,
    ) -> Option<Node<'d, 'a>> {
        let Some((at, own)) = value else {
            self.lacking.get_or_insert(transition);
            return None;
        };
        (*self.first.get_or_insert_with(|| own.clone()) != own).then_some(at)
    }

    /// A transition without a value, if another has one.
    pub fn gap(&self) -> Option<Node<'d, 'a>> {
        self.lacking.filter(|_| self.first.is_some())
    }
}
