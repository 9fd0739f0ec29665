//! Walks over a file's declarations and braces, and hands each statement to its parser.

use nom::sequence::{delimited, terminated};
use nom::{Finish, Parser};

use super::arithmetic::{binder, indexed, misplaced_loop, sum};
use super::layout::{Cursor, Part, starts_declaration};
use super::token::{Depth, end, expected, expected_keyword, name, need, symbol};
use super::{automaton, check, grammar, machine, namesakes};
use crate::syntax::ast::{Body, Constant, DECLARATIONS, File, Language, Name, Statement, Term};
use crate::syntax::report::{Diagnostic, Report, shown};
use crate::syntax::scan::{Fault, Parsed, is_name_char, leading_word, outcome};

pub struct Reader<'a, 'r> {
    pub cursor: Cursor<'a>,
    pub depth: Depth,
    pub report: &'r mut Report<'a>,
}

impl<'a> Reader<'a, '_> {
    pub fn file(&mut self) -> File<'a> {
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
                Part::Statement(text) if leading_word(text) == "const" => {
                    file.constants.extend(self.constant(text));
                    continue;
                }
                Part::Statement(text) | Part::Closing(text) => text,
            };
            file.has_gaps = true;
            self.report.error(|| misplaced(stray));
            if !starts_declaration(self.cursor.0) {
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

    fn constant(&mut self, text: &'a str) -> Option<Constant<'a>> {
        let (rest, name) =
            self.report.accept(need("a name", name)(&text["const".len()..]).finish())?;
        Some(Constant { name, value: self.report.accept(outcome(value(rest, self.depth))) })
    }

    fn flat_body<T>(
        &mut self,
        owner: &Name<'a>,
        line: fn(&'a str, Depth) -> Parsed<'a, T>,
    ) -> Vec<T> {
        let (mut lines, depth) = (Vec::new(), self.depth);
        while let Some(opening) =
            self.lines(owner, |text| line(text, depth), |_, line| lines.push(line))
        {
            self.refuse_block(opening);
        }
        lines
    }

    fn machine(&mut self, owner: &Name<'a>) -> Vec<Statement<'a>> {
        let mut body = self.statements(owner, false, self.depth);
        namesakes::settle(&mut body, self.depth);
        body
    }

    /// The body of a machine, of a process or of a `for`.
    fn statements(
        &mut self,
        owner: &Name<'a>,
        in_process: bool,
        depth: Depth,
    ) -> Vec<Statement<'a>> {
        let mut body = Vec::new();
        let line = move |text| machine::line(text, depth);
        while let Some(opening) =
            self.lines(owner, line, |text, line| body.push(Statement::Line(text.trim_end(), line)))
        {
            match self.block(opening, in_process, depth) {
                Some(block) => body.push(block),
                None => {
                    self.cursor.skip_block();
                    self.cursor.skip_further_actions();
                }
            }
        }
        body
    }

    /// Reads nothing behind the opening if that is wrong.
    fn block(&mut self, opening: &'a str, in_process: bool, depth: Depth) -> Option<Statement<'a>> {
        let word = leading_word(opening);
        let rest = &opening[word.len()..];
        match word {
            "for" => {
                let inner =
                    self.report.accept(depth.deeper(opening).map_err(|_| Fault::TooDeep(word)))?;
                let binder = terminated(|input| binder(input, depth), end("`{`")).parse(rest);
                let binder = self.report.accept(outcome(binder))?;
                let body =
                    self.statements(&Name { text: word.into(), at: word }, in_process, inner);
                Some(Statement::For(Box::new(binder), body))
            }
            "process" if !in_process => {
                let title = need("a name", |input| indexed(input, depth));
                let title =
                    self.report.accept(outcome(terminated(title, end("`{`")).parse(rest)))?;
                let body = self.statements(&title.name, true, depth);
                Some(Statement::Process(title, body))
            }
            _ => {
                let other = || match in_process {
                    true => misplaced_block(opening),
                    false => expected_keyword(opening, "`process` or `for`", &["process", "for"]),
                };
                let inner_loop =
                    || misplaced_loop(&opening[last_keyword(opening, "for")?..], depth);
                self.report.error(|| inner_loop().unwrap_or_else(other));
                None
            }
        }
    }

    /// Reads statements up to the end of the body, or up to an opening, which it returns.
    fn lines<T>(
        &mut self,
        owner: &Name<'a>,
        line: impl Fn(&'a str) -> Parsed<'a, T>,
        mut keep: impl FnMut(&'a str, T),
    ) -> Option<&'a str> {
        loop {
            let before = self.cursor;
            match self.cursor.next_part() {
                Part::Closing(_) => return None,
                Part::Opening(text) if !has_title(text) => return Some(text),
                Part::Statement(text) => {
                    let parsed = outcome(line(text));
                    if parsed.is_ok() || !has_title(text) {
                        self.report.accept(parsed).into_iter().for_each(|line| keep(text, line));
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
        self.report.error(|| misplaced_block(opening));
        self.cursor.skip_block();
    }
}

/// Where the word last stands by itself.
fn last_keyword(text: &str, word: &str) -> Option<usize> {
    let mut places = text.rmatch_indices(word).map(|(place, _)| place);
    places.find(|&at| !text[..at].ends_with(is_name_char) && leading_word(&text[at..]) == word)
}

fn misplaced_block(opening: &str) -> Diagnostic<'_> {
    Diagnostic::new(opening, "a `{` cannot be opened here").help(match leading_word(opening) {
        "for" => "a `for` stands inside a machine or a process",
        _ => "only a machine holds processes, one after the other; is a `}` missing?",
    })
}

/// What follows the name of a constant.
pub fn value(input: &str, depth: Depth) -> Parsed<'_, Term<'_>> {
    delimited(need("`=`", symbol("=")), |input| sum(input, depth), end("the end of the line"))
        .parse(input)
}

const LANGUAGES: [&str; 3] = ["automaton", "grammar", "machine"];

fn has_title(text: &str) -> bool {
    (name, name).parse(text).is_ok_and(|(_, (first, _))| first.is_any(&DECLARATIONS))
}

/// Explains a statement that cannot stand outside braces.
fn misplaced(text: &str) -> Diagnostic<'_> {
    let word = leading_word(text);
    if LANGUAGES.contains(&word) {
        return Diagnostic::new(text.trim_end(), format!("this {word} has no body"))
            .help(format!("write `{word} NAME {{ ... }}`"));
    }
    let complaint = expected(text, "`automaton`, `grammar`, `machine`, `check` or `const`");
    match word {
        _ if text == "}" => complaint.help("this `}` closes nothing"),
        "for" => complaint.help("a `for` stands inside a machine or a process"),
        _ => complaint.suggest(word, DECLARATIONS.into_iter().chain(["const"])),
    }
}
