//! What must hold of any input. The fuzz targets and the seeded mutation tests both call this.

use crate::base::{Budget, Error, Interval, Limit, Limits, Names};
pub use crate::import::Format;
use crate::import::{self, Options};
use crate::model::nested;
use crate::presburger::Builder;
use crate::solver::reply;
use crate::syntax::{self, Overrides, Source, print};

/// Small, so that no input spends the fuzzer's time on writing brackets and families out.
fn limits() -> Limits {
    let mut limits = Limits::default();
    limits.set(Limit::Blocks, 2_000);
    limits.set(Limit::Expansion, 2_000);
    limits
}

/// A file is refused, or prints as `.mh` that parses. Tells whether it loaded.
pub fn model(format: Format, bytes: &[u8]) -> bool {
    let flag = bytes.len().is_multiple_of(2);
    let options =
        Options { format: Some(format), unset_zero: flag, empty_stack: flag, properties: None };
    Source::decode("input", bytes)
        .is_ok_and(|source| loads(&source, &options, &Overrides::default()))
}

/// Properties of a small net are refused, or print as `.mh` that parses. Tells whether they loaded.
pub fn properties(bytes: &[u8]) -> bool {
    let net = Source::new(
        "net.pnml",
        "<pnml><net><place id='p'/><place id='q'/><transition id='t'/><transition id='u'/>
        <arc source='p' target='t'/><arc source='q' target='u' type='inhibitor'/></net></pnml>",
    );
    Source::decode("properties", bytes).is_ok_and(|source| {
        let options = Options { properties: Some(source), ..Options::default() };
        loads(&net, &options, &Overrides::default())
    })
}

/// The texts that come from the command line: a word or pattern, a constraint, a check and
/// settings, a line each.
pub fn arguments(text: &str) -> bool {
    let mut lines = text.lines().map(str::to_owned);
    let (within, constraint, check) = (lines.next(), lines.next(), lines.next());
    let mut letters = Names::default();
    if let Ok(words) = syntax::parse_word(within.as_deref().unwrap_or(""), &mut letters, &limits())
    {
        for word in words {
            let text = print::nested(&word, &letters);
            let again = syntax::parse_word(&text, &mut letters, &limits()).unwrap().remove(0);
            assert_eq!(nested::length(&again, &[]), nested::length(&word, &[]));
            let [before, after] = [word, again].map(|word| nested::spelled(&word, &[], 1000));
            assert!(before.zip(after).is_none_or(|(before, after)| before == after));
        }
    }
    let source = Source::new("input.mh", "const N = 2; grammar G { S -> a S b | eps }");
    loads(
        &source,
        &Options::default(),
        &Overrides { check, within, constraint, settings: lines.collect(), ..Overrides::default() },
    )
}

/// A DIMACS file is refused, or its literals name its variables. Tells whether it loaded.
pub fn dimacs(bytes: &[u8]) -> bool {
    let read = |source| import::dimacs::read(&source, &limits());
    let Ok((cnf, _)) = Source::decode("input", bytes).and_then(read) else { return false };
    assert!(cnf.clauses.iter().flatten().all(|literal| literal.variable < cnf.variables.len()));
    true
}

/// Whatever a solver prints is read or refused. Tells how many replies were understood.
pub fn replies(mut bytes: &[u8]) -> usize {
    let mut understood = 0;
    while let Ok(Some(text)) = reply::next(&mut bytes) {
        let values = reply::values(&text, &["k1", "k2"]);
        assert!(values.as_ref().map_or(true, |values| values.len() == 2));
        understood += usize::from(reply::satisfiable(&text).is_ok() || values.is_ok());
    }
    understood
}

/// A solver's answer to an elimination is refused, or prints without a quantifier. Tells which.
pub fn elimination(text: &str) -> bool {
    let budget = Budget::default().capped(Limit::Script, 20_000);
    let mut builder = Builder::new(&budget);
    let exponents = [(); 2].map(|()| builder.exponent(Interval::naturals()));
    let Ok(formula) = builder.read(text, &exponents) else { return false };
    assert!(builder.finish(Vec::new(), formula).body().contains("QF_LIA"));
    true
}

fn loads(source: &Source, options: &Options, overrides: &Overrides) -> bool {
    let model = match import::load(source, options, overrides, &limits()) {
        Ok(loaded) => loaded.model,
        Err(Error::Input(_) | Error::Size { .. }) => return false,
        Err(other) => panic!("bad input gave {other:?}"),
    };
    // The first pass may drop what no transition names, and add a check.
    if let Some(text) = reprinted(&print::model(&model)) {
        assert_eq!(reprinted(&text), Some(text));
    }
    true
}

fn reprinted(text: &str) -> Option<String> {
    match syntax::parse(&Source::new("printed", text), &Overrides::default(), &limits()) {
        Ok(loaded) => Some(print::model(&loaded.model)),
        Err(Error::Size { .. }) => None,
        Err(error) => panic!("the printed model does not parse:\n{error}\n{text}"),
    }
}
