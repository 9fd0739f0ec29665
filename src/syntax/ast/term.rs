//! Terms and conditions as they are written. Only the declarations tell constants from variables.

use super::name::Name;
use crate::base::Int;
use crate::model::Logic;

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
    Power(Box<[Term<'a>; 2]>),
    /// A condition in parentheses, which counts as 0 or 1.
    Truth(Box<Condition<'a>>),
    Conditional(Box<Condition<'a>>, Box<[Term<'a>; 2]>),
    /// `min` or `max` of several terms, or `abs` of one.
    Call(&'a str, Vec<Term<'a>>),
    /// `sum i in 1..N (TERM)`.
    Total(Box<Quantified<'a>>),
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

    /// All free names but those inside indices.
    pub fn names(&self) -> Vec<&Name<'a>> {
        let (mut names, mut pending) = (Vec::new(), vec![self]);
        while let Some(term) = pending.pop() {
            match &term.form {
                Form::Number(_) => {}
                Form::Name(indexed) => names.push(&indexed.name),
                Form::Negated(inner) => pending.push(inner),
                Form::Sum(parts) | Form::Call(_, parts) => pending.extend(parts.iter().rev()),
                Form::Power(both) => pending.extend(both.iter().rev()),
                Form::Truth(condition) => names.extend(names_in(condition)),
                Form::Conditional(condition, branches) => {
                    names.extend(names_in(condition));
                    pending.extend(branches.iter().rev());
                }
                Form::Total(over) => names.extend(over.names()),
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
#[derive(Clone, Debug)]
pub struct Binder<'a> {
    pub at: &'a str,
    pub variable: Name<'a>,
    pub first: Term<'a>,
    pub last: Term<'a>,
}

pub type Condition<'a> = Logic<Atom<'a>>;

#[derive(Clone, Debug)]
pub enum Atom<'a> {
    Compare(Box<Comparison<'a>>),
    /// A state, a `bool`, `true`, `false` or `deadlock`; behind `:=`, any term.
    Bare(Term<'a>),
    In(Option<Indexed<'a>>, Vec<Indexed<'a>>),
    /// `empty`, `nonempty`, `head` or `top`, its store, and the messages or symbols asked for.
    Holds(Box<(Name<'a>, Indexed<'a>, Vec<Indexed<'a>>)>),
    Quantified {
        is_all: bool,
        over: Box<Quantified<'a>>,
    },
}

/// What follows `all`, `some` or `sum`.
#[derive(Clone, Debug)]
pub struct Quantified<'a> {
    pub binder: Binder<'a>,
    pub body: Term<'a>,
}

impl<'a> Quantified<'a> {
    fn names(&self) -> Vec<&Name<'a>> {
        let Binder { variable, first, last, .. } = &self.binder;
        let free = self.body.names().into_iter().filter(|name| name.text != variable.text);
        free.chain(first.names()).chain(last.names()).collect()
    }
}

fn names_in<'t, 'a>(condition: &'t Condition<'a>) -> Vec<&'t Name<'a>> {
    let names = |atom: &'t Atom<'a>| match atom {
        Atom::Compare(both) => [both.left.names(), both.right.names()].concat(),
        Atom::Bare(term) => term.names(),
        Atom::Quantified { over, .. } => over.names(),
        Atom::In(..) | Atom::Holds(_) => Vec::new(),
    };
    condition.atoms().into_iter().flat_map(names).collect()
}

pub struct Constant<'a> {
    pub name: Name<'a>,
    /// Missing if it could not be read.
    pub value: Option<Term<'a>>,
}
