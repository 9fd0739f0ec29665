//! DIMACS CNF, as files really come: with comments, clauses across lines, and a closing `%`.

use num_traits::Zero;

use crate::base::{Limits, Names, Result};
use crate::syntax::Source;
use crate::syntax::report::{Diagnostic, Report};
use crate::syntax::scan::{digits, is_space, unexpected};
use crate::syntax::source::normalised;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal {
    /// An index into [`Cnf::variables`].
    pub variable: usize,
    pub positive: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cnf {
    /// The numbers of the variables that occur, as the file has them.
    pub variables: Vec<String>,
    pub clauses: Vec<Vec<Literal>>,
}

/// The formula, and warnings.
pub fn read(source: &Source, limits: &Limits) -> Result<(Cnf, Vec<String>)> {
    let source = &*source.map(normalised);
    let mut report = Report::new([source]);
    let mut variables: Names<usize> = Names::default();
    let (mut header, mut clauses, mut open) = (None, Vec::new(), Vec::new());
    let lines = source.text.lines().map(|line| line.trim_matches(is_space));
    for line in lines.take_while(|line| !line.starts_with('%')).filter(|l| !l.starts_with('c')) {
        let words: Vec<&str> = line.split(is_space).filter(|word| !word.is_empty()).collect();
        if header.is_none() && !words.is_empty() {
            let ["p", "cnf", most, count] = words[..] else { break };
            let Some((most, count)) = digits(most).zip(digits(count)) else { break };
            header = Some((line, most, count));
            continue;
        }
        for word in words.into_iter().take_while(|&word| word != "c") {
            let unsigned = word.strip_prefix(['-', '−', '+']).unwrap_or(word);
            match digits(unsigned) {
                Some(number) if number.is_zero() => clauses.push(std::mem::take(&mut open)),
                Some(number) => {
                    let (variable, is_new) = variables.insert(number.to_string());
                    if is_new && header.as_ref().is_some_and(|(_, most, _)| number > *most) {
                        report.warn(|| Diagnostic::new(word, "the `p` line has fewer variables"));
                    }
                    let positive = !word.starts_with(['-', '−']);
                    open.push(Literal { variable, positive });
                }
                None => report.error(|| {
                    unexpected(word, "a literal").or_help("a clause reads like `1 -2 3 0`")
                }),
            }
        }
    }
    clauses.extend((!open.is_empty()).then_some(open));
    match header {
        None => report.error(|| {
            let mut lines = source.text.lines().map(str::trim);
            let at = lines.find(|line| !line.is_empty() && !line.starts_with('c'));
            Diagnostic::new(at.unwrap_or(&source.text[..0]), "expected `p cnf VARIABLES CLAUSES`")
        }),
        Some((line, _, count)) if count != clauses.len().into() => report.warn(|| {
            Diagnostic::new(line, format!("the file has {} clauses, not {count}", clauses.len()))
        }),
        Some(_) => {}
    }
    report.stop_on_error(limits)?;
    let cnf = Cnf { variables: variables.values().cloned().collect(), clauses };
    Ok((cnf, report.into_warnings()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cnf(bytes: &[u8]) -> Result<(Cnf, Vec<String>)> {
        read(&Source::decode("formula.cnf", bytes)?, &Limits::default())
    }

    #[test]
    fn real_files_mean_the_same() {
        let (plain, warnings) = cnf(b"p cnf 3 2\n1 -3 0\n2 3 -1 0\n").unwrap();
        assert!(warnings.is_empty());
        assert_eq!(plain.variables, ["1", "3", "2"]);
        assert_eq!(plain.clauses[0][1], Literal { variable: 1, positive: false });
        let text = "c caf\u{e9}\r\np  cnf\t3 2\r 1\n-3 0 2\u{a0}3\nc more\n-1 0\n%\n0\n";
        let utf16 = [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes);
        let latin1 = text.chars().map(|character| character as u8);
        for bytes in
            [text.into(), utf16.collect(), latin1.collect(), b"p cnf 3 2\n1 -3 0 2 3 -1".to_vec()]
        {
            assert_eq!(cnf(&bytes).unwrap(), (plain.clone(), vec![]));
        }
    }

    #[test]
    fn faults_have_their_place() {
        assert!(cnf(b"p cnf 2 1\n1 x 0\n").unwrap_err().to_string().contains("formula.cnf:2:3"));
        assert!(cnf(b"c\n1 2 0\n").unwrap_err().to_string().contains("formula.cnf:2:1"));
        assert!(cnf(b"p cnf 2 5\n1 2 0\n").unwrap().1[0].contains("1 clauses, not 5"));
        assert!(cnf(b"p cnf 2 1\n1 9 0\n").unwrap().1[0].contains("fewer variables"));
        let dash = cnf("p cnf 2 1\n1 –2 0\n".as_bytes()).unwrap_err();
        assert!(dash.to_string().contains("typographic dash"));
    }
}
