//! Names, and the words that are keywords in some places.

use std::borrow::Cow;

pub const DECLARATIONS: [&str; 4] = ["automaton", "grammar", "machine", "check"];
pub const EPS: [&str; 2] = ["eps", "ε"];
pub const STACK_VERBS: [&str; 4] = ["push", "pop", "top", "empty"];
pub const CONNECTIVES: [&str; 2] = ["and", "or"];
/// They stand for a value unless the machine has given them another meaning.
pub const VALUE_WORDS: [&str; 4] = ["any", "true", "false", "deadlock"];

#[derive(Clone, Debug)]
pub struct Name<'a> {
    pub text: Cow<'a, str>,
    /// With its quotes and indices, if it has any.
    pub at: &'a str,
}

impl Name<'_> {
    pub fn is_quoted(&self) -> bool {
        self.at.starts_with('"')
    }

    pub fn is_indexed(&self) -> bool {
        self.at.ends_with(']')
    }

    pub fn is(&self, keyword: &str) -> bool {
        self.at == keyword
    }

    pub fn is_any(&self, keywords: &[&str]) -> bool {
        keywords.contains(&self.at)
    }

    pub fn truth(&self) -> Option<bool> {
        self.at.parse().ok()
    }

    pub fn is_eps(&self) -> bool {
        self.is_any(&EPS)
    }
}

pub struct Edge<N> {
    pub from: N,
    pub to: N,
}
