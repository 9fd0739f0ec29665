//! Arithmetic as it is written. Only the declarations tell constants from variables.

use super::name::Name;
use crate::base::Int;

#[derive(Clone, Debug)]
pub struct Term<'a> {
    pub at: &'a str,
    pub form: Form<'a>,
}

#[derive(Clone, Debug)]
pub enum Form<'a> {
    Number(Int),
    Name(Indexed<'a>),
    Negated(Box<Term<'a>>),
    Sum(Vec<Term<'a>>),
    /// Worked from left to right.
    Product(Box<Term<'a>>, Vec<(Operation, Term<'a>)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Times,
    Quotient,
    Remainder,
}

/// `link[i][j]`, or a name without indices.
#[derive(Clone, Debug)]
pub struct Indexed<'a> {
    /// Its text is the stem, and its place is the whole.
    pub name: Name<'a>,
    pub indices: Box<[Term<'a>]>,
}

impl<'a> From<Name<'a>> for Indexed<'a> {
    fn from(name: Name<'a>) -> Self {
        Self { name, indices: Box::default() }
    }
}

impl<'a> Term<'a> {
    /// The term read as one name, which may be all digits.
    pub fn as_name(&self) -> Option<Indexed<'a>> {
        match &self.form {
            Form::Name(name) => Some(name.clone()),
            Form::Number(_) => Some(Name { text: self.at.into(), at: self.at }.into()),
            _ => None,
        }
    }

    /// All names but those inside indices.
    pub fn names(&self) -> Vec<&Name<'a>> {
        let (mut names, mut pending) = (Vec::new(), vec![self]);
        while let Some(term) = pending.pop() {
            match &term.form {
                Form::Number(_) => {}
                Form::Name(indexed) => names.push(&indexed.name),
                Form::Negated(inner) => pending.push(inner),
                Form::Sum(parts) => pending.extend(parts.iter().rev()),
                Form::Product(first, rest) => {
                    pending.extend(rest.iter().rev().map(|(_, factor)| factor));
                    pending.push(first);
                }
            }
        }
        names
    }
}

#[derive(Clone, Debug)]
pub struct Comparison<'a> {
    pub left: Term<'a>,
    pub operator: Operator,
    pub right: Term<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Equal,
    Unequal,
    AtLeast,
    AtMost,
    Above,
    Below,
}

/// `[2, 5]`, or `[2,]` for all from 2 up.
#[derive(Clone, Debug)]
pub struct Range<'a> {
    pub at: &'a str,
    pub min: Term<'a>,
    pub max: Option<Term<'a>>,
}

/// `i in 1..N`.
pub struct Binder<'a> {
    pub at: &'a str,
    pub variable: Name<'a>,
    pub first: Term<'a>,
    pub last: Term<'a>,
}

pub struct Constant<'a> {
    pub name: Name<'a>,
    /// Missing if it could not be read.
    pub value: Option<Term<'a>>,
}
