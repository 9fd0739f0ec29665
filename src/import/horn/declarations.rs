//! The sorts, and the symbols that a file has declared.

use super::clause::Signature;
use super::graph::Predicate;
use crate::base::{Map, Set, TiVec};
use crate::model::machine::Kind;
use crate::smtlib::{Reading, Tokens, Unreadable, quote, symbol};

const ONLY_INTEGERS: &str = "clauses can be over `Int` and `Bool`";

#[derive(Default)]
pub struct Declarations<'t> {
    pub predicates: TiVec<Predicate, Signature<'t>>,
    pub meanings: Map<&'t str, Meaning<'t>>,
    /// The predicates from `declare-rel`.
    pub relations: Set<Predicate>,
    /// The dialect, once a command has shown it.
    pub has_rules: Option<bool>,
}

impl Declarations<'_> {
    /// To z3's rules any other symbol is free: it may hold though no rule derives it.
    pub fn admit<'t>(&self, at: &'t str, predicate: Predicate) -> Reading<'t, ()> {
        if self.has_rules != Some(true) || self.relations.contains(&predicate) {
            return Ok(());
        }
        let help = "with `rule` and `query`, use `declare-rel` for a relation and `declare-var` \
                    for a variable";
        Err(Unreadable::with_help(
            at,
            format!("{} is a free symbol, not a relation", quote(at)),
            help,
        ))
    }
}

#[derive(Clone)]
pub enum Meaning<'t> {
    Predicate(Predicate),
    /// From `declare-var`: each rule has its own.
    Variable(Kind),
    Macro(Macro<'t>),
}

/// From `define-fun`.
#[derive(Clone)]
pub struct Macro<'t> {
    pub name: &'t str,
    pub parameters: Vec<(&'t str, Kind)>,
    pub kind: Kind,
    /// It is read again for each use.
    pub body: Tokens<'t>,
}

pub fn sort<'t>(tokens: &mut Tokens<'t>) -> Reading<'t, Kind> {
    let mut name = tokens.take()?;
    while name == "(" || name == "_" {
        name = tokens.take()?;
    }
    let what = match symbol(name) {
        "Int" => return Ok(Kind::Integer),
        "Bool" => return Ok(Kind::Boolean),
        ")" => return Err(Unreadable::new(name, "expected a sort, found `)`")),
        "Real" => "reals".to_owned(),
        "Array" => "arrays".to_owned(),
        "BitVec" => "bit-vectors".to_owned(),
        _ => format!("values of the sort {}", quote(name)),
    };
    Err(unsupported(name, &what))
}

pub fn unsupported<'t>(at: &'t str, what: &str) -> Unreadable<'t> {
    Unreadable::with_help(at, format!("{what} are not supported"), ONLY_INTEGERS)
}
