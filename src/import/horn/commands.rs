//! The commands of a file, in the standard's dialect or in z3's.

use super::clause::{Clause, Parameter, Signature, System};
use super::declarations::{Declarations, Macro, Meaning, sort, unsupported};
use super::formula::Reader;
use super::graph::Predicate;
use super::split;
use crate::base::Limits;
use crate::base::budget::Meter;
use crate::model::Expectation;
use crate::model::machine::Kind;
use crate::smtlib::{Reading, Theory, Tokens, Unreadable, each_once, quote, symbol};

/// Whether a text starts as such files do.
pub fn is_next(text: &str) -> bool {
    let mut tokens = Tokens::new(text);
    let command = tokens.expect("(").and_then(|()| tokens.take()).unwrap_or_default();
    matches!(command, "set-logic" | "set-info" | "set-option" | "define-fun" | "define-sort")
        || ["declare-fun", "declare-rel", "declare-var", "declare-const"].contains(&command)
}

pub fn system<'t>(text: &'t str, limits: &Limits, meter: &mut Meter) -> Reading<'t, System<'t>> {
    let mut file = File {
        tokens: Tokens::new(text),
        limits,
        meter,
        declarations: Declarations::default(),
        clauses: Vec::new(),
        written: 0,
        is_asked: false,
        goal: None,
    };
    if file.tokens.is_at_end() {
        return Err(Unreadable::new(&text[..0], "this file has no clauses"));
    }
    while !file.tokens.is_at_end() {
        file.tokens.expect("(")?;
        match file.tokens.take()? {
            "exit" => break,
            command => file.command(command)?,
        }
    }
    let has_rules = file.declarations.has_rules == Some(true);
    if has_rules && !file.is_asked {
        let at = &text[text.trim_end().len()..][..0];
        return Err(Unreadable::with_help(
            at,
            "this file has rules, but no query",
            "add `(query PREDICATE)`",
        ));
    }
    Ok(System {
        predicates: file.declarations.predicates,
        clauses: file.clauses,
        goal: file.goal,
        sat_if: if has_rules { Expectation::Nonempty } else { Expectation::Empty },
    })
}

struct File<'t, 'r, 'm> {
    tokens: Tokens<'t>,
    limits: &'r Limits,
    meter: &'r mut Meter<'m>,
    declarations: Declarations<'t>,
    clauses: Vec<Clause>,
    /// The number of clauses in the text so far.
    written: usize,
    is_asked: bool,
    goal: Option<Predicate>,
}

impl<'t> File<'t, '_, '_> {
    /// Reads up to the end of the command.
    fn command(&mut self, command: &'t str) -> Reading<'t, ()> {
        match command {
            "declare-fun" | "declare-rel" | "declare-const" => self.predicate(command)?,
            "declare-var" => {
                self.dialect(command, true)?;
                let (name, kind) = (self.tokens.name()?, sort(&mut self.tokens)?);
                self.declare(name, Meaning::Variable(kind))?;
            }
            "define-fun" => self.definition()?,
            "assert" | "rule" => self.clause(command)?,
            "query" => self.query(command)?,
            "check-sat" => self.is_asked |= self.declarations.has_rules != Some(true),
            "set-logic" | "set-info" | "set-option" | "echo" => return self.tokens.close(),
            _ if command.starts_with("get-") => return self.tokens.close(),
            "declare-datatype" | "declare-datatypes" => {
                return Err(unsupported(command, "datatypes"));
            }
            "declare-sort" | "define-sort" => return Err(unsupported(command, "new sorts")),
            _ => {
                let help = "a file has declarations, clauses, and one `check-sat` or `query`";
                let message = format!("the command {} is not supported", quote(command));
                return Err(Unreadable::with_help(command, message, help));
            }
        }
        // These may end in a name, a representation or options.
        match command {
            "declare-rel" | "rule" | "query" => self.skip_words(),
            _ => self.tokens.expect(")"),
        }
    }

    fn skip_words(&mut self) -> Reading<'t, ()> {
        while !matches!(self.tokens.peek()?, "(" | ")") {
            self.tokens.take()?;
        }
        self.tokens.expect(")")
    }

    fn dialect(&mut self, command: &'t str, has_rules: bool) -> Reading<'t, ()> {
        if self.is_asked {
            let message = format!("this {} comes behind the file's question", quote(command));
            return Err(Unreadable::with_help(command, message, "ask one question, at the end"));
        }
        if self.declarations.has_rules.replace(has_rules) == Some(!has_rules) {
            let help = "use either `assert` and `check-sat`, or `declare-var`, `rule` and `query`";
            return Err(Unreadable::with_help(command, "this file mixes two dialects", help));
        }
        Ok(())
    }

    fn declare(&mut self, name: &'t str, meaning: Meaning<'t>) -> Reading<'t, ()> {
        match (self.declarations.meanings.insert(symbol(name), meaning.clone()), meaning) {
            (None, _) => Ok(()),
            (Some(Meaning::Variable(old)), Meaning::Variable(new)) if old == new => Ok(()),
            _ => Err(Unreadable::with_help(
                name,
                format!("{} is declared twice", quote(name)),
                "rename one of them",
            )),
        }
    }

    fn predicate(&mut self, command: &str) -> Reading<'t, ()> {
        let (name, mut parameters) = (self.tokens.name()?, Vec::new());
        if command != "declare-const" {
            self.tokens.expect("(")?;
            while !self.tokens.skips(")")? {
                parameters.push(Parameter { kind: sort(&mut self.tokens)?, name: None });
            }
        }
        if command != "declare-rel" && sort(&mut self.tokens)? != Kind::Boolean {
            let help =
                "Horn clauses declare only predicates, and bind their variables with `forall`";
            return Err(Unreadable::with_help(
                name,
                format!("{} is no predicate", quote(name)),
                help,
            ));
        }
        let signature = Signature { name: symbol(name), parameters };
        let predicate = self.declarations.predicates.push_and_get_key(signature);
        self.declarations.relations.extend((command == "declare-rel").then_some(predicate));
        self.declare(name, Meaning::Predicate(predicate))
    }

    fn definition(&mut self) -> Reading<'t, ()> {
        let (name, mut parameters) = (self.tokens.name()?, Vec::new());
        self.tokens.expect("(")?;
        while !self.tokens.skips(")")? {
            self.tokens.expect("(")?;
            parameters.push((self.tokens.name()?, sort(&mut self.tokens)?));
            self.tokens.expect(")")?;
        }
        each_once(parameters.iter().map(|parameter| parameter.0))?;
        let kind = sort(&mut self.tokens)?;
        let definition = Macro { name, parameters, kind, body: self.tokens };
        self.tokens.expression()?;
        Reader::new(&mut self.declarations, self.limits, self.meter).check_macro(&definition)?;
        self.declare(name, Meaning::Macro(definition))
    }

    fn clause(&mut self, command: &'t str) -> Reading<'t, ()> {
        self.dialect(command, command == "rule")?;
        self.written += 1;
        let mut reader = Reader::new(&mut self.declarations, self.limits, self.meter);
        let formula = reader.formula(&mut self.tokens)?;
        let failure = reader.not(formula);
        let mut clauses = split::clauses(&mut reader, failure, &format!("c{}", self.written))?;
        clauses.retain(|clause| clause.constraint.is_possible());
        if command == "rule" && clauses.iter().any(|clause| clause.head.is_none()) {
            let help = "let it derive a predicate without arguments, and query that";
            return Err(Unreadable::with_help(command, "this rule derives no predicate", help));
        }
        self.clauses.extend(clauses);
        Ok(())
    }

    /// A predicate's name, or in older files a formula.
    fn query(&mut self, command: &'t str) -> Reading<'t, ()> {
        self.dialect(command, true)?;
        self.is_asked = true;
        if let Some(Meaning::Predicate(goal)) =
            self.declarations.meanings.get(symbol(self.tokens.peek()?))
        {
            self.goal = Some(*goal);
            return self.declarations.admit(self.tokens.take()?, *goal);
        }
        let mut reader = Reader::new(&mut self.declarations, self.limits, self.meter);
        let formula = reader.formula(&mut self.tokens)?;
        let clauses = split::clauses(&mut reader, formula, "query")?;
        if clauses.iter().any(|clause| clause.head.is_some()) {
            return Err(Unreadable::new(command, "this query has a predicate under `not`"));
        }
        self.clauses.extend(clauses);
        Ok(())
    }
}
