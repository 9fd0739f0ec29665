//! Covenant's `.cfg`: grammars, whose intersection is asked for.

use std::borrow::Cow;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while_m_n, take_while1};
use nom::combinator::{opt, verify};
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, preceded};
use nom::{Finish, Parser};

use super::options::Options;
use crate::base::{Limits, Names, Result};
use crate::model::grammar::{Item, Rule};
use crate::model::{Definition, Grammar, Language, Letter, Model};
use crate::syntax::lint;
use crate::syntax::report::{Diagnostic, Report};
use crate::syntax::scan::{Fault, Parsed, fail, is_name_char, skip_blank, token_parsers};

token_parsers!(skip);

enum Symbol<'a> {
    Terminal(Cow<'a, str>),
    Nonterminal(&'a str),
}

/// A left side and its alternatives.
type Production<'a> = (&'a str, Vec<Vec<Symbol<'a>>>);

pub fn read<'a>(
    mut text: &'a str,
    _: &Options,
    _: &Limits,
    report: &mut Report<'a>,
) -> Result<Model> {
    let mut model = Model::default();
    loop {
        text = skip_blank(text, &[";"]);
        if text.is_empty() && !model.languages.is_empty() {
            return Ok(model);
        }
        let Some((rest, productions)) = productions(text, report) else { return Ok(model) };
        let grammar = grammar(&productions, &mut model.letters, report);
        let name = format!("G{}", model.languages.len() + 1);
        model.languages.push(Language { name, definition: Definition::Grammar(grammar) });
        text = rest;
    }
}

/// Inside a grammar there are no comments: `;` separates rules.
fn skip(input: &str) -> &str {
    skip_blank(input, &[])
}

/// One grammar. A faulty rule is reported and passed over, to find the errors behind it.
fn productions<'a>(
    input: &'a str,
    report: &mut Report<'a>,
) -> Option<(&'a str, Vec<Production<'a>>)> {
    let (mut rest, _) = report.accept(need("`(` and a grammar", symbol("("))(input).finish())?;
    let mut productions = Vec::new();
    loop {
        match report.accept(production(rest).finish()) {
            Some((after, production)) => {
                productions.push(production);
                rest = after;
            }
            None if report.is_full() => return None,
            None => rest = behind_faulty_rule(rest)?,
        }
        if let Ok((after, _)) = (opt(symbol(";")), symbol(")")).parse(rest) {
            return Some((after, productions));
        }
        (rest, _) = report.accept(need("`;` or `)`", symbol(";"))(rest).finish())?;
    }
}

/// From the next `;` or `)` on that stands outside quotes.
fn behind_faulty_rule(mut input: &str) -> Option<&str> {
    loop {
        input = &input[input.find(['"', ';', ')'])?..];
        if !input.starts_with('"') {
            return Some(input);
        }
        input = terminal(input).map_or(&input[1..], |(rest, _)| rest);
    }
}

/// Covenant ends a name only at a space or at one of `-],`, so `<e>` and `main.1` are names.
fn name(input: &str) -> Parsed<'_, &str> {
    let belongs = |c: char| is_name_char(c) || (c.is_ascii_graphic() && !"-],\"".contains(c));
    verify(take_while1(belongs), |name: &str| !name.starts_with('\\')).parse(skip(input))
}

fn terminal(input: &str) -> Parsed<'_, &str> {
    let (rest, (quote, text)) =
        (symbol("\""), take_till(|c| c == '"' || c == '\n')).parse(input)?;
    match tag::<_, _, Fault>("\"")(rest) {
        Ok((rest, _)) => Ok((rest, text)),
        Err(_) => fail(Diagnostic::new(quote, "this quote is not closed on its line")),
    }
}

/// `\x63` is the terminal `"c"`. This is our own addition.
fn character_code(input: &str) -> Parsed<'_, char> {
    let digits = take_while_m_n(2, 2, |c: char| c.is_ascii_hexdigit());
    let code = preceded(symbol("\\x"), digits);
    code.map_opt(|digits| u8::from_str_radix(digits, 16).ok().map(char::from)).parse(input)
}

fn production(input: &str) -> Parsed<'_, Production<'_>> {
    let alternative = many0(alt((
        terminal.map(|text| Symbol::Terminal(text.into())),
        character_code.map(|character| Symbol::Terminal(character.to_string().into())),
        name.map(Symbol::Nonterminal),
    )));
    let alternatives = delimited(
        need("`[`", symbol("[")),
        separated_list1(symbol(","), alternative),
        need("a nonterminal, a quoted terminal, `,` or `]`", symbol("]")),
    );
    (need("a nonterminal", name), need("`->`", symbol("->")), alternatives)
        .map(|(left, _, alternatives)| (left, alternatives))
        .parse(input)
}

fn grammar<'a>(
    productions: &[Production<'a>],
    letters: &mut Names<Letter>,
    report: &mut Report<'a>,
) -> Grammar {
    let mut grammar = Grammar::default();
    let mut places = Vec::new();
    let mut nonterminal = |name: &'a str| {
        let (id, is_new) = grammar.nonterminals.insert(name.to_owned());
        places.extend(is_new.then_some(name));
        id
    };
    let lefts: Vec<_> = productions.iter().map(|(left, _)| nonterminal(left)).collect();
    for (left, (_, alternatives)) in lefts.into_iter().zip(productions) {
        for alternative in alternatives {
            let right = alternative.iter().map(|symbol| match symbol {
                Symbol::Terminal(text) => Item::Letter(letters.intern(&**text)),
                Symbol::Nonterminal(name) => Item::Nonterminal(nonterminal(name)),
            });
            grammar.rules.push(Rule { left, right: right.collect() });
        }
    }
    for symbol in productions.iter().flat_map(|production| &production.1).flatten() {
        if let &Symbol::Terminal(Cow::Borrowed(at @ "")) = symbol {
            let help = "for `eps`, the empty word, leave the alternative empty";
            report.warn(|| lint::empty_letter(at, help));
        }
    }
    lint::barren_nonterminals(&grammar, &places, report);
    grammar
}
