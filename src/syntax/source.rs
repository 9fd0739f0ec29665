//! Bytes to text. Every format passes through here, so no parser knows about encodings.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::packing;
use crate::base::{Error, Result};

pub const NO_BREAK_SPACES: [char; 3] = ['\u{a0}', '\u{2007}', '\u{202f}'];

/// A text, and what messages call it.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    /// A text that a person has typed: see [`normalised`].
    pub fn new(name: &str, text: &str) -> Self {
        Self::verbatim(name, &normalised(text))
    }

    /// Drops only a byte-order mark. What else may change depends on the format.
    pub fn verbatim(name: &str, text: &str) -> Self {
        Self { name: name.to_owned(), text: text.trim_start_matches('\u{feff}').to_owned() }
    }

    /// The same source with its text changed. It is copied only if the text is.
    pub fn map(&self, change: impl FnOnce(&str) -> Cow<str>) -> Cow<'_, Self> {
        match change(&self.text) {
            Cow::Borrowed(text) if std::ptr::eq(text, &*self.text) => Cow::Borrowed(self),
            text => Cow::Owned(Self { name: self.name.clone(), text: text.into_owned() }),
        }
    }

    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        Self::read(&name, File::open(path).map_err(Error::io(format!("read {name}")))?)
    }

    pub fn read(name: &str, stream: impl Read) -> Result<Self> {
        Self::decode(name, &packing::unpacked(name, stream)?)
    }

    /// Takes UTF-8 and UTF-16, with or without a byte-order mark, and otherwise a code page.
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Self> {
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
        let bytes = &bytes[mark..];
        let text = match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
            Some(text) if encoding == UTF_8 => Some(text).filter(|text| !text.contains('\0')),
            Some(text) => without_controls(text),
            None if encoding == UTF_8 => {
                let page = declared_in_xml(bytes);
                let text = page.unwrap_or(WINDOWS_1252).decode_without_bom_handling(bytes).0;
                let text = without_controls(text);
                if text.is_some() && page.is_none() {
                    refuse_mixed_encodings(name, bytes, mark > 0)?;
                }
                text
            }
            None => None,
        };
        let refusal = || {
            Error::Input(format!(
                "error: {name} is not a text file\n  = help: save it as plain text, in UTF-8"
            ))
        };
        text.map(|text| Self::verbatim(name, &text)).ok_or_else(refusal)
    }
}

/// With plain line ends, plain spaces, and composed accents.
pub fn normalised(text: &str) -> Cow<'_, str> {
    let text = with_plain_line_ends(text);
    match text.is_ascii() {
        true => text,
        false => match with_plain_spaces(&text) {
            plain if is_nfc(&plain) => plain.into(),
            plain => plain.nfc().collect(),
        },
    }
}

pub fn with_plain_line_ends(text: &str) -> Cow<'_, str> {
    match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n").into(),
        false => text.into(),
    }
}

pub fn with_plain_spaces(text: &str) -> String {
    text.replace(NO_BREAK_SPACES, " ")
}

/// UTF-16 without a mark shows in the zero halves of its ASCII characters.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero = |half: usize| {
        bytes.iter().skip(half).step_by(2).filter(|byte| **byte == 0).count() > bytes.len() / 4
    };
    match bytes.contains(&0) {
        true if mostly_zero(1) => UTF_16LE,
        true if mostly_zero(0) => UTF_16BE,
        _ => UTF_8,
    }
}

/// The code page that an XML declaration names.
fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let label = rest.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes())
        .filter(|page| *page != UTF_8 && page.is_ascii_compatible())
}

/// If some lines are UTF-8 and others are not, a code page would garble the former.
fn refuse_mixed_encodings(name: &str, bytes: &[u8], is_marked: bool) -> Result<()> {
    let lines = || bytes.split(|&byte| byte == b'\n');
    let is_utf8 = |line: &[u8]| str::from_utf8(line).is_ok();
    let is_mixed = is_marked || lines().any(|line| !line.is_ascii() && is_utf8(line));
    match lines().position(|line| !is_utf8(line)).filter(|_| is_mixed) {
        None => Ok(()),
        Some(index) => Err(Error::Input(format!(
            "error: {name}:{}: this line is not in UTF-8, as the rest of the file is\n  \
             = help: type its accented letters again, and save the file in UTF-8",
            index + 1
        ))),
    }
}

/// Nearly any bytes decode as Windows-1252 or UTF-16, so control characters must tell.
fn without_controls(text: Cow<str>) -> Option<Cow<str>> {
    let is_binary = |c: char| c.is_ascii_control() && !c.is_whitespace();
    (!text.contains(is_binary)).then_some(text)
}
