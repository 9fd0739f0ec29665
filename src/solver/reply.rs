//! Reads what a solver prints.
//!
//! rsmt2's parser panics on text that is not ASCII or not balanced, hangs on an open parenthesis
//! in an error message, and takes `satisfied` for `sat`. So [`next`] first cuts the stream into
//! whole, plain replies, and the parser sees one of them at a time.

use std::io::{BufRead, Read};

use itertools::Itertools;
use rsmt2::parse::SmtParser;

use crate::base::{Int, SolverFault};

const LONGEST_REPLY: u64 = 128 << 20;
const LONGEST_EXCERPT: usize = 300;

type Reading<T> = Result<T, SolverFault>;

/// Whole lines up to balanced parentheses, without comments. `None` at the end of the stream.
pub fn next(stream: &mut impl BufRead) -> Reading<Option<String>> {
    let mut stream = stream.take(LONGEST_REPLY);
    let mut reply = String::new();
    let mut nesting = Nesting::default();
    let mut line = Vec::new();
    loop {
        line.clear();
        if stream.read_until(b'\n', &mut line).unwrap_or(0) == 0 {
            return match (stream.limit(), reply.is_empty()) {
                (0, _) => Err(SolverFault::Unreadable("it does not end".to_owned())),
                (_, true) => Ok(None),
                (_, false) => Err(unreadable(reply)),
            };
        }
        if reply.is_empty() && line.trim_ascii_start().starts_with(b"(error") {
            return Err(SolverFault::Reported(excerpt(&line)));
        }
        let code = nesting.scan(&line).ok_or_else(|| unreadable(&line))?;
        reply.extend(code.iter().copied().map(char::from));
        if nesting.is_closed() {
            match reply.trim() {
                "" | "success" => reply.clear(),
                whole => return Ok(Some(whole.to_owned())),
            }
        }
    }
}

#[derive(Default)]
struct Nesting {
    depth: usize,
    quote: Option<u8>,
}

impl Nesting {
    /// The line without its comment, unless it is not plain text or closes too much.
    fn scan<'a>(&mut self, line: &'a [u8]) -> Option<&'a [u8]> {
        for (place, &byte) in line.iter().enumerate() {
            match (self.quote, byte) {
                _ if !byte.is_ascii_graphic() && !byte.is_ascii_whitespace() => return None,
                (Some(quote), _) if byte == quote => self.quote = None,
                (None, b'"' | b'|') => self.quote = Some(byte),
                (None, b'(') => self.depth += 1,
                (None, b')') => self.depth = self.depth.checked_sub(1)?,
                (None, b';') => return Some(&line[..place]),
                _ => {}
            }
        }
        Some(line)
    }

    fn is_closed(&self) -> bool {
        self.depth == 0 && self.quote.is_none()
    }
}

/// The start of a solver's text, on one line and safe for a terminal.
pub fn excerpt(text: &[u8]) -> String {
    let start = String::from_utf8_lossy(&text[..text.len().min(LONGEST_EXCERPT)]);
    let shown = start.split_whitespace().join(" ").replace(char::is_control, "\u{fffd}");
    if text.len() > LONGEST_EXCERPT { shown + "…" } else { shown }
}

pub(super) fn unreadable(text: impl AsRef<[u8]>) -> SolverFault {
    SolverFault::Unreadable(format!("`{}`", excerpt(text.as_ref())))
}

/// The reply to `check-sat`.
pub fn satisfiable(reply: &str) -> Reading<bool> {
    if !reply.bytes().all(|byte| byte.is_ascii_lowercase()) {
        return Err(unreadable(reply));
    }
    let mut parser = SmtParser::of_str(reply);
    match parser.check_sat() {
        Ok(answer) if parser.buff_rest().is_empty() => answer.ok_or(SolverFault::GaveUp),
        _ => Err(unreadable(reply)),
    }
}

/// The reply to `get-value` of `names`, with Booleans as 0 and 1.
pub fn values(reply: &str, names: &[impl AsRef<str>]) -> Reading<Vec<Int>> {
    read_values(reply, names).ok_or_else(|| unreadable(reply))
}

fn read_values(reply: &str, names: &[impl AsRef<str>]) -> Option<Vec<Int>> {
    if !reply.is_ascii() || reply.contains(['"', '|', ';']) {
        return None;
    }
    let line = reply.split_whitespace().join(" ");
    let mut parser = SmtParser::of_str(&line);
    let expect = |parser: &mut SmtParser<_>, tag| parser.try_tag(tag).ok()?.then_some(());
    expect(&mut parser, "(")?;
    let mut values = Vec::with_capacity(names.len());
    for name in names {
        expect(&mut parser, "(")?;
        parser.try_word(name.as_ref()).ok()?.then_some(())?;
        values.push(read_value(&mut parser)?);
        expect(&mut parser, ")")?;
    }
    expect(&mut parser, ")")?;
    parser.buff_rest().is_empty().then_some(values)
}

fn read_value(parser: &mut SmtParser<impl BufRead>) -> Option<Int> {
    if let Some(truth) = parser.try_bool().ok()? {
        return Some(u8::from(truth).into());
    }
    if parser.buff_rest().starts_with(')') {
        return None;
    }
    let signed =
        |digits: &str, positive| digits.parse().map(|n: Int| if positive { n } else { -n });
    parser.try_int(signed).ok()?
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first(text: &[u8]) -> Result<Option<String>, String> {
        next(&mut &*text).map_err(|fault| fault.to_string())
    }

    #[test]
    fn cuts_the_stream_into_replies() {
        let mut stream: &[u8] = b"success\n; note\n\nsat\r\n((a 1) ; (\n (|)| \")\"))\nunsat";
        for expected in ["sat", "((a 1)  (|)| \")\"))", "unsat"] {
            assert_eq!(next(&mut stream).unwrap().as_deref(), Some(expected));
        }
        assert_eq!(next(&mut stream).unwrap(), None);
    }

    #[test]
    fn an_error_ends_at_its_line_whatever_it_holds() {
        let fault = first(b"(error \"open ( \\\" \xff\nsat\n").unwrap_err();
        assert_eq!(fault, "reported (error \"open ( \\\" \u{fffd}");
    }

    #[test]
    fn refuses_broken_text() {
        for text in [&b"s\xc3\xa4t\n"[..], b")\n", b"((k1 1)", b"\x1b[2J\n", b"\"sat\n"] {
            assert!(first(text).unwrap_err().contains("cannot be read"), "{text:?}");
        }
    }

    #[test]
    fn a_verdict_is_the_whole_reply() {
        assert!(satisfiable("sat").unwrap());
        assert!(!satisfiable("unsat").unwrap());
        assert!(matches!(satisfiable("unknown"), Err(SolverFault::GaveUp)));
        for reply in ["unsatisfied", "unsat sat", "(sat)", "sa", "", "timeout", "unsupported"] {
            assert!(matches!(satisfiable(reply), Err(SolverFault::Unreadable(_))), "{reply}");
        }
    }

    #[test]
    fn reads_values_of_any_size() {
        let reply = "((k1 100000000000000000000)\n (k10 (- 7)) (b true) (c false))";
        let expected = [Int::from(10).pow(20), (-7).into(), 1.into(), 0.into()];
        assert_eq!(values(reply, &["k1", "k10", "b", "c"]).unwrap(), expected);
        for reply in ["((k10 1))", "((k1 ))", "((k1 1.5))", "()", "((k1 1) (k2 1))", "((k1 1)) x"] {
            assert!(values(reply, &["k1"]).is_err(), "{reply}");
        }
    }

    #[test]
    fn random_replies_never_panic() {
        let pieces = [
            "(", "(", ")", ")", "((k1 ", " ", "\n", "k1", "0", "12", "-", "+", ".", "true", "sat",
            "un", "error", "\"", "|", ";", "é", "\\",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        let mut read = 0;
        for _ in 0..200_000 {
            let length = random.usize(1..9);
            let text: String = (0..length).map(|_| pieces[random.usize(..pieces.len())]).collect();
            if let Ok(Some(reply)) = next(&mut text.as_bytes()) {
                read += usize::from(satisfiable(&reply).is_ok() | values(&reply, &["k1"]).is_ok());
            }
        }
        assert!(read > 0);
    }
}
