//! A finished formula, and its text in strict SMT-LIB 2.6.

use std::io::{self, Write};

use super::definition::Definition;
use super::store::{Formula, Node, Sort, Store, Summand, Term, Var};
use crate::base::Int;
use crate::smtlib::{Sexp, comment_lines, plain_pattern};

#[derive(Clone, Debug)]
pub struct Script {
    pub store: Store,
    /// The lines of the opening comment. One that starts with `within` is a pattern to be copied.
    pub header: Vec<String>,
    pub exponents: Vec<Var>,
    /// The other free variables.
    pub declared: Vec<Var>,
    /// The defined ones, each after those that it depends on.
    pub definitions: Vec<Definition>,
    /// The conjunction of their definitions.
    pub defined: Formula,
    pub body: Formula,
}

impl Script {
    pub fn is_quantified(&self) -> bool {
        self.store.is_quantified(self.body)
    }

    pub fn logic(&self) -> &'static str {
        if self.is_quantified() { "LIA" } else { "QF_LIA" }
    }

    pub fn names(&self, variables: &[Var]) -> Vec<String> {
        variables.iter().map(|&var| self.store.name(var)).collect()
    }

    /// Everything before `(check-sat)`.
    pub fn write_body(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_header(out)?;
        writeln!(out, "(set-logic {})", self.logic())?;
        self.write_formula(out)
    }

    pub fn body(&self) -> String {
        let mut bytes = Vec::new();
        // Writing to memory cannot fail.
        _ = self.write_body(&mut bytes);
        String::from_utf8_lossy(&bytes).into_owned()
    }

    pub fn write_header(&self, out: &mut dyn Write) -> io::Result<()> {
        self.header.iter().try_for_each(|line| match line.strip_prefix("within ") {
            Some(pattern) => writeln!(out, "; within {}", plain_pattern(pattern)),
            None => write_comment(line, out),
        })
    }

    /// The declarations and assertions.
    pub fn write_formula(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_declarations("The exponents.", &self.exponents, out)?;
        self.write_declarations("Auxiliary variables.", &self.declared, out)?;
        self.write_assertions(self.defined, false, out)?;
        self.write_assertions(self.body, false, out)?;
        writeln!(out)
    }

    fn write_declarations(&self, title: &str, vars: &[Var], out: &mut dyn Write) -> io::Result<()> {
        if !vars.is_empty() {
            writeln!(out, "\n; {title}")?;
        }
        for &var in vars {
            writeln!(out, "(declare-const {} {})", self.store.name(var), self.sort_name(var))?;
            for bound in self.bounds(var) {
                writeln!(out, "{:#}", Sexp::call("assert", [bound]))?;
            }
        }
        Ok(())
    }

    fn write_assertions(
        &self,
        formula: Formula,
        is_noted: bool,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        match self.store.node(formula) {
            Node::Constant(true) => Ok(()),
            Node::And(parts) => {
                // Uncommented parts go first, or they would seem to belong to the last comment.
                let noted = |part: &&Formula| matches!(self.store.node(**part), Node::Note(..));
                let (later, first): (Vec<Formula>, Vec<Formula>) = parts.iter().partition(noted);
                first
                    .iter()
                    .chain(&later)
                    .try_for_each(|part| self.write_assertions(*part, is_noted, out))
            }
            Node::Note(text, inner) => {
                writeln!(out)?;
                write_comment(text, out)?;
                self.write_assertions(*inner, true, out)
            }
            other => {
                if !is_noted {
                    writeln!(
                        out,
                        "\n; {}",
                        match other {
                            Node::Constant(_) => "No word of the pattern is accepted.",
                            Node::Or(_) => "One of these holds.",
                            Node::Not(_) => "This does not hold.",
                            _ => "The word is accepted.",
                        }
                    )?;
                }
                writeln!(out, "{:#}", Sexp::call("assert", [self.formula(formula)]))
            }
        }
    }

    /// One formula of this script's store, as an SMT-LIB term.
    pub fn term(&self, formula: Formula) -> String {
        format!("{:#}\n", self.formula(formula))
    }

    /// The Horn clause by which a solution implies `head`.
    pub fn implying(&self, head: &str) -> Sexp {
        let variables = self.exponents.iter().chain(&self.declared);
        let bounds = variables.clone().flat_map(|&var| self.bounds(var));
        let premises = bounds.chain([self.defined, self.body].map(|part| self.formula(part)));
        let variables = variables.map(|&var| (self.symbol(var), self.sort_name(var)));
        Sexp::clause(variables.collect(), premises.collect(), Sexp::atom(head))
    }

    fn sort_name(&self, var: Var) -> &'static str {
        if *self.store.sort(var) == Sort::Bool { "Bool" } else { "Int" }
    }

    fn symbol(&self, var: Var) -> Sexp {
        Sexp::Atom(self.store.name(var))
    }

    fn bounds(&self, var: Var) -> Vec<Sexp> {
        let Sort::Int(Some(range)) = self.store.sort(var) else { return Vec::new() };
        let bound = |relation, value| Sexp::call(relation, [self.symbol(var), Sexp::number(value)]);
        let upper = range.max.as_ref().map(|max| bound("<=", max));
        std::iter::once(bound(">=", &range.min)).chain(upper).collect()
    }

    fn formula(&self, formula: Formula) -> Sexp {
        let all =
            |head, parts: &[Formula]| Sexp::call(head, parts.iter().map(|p| self.formula(*p)));
        match self.store.node(formula) {
            Node::Constant(value) => Sexp::atom(value),
            Node::Bool(var) => self.symbol(*var),
            Node::NonNegative(term) => self.comparison(">=", term),
            Node::Zero(term) => self.comparison("=", term),
            Node::Not(inner) => match self.store.node(*inner) {
                Node::NonNegative(term) => self.comparison("<=", &term.clone().plus(1)),
                _ => all("not", &[*inner]),
            },
            Node::And(parts) => all("and", parts),
            Node::Or(parts) => all("or", parts),
            Node::Iff(left, right) => all("=", &[*left, *right]),
            Node::Note(text, inner) => Sexp::Noted(text.clone(), Box::new(self.formula(*inner))),
            Node::Exists(vars, body) => {
                let mut parts: Vec<Sexp> = vars.iter().flat_map(|&var| self.bounds(var)).collect();
                match self.store.node(*body) {
                    Node::And(inner) => parts.extend(inner.iter().map(|part| self.formula(*part))),
                    _ => parts.push(self.formula(*body)),
                }
                let sorted = vars.iter().map(|&var| (self.symbol(var), self.sort_name(var)));
                Sexp::call("exists", [Sexp::binders(sorted), Sexp::and(parts)])
            }
        }
    }

    fn comparison(&self, relation: &str, term: &Term) -> Sexp {
        Sexp::comparison(relation, term, &|summand, factor: &Int| match summand {
            Summand::Int(var) => self.symbol(var).times(factor),
            Summand::Indicator(condition) => self.formula(condition).indicator(factor),
        })
    }
}

fn write_comment(text: &str, out: &mut dyn Write) -> io::Result<()> {
    comment_lines(text, 0).iter().try_for_each(|line| writeln!(out, "{line}"))
}
