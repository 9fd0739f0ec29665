//! One term, with its `let`s, quantifiers and annotations.

use super::operators;
use super::theory::{Theory, Value, ValueIn};
use super::tokens::{Reading, Tokens, Unreadable, numeral, quote, symbol};
use crate::base::{Linear, Map, Set};

/// A list that is still open.
enum Frame<'t, V> {
    Call(&'t str, Vec<V>),
    /// With the token `let`.
    Bindings(&'t str, Vec<(&'t str, V)>),
    Binding(&'t str, Option<V>),
    /// With the binder's token, and the names that it binds.
    Body(&'t str, Vec<&'t str>, Option<V>),
}

/// Reads the next term, in which the `bound` names have these values.
pub fn term<'t, T: Theory<'t>>(
    tokens: &mut Tokens<'t>,
    theory: &mut T,
    bound: Vec<(&'t str, ValueIn<'t, T>)>,
) -> Reading<'t, ValueIn<'t, T>> {
    let mut reader = Reader { tokens, theory, scope: Map::default(), open: Vec::new() };
    reader.bind(bound)?;
    loop {
        let token = reader.tokens.take()?;
        let value = match token {
            "(" => reader.open().map(|()| None),
            ")" => reader.close(token),
            _ if token.starts_with(':') => reader.attribute(token).map(|()| None),
            _ => reader.leaf(token).map(Some),
        };
        let Some(value) = value? else { continue };
        if let Value::Int(term) = &value {
            reader.theory.spend(term.size())?;
        }
        match reader.open.last_mut() {
            None => return Ok(value),
            Some(Frame::Call(_, arguments)) => arguments.push(value),
            Some(Frame::Binding(_, slot @ None) | Frame::Body(.., slot @ None)) => {
                *slot = Some(value)
            }
            Some(Frame::Bindings(at, _) | Frame::Binding(at, _) | Frame::Body(at, ..)) => {
                return Err(malformed(at));
            }
        }
    }
}

/// The standard forbids a name twice in one binder, and solvers differ on which of the two counts.
pub fn each_once<'t>(mut names: impl Iterator<Item = &'t str>) -> Reading<'t, ()> {
    let mut seen = Set::default();
    names.find(|name| !seen.insert(symbol(name))).map_or(Ok(()), |name| {
        let message = format!("{} is bound twice here", quote(name));
        Err(Unreadable::with_help(name, message, "rename one of them"))
    })
}

fn malformed(at: &str) -> Unreadable<'_> {
    Unreadable::new(at, format!("the list at {} is malformed", quote(at)))
}

struct Reader<'t, 'r, T: Theory<'t>> {
    tokens: &'r mut Tokens<'t>,
    theory: &'r mut T,
    /// The innermost value of a name is its last.
    scope: Map<&'t str, Vec<ValueIn<'t, T>>>,
    open: Vec<Frame<'t, ValueIn<'t, T>>>,
}

impl<'t, T: Theory<'t>> Reader<'t, '_, T> {
    fn bind(&mut self, bound: Vec<(&'t str, ValueIn<'t, T>)>) -> Reading<'t, Vec<&'t str>> {
        each_once(bound.iter().map(|binding| binding.0))?;
        let enter = |(name, value)| {
            self.scope.entry(symbol(name)).or_default().push(value);
            symbol(name)
        };
        Ok(bound.into_iter().map(enter).collect())
    }

    fn open(&mut self) -> Reading<'t, ()> {
        if let Some(Frame::Bindings(..)) = self.open.last() {
            self.open.push(Frame::Binding(self.tokens.name()?, None));
            return Ok(());
        }
        let frame = match self.tokens.take()? {
            binder @ "let" => {
                self.tokens.expect("(").map(|()| Frame::Bindings(binder, Vec::new()))?
            }
            binder @ ("exists" | "forall") => {
                let mut bound = Vec::new();
                self.tokens.expect("(")?;
                while !self.tokens.skips(")")? {
                    self.tokens.expect("(")?;
                    let name = self.tokens.name()?;
                    bound.push((name, self.theory.bind(name, self.tokens)?));
                    self.tokens.expect(")")?;
                }
                Frame::Body(binder, self.bind(bound)?, None)
            }
            "(" => {
                self.tokens.expect("_")?;
                let head = self.tokens.take()?;
                if head != "divisible" {
                    return Err(self.theory.unknown(head));
                }
                let divisor = self.tokens.take()?;
                self.tokens.expect(")")?;
                Frame::Call(head, vec![self.leaf(divisor)?])
            }
            "_" | "as" => return Err(self.theory.unknown(self.tokens.take()?)),
            head @ ")" => return Err(Unreadable::unexpected(head)),
            head if self.theory.declares(symbol(head)) || operators::is_known(symbol(head)) => {
                Frame::Call(head, Vec::new())
            }
            head => return Err(self.theory.unknown(head)),
        };
        self.open.push(frame);
        Ok(())
    }

    fn close(&mut self, bracket: &'t str) -> Reading<'t, Option<ValueIn<'t, T>>> {
        match self.open.pop() {
            Some(Frame::Call(head, arguments)) => {
                self.theory.spend(arguments.len() + 1)?;
                match self.theory.declares(symbol(head)) {
                    true => self.theory.apply(head, arguments).map(Some),
                    false => operators::apply(self.theory, head, arguments).map(Some),
                }
            }
            Some(Frame::Binding(name, Some(value))) => {
                let value = match value {
                    Value::Bool(formula) => Value::Bool(self.theory.shared(formula)),
                    term => term,
                };
                if let Some(Frame::Bindings(_, all)) = self.open.last_mut() {
                    all.push((name, value));
                }
                Ok(None)
            }
            Some(Frame::Bindings(binder, all)) => {
                let names = self.bind(all)?;
                self.open.push(Frame::Body(binder, names, None));
                Ok(None)
            }
            Some(Frame::Body(binder, names, Some(value))) => {
                names.into_iter().for_each(|name| _ = self.scope.entry(name).or_default().pop());
                Ok(Some(match (binder, value) {
                    ("let", value) => value,
                    ("exists", Value::Bool(body)) => Value::Bool(self.theory.exists(binder, body)),
                    (_, Value::Bool(body)) => {
                        let fails = self.theory.not(body);
                        let may_fail = self.theory.exists(binder, fails);
                        Value::Bool(self.theory.not(may_fail))
                    }
                    _ => return Err(malformed(binder)),
                }))
            }
            Some(Frame::Binding(at, None) | Frame::Body(at, _, None)) => Err(malformed(at)),
            None => Err(Unreadable::unexpected(bracket)),
        }
    }

    fn attribute(&mut self, keyword: &'t str) -> Reading<'t, ()> {
        match self.open.last() {
            Some(Frame::Call("!", _)) => {
                let value = self.tokens.peek()?;
                if value != ")" && !value.starts_with(':') {
                    self.tokens.expression()?;
                }
                Ok(())
            }
            Some(Frame::Call(head, _)) if self.theory.declares(symbol(head)) => {
                self.theory.attribute(keyword, self.tokens.take()?)
            }
            _ => Err(Unreadable::unexpected(keyword)),
        }
    }

    fn leaf(&mut self, token: &'t str) -> Reading<'t, ValueIn<'t, T>> {
        let name = symbol(token);
        if let Some(number) = numeral(token) {
            Ok(Value::Int(Linear::number(number)))
        } else if let Some(value) = self.scope.get(name).and_then(|shadowed| shadowed.last()) {
            Ok(value.clone())
        } else if self.theory.declares(name) {
            self.theory.apply(token, Vec::new())
        } else if name == "true" {
            Ok(Value::Bool(self.theory.all(Vec::new())))
        } else if name == "false" {
            Ok(Value::Bool(self.theory.any(Vec::new())))
        } else {
            Err(self.theory.unknown(token))
        }
    }
}
