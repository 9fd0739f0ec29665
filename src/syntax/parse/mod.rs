//! Text to syntax tree. `layout` finds the statements, and a nom parser reads each.

mod arithmetic;
mod automaton;
mod check;
mod grammar;
mod layout;
mod machine;
mod pattern;
mod token;

use nom::Parser;
use nom::sequence::terminated;

use super::ast::{
    Body, Constraint, DECLARATIONS, File, Language, Machine, MachineLine, Name, Pattern,
};
use super::report::{Diagnostic, Report, shown};
use super::scan::{Fault, Parsed, leading_word, outcome};
use crate::base::Limits;
use layout::{Cursor, Part};
use token::{Depth, end, expected_keyword, name, need};

pub fn file<'a>(text: &'a str, limits: &Limits, report: &mut Report<'a>) -> File<'a> {
    let mut reader = Reader { cursor: Cursor(text), depth: Depth::of(limits), report };
    let file = reader.file();
    if file.languages.is_empty() && file.checks.is_empty() && !report.has_errors() {
        report.error(|| {
            Diagnostic::new(&text[..0], "the file is empty: it declares no language")
                .help("begin with `automaton NAME {`, `grammar NAME {` or `machine NAME {`")
        });
    }
    file
}

/// A text that holds a pattern and nothing else.
pub fn pattern<'a>(text: &'a str, limits: &Limits) -> Result<Pattern<'a>, Fault<'a>> {
    let pattern = |input| pattern::pattern(input, Depth::of(limits), &[]);
    outcome(terminated(pattern, pattern::end_of_pattern).parse(text))
}

/// A text that holds a constraint and nothing else.
pub fn constraint<'a>(text: &'a str, limits: &Limits) -> Result<Constraint<'a>, Fault<'a>> {
    let constraint = |input| check::constraint(input, Depth::of(limits));
    outcome(terminated(constraint, end("`and` or `or`")).parse(text))
}

struct Reader<'a, 'r> {
    cursor: Cursor<'a>,
    depth: Depth,
    report: &'r mut Report<'a>,
}

impl<'a> Reader<'a, '_> {
    fn file(&mut self) -> File<'a> {
        let mut file = File::default();
        loop {
            if let Some(text) = self.cursor.next_check() {
                file.checks.extend(self.report.accept(outcome(check::check(text, self.depth))));
                continue;
            }
            let stray = match self.cursor.next_part() {
                Part::End => return file,
                Part::Opening(text) => {
                    let language = self.language(text);
                    file.has_gaps |= language.is_none();
                    file.languages.extend(language);
                    continue;
                }
                Part::Statement(text) | Part::Closing(text) => text,
            };
            file.has_gaps = true;
            self.report.error(|| misplaced(stray));
            if !DECLARATIONS.contains(&leading_word(self.cursor.0)) {
                self.cursor.take_until_declaration();
            }
        }
    }

    fn language(&mut self, opening: &'a str) -> Option<Language<'a>> {
        let kind = leading_word(opening);
        let name = if LANGUAGES.contains(&kind) {
            self.title(opening)
        } else {
            self.report.error(|| misplaced(opening));
            None
        };
        let Some(name) = name else {
            self.cursor.skip_block();
            return None;
        };
        let errors = self.report.errors();
        let body = match kind {
            "automaton" => Body::Automaton(self.flat_body(&name, automaton::line)),
            "grammar" => Body::Grammar(self.flat_body(&name, grammar::rule)),
            _ => Body::Machine(self.machine(&name)),
        };
        Some(Language { name, body, has_gaps: self.report.errors() > errors })
    }

    /// The name in `KEYWORD NAME {`.
    fn title(&mut self, opening: &'a str) -> Option<Name<'a>> {
        let rest = &opening[leading_word(opening).len()..];
        self.report.accept(outcome(terminated(need("a name", name), end("`{`")).parse(rest)))
    }

    fn flat_body<T>(&mut self, owner: &Name<'a>, line: fn(&'a str) -> Parsed<'a, T>) -> Vec<T> {
        let mut lines = Vec::new();
        while let Some(opening) = self.lines(owner, line, |line| lines.push(line)) {
            self.refuse_block(opening);
        }
        lines
    }

    fn machine(&mut self, owner: &Name<'a>) -> Machine<'a> {
        let mut machine = Machine::default();
        let depth = self.depth;
        let line = move |text| machine::line(text, depth);
        while let Some(opening) = self.lines(owner, line, |line| machine.lines.push((None, line))) {
            if leading_word(opening) != "process" {
                self.report.error(|| expected_keyword(opening, "`process`", &["process"]));
                self.cursor.skip_block();
                continue;
            }
            let Some(process) = self.title(opening) else {
                self.cursor.skip_block();
                continue;
            };
            let place = Some(machine.processes.len());
            let mut keep = |line: MachineLine<'a>| machine.lines.push((place, line));
            while let Some(opening) = self.lines(&process, line, &mut keep) {
                self.refuse_block(opening);
            }
            machine.processes.push(process);
        }
        machine
    }

    /// Reads statements up to the end of the body, or up to an opening, which it returns.
    fn lines<T>(
        &mut self,
        owner: &Name<'a>,
        line: impl Fn(&'a str) -> Parsed<'a, T>,
        mut keep: impl FnMut(T),
    ) -> Option<&'a str> {
        loop {
            let before = self.cursor;
            match self.cursor.next_part() {
                Part::Closing(_) => return None,
                Part::Opening(text) if !starts_declaration(text) => return Some(text),
                Part::Statement(text) => {
                    let parsed = outcome(line(text));
                    if parsed.is_ok() || !starts_declaration(text) {
                        self.report.accept(parsed).into_iter().for_each(&mut keep);
                        continue;
                    }
                }
                Part::Opening(_) | Part::End => {}
            }
            self.cursor = before;
            self.report.error(|| {
                let message = format!("the `{{` of {} is never closed", shown(&owner.text));
                Diagnostic::new(owner.at, message).help("add a `}` behind its last statement")
            });
            return None;
        }
    }

    fn refuse_block(&mut self, opening: &'a str) {
        self.report.error(|| {
            Diagnostic::new(opening, "a `{` cannot be opened here")
                .help("only a machine holds processes, one after the other; is a `}` missing?")
        });
        self.cursor.skip_block();
    }
}

const LANGUAGES: [&str; 3] = ["automaton", "grammar", "machine"];

fn starts_declaration(text: &str) -> bool {
    (name, name).parse(text).is_ok_and(|(_, (first, _))| first.is_any(&DECLARATIONS))
}

/// Explains a statement that cannot stand outside braces.
fn misplaced(text: &str) -> Diagnostic<'_> {
    let word = leading_word(text);
    if LANGUAGES.contains(&word) {
        return Diagnostic::new(text.trim_end(), format!("this {word} has no body"))
            .help(format!("write `{word} NAME {{ ... }}`"));
    }
    let complaint =
        expected_keyword(text, "`automaton`, `grammar`, `machine` or `check`", &DECLARATIONS);
    if text == "}" { complaint.help("this `}` closes nothing") } else { complaint }
}
