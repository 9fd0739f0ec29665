//! The sample files: as they are, in other encodings, and mutated.

use std::fs;
use std::path::{Path, PathBuf};

use encoding_rs::WINDOWS_1252;
use fastrand::Rng;
use itertools::Itertools;
use unicode_normalization::UnicodeNormalization;

use crate::base::Limits;
use crate::fuzz;
use crate::import::{Format, Options, load};
use crate::syntax::{Overrides, Source, print};

fn folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// The name and the text of each file in a folder.
fn samples(name: &str) -> Vec<(String, String)> {
    let paths = fs::read_dir(folder(name)).unwrap().map(|entry| entry.unwrap().path()).sorted();
    let read = |path: PathBuf| {
        let name = path.file_name()?.to_str().filter(|name| !name.contains(".snap"))?;
        Some((name.to_owned(), fs::read_to_string(&path).unwrap()))
    };
    paths.filter_map(read).collect()
}

/// The printed model and the warnings, or the errors.
fn outcome(name: &str, bytes: &[u8]) -> Result<(String, Vec<String>), String> {
    let read = |s| load(&s, &Options::default(), &Overrides::default(), &Limits::default());
    let loaded = Source::decode(name, bytes).and_then(read).map_err(|error| error.to_string())?;
    Ok((print::model(&loaded.model), loaded.warnings))
}

fn pin(place: &str, name: &str, text: &str) {
    insta::with_settings!(
        { snapshot_path => folder(place), prepend_module_to_snapshot => false, omit_expression => true },
        { insta::assert_snapshot!(name, text) }
    );
}

#[test]
fn imports() {
    for (name, text) in samples("snapshots/import") {
        let (printed, warnings) = outcome(&name, text.as_bytes()).unwrap();
        pin("snapshots/import", &name, &(printed + &warnings.join("\n\n")));
    }
}

/// A file whose name starts with `warn_` must load.
#[test]
fn messages() {
    for (name, text) in samples("snapshots/errors") {
        let outcome = outcome(&name, text.as_bytes());
        assert_eq!(outcome.is_ok(), name.starts_with("warn_"), "{name}: {outcome:?}");
        let messages = outcome.map_or_else(|errors| errors, |(_, warnings)| warnings.join("\n\n"));
        pin("snapshots/errors", &name, &messages);
    }
}

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let mut all = vec![text.as_bytes().to_vec(), marked.as_bytes().to_vec()];
    for text in [text, &marked] {
        all.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        all.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    }
    if let (bytes, _, false) = WINDOWS_1252.encode(text) {
        all.push(bytes.into_owned());
    }
    all
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for (name, text) in samples("snapshots/import") {
        let expected = outcome(&name, text.as_bytes()).unwrap().0;
        let is_normalised =
            matches!(Format::of(&Source::new(&name, "")), Format::Mh | Format::Spec | Format::Kmc);
        let spellings = [
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace("  ", "\t"),
            match is_normalised {
                true => text.replace(' ', "\u{a0}").nfd().collect(),
                false => text.replace("  ", "\u{a0} ").replace(" id=", "\u{a0}id="),
            },
            text.trim_end().to_owned(),
        ];
        for bytes in spellings.iter().flat_map(|spelling| encodings(spelling)) {
            // Without an extension, the content must tell the format too.
            assert_eq!(outcome("-", &bytes).unwrap().0, expected, "{name}");
        }
    }
}

#[test]
fn what_other_tools_quote_stays_as_it_is() {
    let loaded = |name: &str, text: String| {
        let source = Source::decode(name, text.as_bytes()).unwrap();
        load(&source, &Options::default(), &Overrides::default(), &Limits::default()).unwrap().model
    };
    let alike = [["\u{e9}", "e\u{301}"], ["a b", "a\u{a0}b"], ["\u{212b}", "\u{c5}"]];
    for [a, b] in alike.into_iter().chain([["a\nb", "a\r\nb"], ["a\nb", "a\rb"]]) {
        let clauses = format!(
            "; | \r(declare-fun p () Bool) (set-info :note \"|\") (assert (not p))
            (assert (forall ((|{a}| Int) (|{b}| Int)) (=> (and (= |{a}| 0) (= |{b}| 1)) p)))"
        );
        assert_eq!(loaded("a.smt2", clauses).letters.len(), 2, "{b:?}");
    }
    for [a, b] in alike {
        let grammar = format!("( S -> [\"{a}\", \"{b}\"] )");
        let net = format!(
            "<pnml><!-- ' --><net><name><![CDATA[ > <\" ]]></name>
            <transition\u{a0}id='{a}'/><transition\u{a0}id=\"{b}\"/></net></pnml>"
        );
        for model in [loaded("a.cfg", grammar), loaded("a.pnml", net)] {
            assert_eq!(model.letters.values().collect_vec(), [a, b]);
        }
        let expression = format!("<a><type>re</type><expression>{b}</expression></a>");
        assert_eq!(loaded("a.jff", expression).letters.values().join(""), b);
        let own = format!("grammar G {{ S -> \"{a}\" | \"{b}\" }}");
        assert_eq!(loaded("a.mh", own).letters.len(), 1);
    }
}

#[test]
fn a_declared_code_page_is_obeyed_and_a_mixture_is_refused() {
    let xml = Source::decode("a.jff", b"<?xml version='1.0' encoding='ISO-8859-2'?>\xb3").unwrap();
    assert!(xml.text.ends_with('ł'));
    for bytes in [&b"# \xc3\xa9\n# \xe9\n"[..], b"\xef\xbb\xbf#\n# \xe9\n"] {
        assert!(outcome("a.mh", bytes).unwrap_err().contains("a.mh:2: this line is not in UTF-8"));
    }
}

#[test]
fn binary_files_are_refused() {
    let rng = &mut Rng::with_seed(0);
    let noise = std::iter::repeat_with(|| rng.u8(1..)).take(1_000).collect_vec();
    for bytes in [&noise[..], b"\x7fELF\x02\x01\x01\0\0\0", &[0; 64], b"\xff\xfe\0\xd8"] {
        assert!(outcome("file", bytes).unwrap_err().contains("is not a text file"));
    }
}

fn mutated(rng: &mut Rng, text: &str) -> Vec<u8> {
    const SCRAPS: &str = "not\t \tor\t any true .. % * [i] \" \\ { } ( ) [ ] | , ; ^ - < /* # \n \t 0 99999999999999999999 é → 🦀 \u{301}";
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..rng.usize(1..=3) {
        let mut span = |longest: usize| {
            let start = rng.usize(..=bytes.len());
            start..bytes.len().min(start + rng.usize(..=longest))
        };
        let (place, other) = (span(4), span(20));
        let patch = match rng.u32(..8) {
            0 => vec![rng.u8(..)],
            1 | 2 => Vec::new(),
            3 | 4 => bytes[other].to_vec(),
            _ => rng.choice(SCRAPS.split(' ').collect_vec()).unwrap().into(),
        };
        bytes.splice(place, patch);
    }
    bytes
}

#[test]
fn mutated_files_are_refused_or_print_back() {
    let rng = &mut Rng::with_seed(1);
    let mut seen = [0; 2];
    for (place, rounds) in [("snapshots/import", 150), ("snapshots/errors", 15)] {
        for (name, text) in samples(place) {
            let format = Format::of(&Source::new(&name, &text));
            (0..crate::testing::how_many(rounds))
                .for_each(|_| seen[usize::from(fuzz::model(format, &mutated(rng, &text)))] += 1);
        }
    }
    assert!(seen.iter().all(|count| *count > 100), "{seen:?}");
}

#[test]
fn mutated_arguments_formulas_and_replies_are_refused_or_read() {
    let rng = &mut Rng::with_seed(2);
    for (name, text) in samples("fuzz/seeds") {
        let is_read = |bytes: &Vec<u8>| match name.rsplit('.').next() {
            Some("properties") => fuzz::properties(bytes),
            Some("cnf") => fuzz::dimacs(bytes),
            Some("elimination") => fuzz::elimination(&String::from_utf8_lossy(bytes)),
            Some("reply") => fuzz::replies(bytes) == 3,
            _ => fuzz::arguments(&String::from_utf8_lossy(bytes)),
        };
        let read = (0..1_000).map(|_| mutated(rng, &text)).filter(is_read).count();
        assert!((1..1_000).contains(&read), "{name}: {read}");
    }
}
