//! The errors that several kinds of declaration share.

use itertools::Itertools;

use crate::syntax::ast::Name;
use crate::syntax::report::{Diagnostic, excerpt, shown};
use crate::syntax::scan::{digits, literal};

pub fn declared_twice<'a>(kind: &str, name: &Name<'a>) -> Diagnostic<'a> {
    Diagnostic::new(name.at, format!("there is already a {kind} called {}", shown(&name.text)))
        .help("rename one of them")
}

pub fn unknown<'a>(
    kind: &str,
    name: &Name<'a>,
    known: impl IntoIterator<Item = impl AsRef<str>>,
) -> Diagnostic<'a> {
    missing(format!("there is no {kind} called {}", shown(&name.text)), name, known)
}

pub fn undeclared<'a>(
    kind: &str,
    name: &Name<'a>,
    known: impl IntoIterator<Item = impl AsRef<str>>,
) -> Diagnostic<'a> {
    missing(format!("undeclared {kind} {}", shown(&name.text)), name, known)
}

/// Offers a near name, or else lists those that there are.
pub fn not_among<'a>(
    owner: &str,
    kind: &str,
    name: &Name<'a>,
    known: &[impl AsRef<str>],
) -> Diagnostic<'a> {
    let some = known.iter().take(12).map(|name| shown(name.as_ref())).join(", ");
    unknown(kind, name, known).or_help(match known.len() {
        0 => format!("{owner} has no {kind}"),
        1..=12 => format!("{owner} has {some}"),
        _ => format!("{owner} has {some}, and more"),
    })
}

/// If others of its family exist, the index is at fault.
fn missing<'a>(
    message: String,
    name: &Name<'a>,
    known: impl IntoIterator<Item = impl AsRef<str>>,
) -> Diagnostic<'a> {
    let known = known.into_iter().collect_vec();
    let stem = name.at.split('[').next().unwrap_or_default();
    let indices = |member: &str| -> Option<Vec<_>> {
        member.strip_prefix(stem)?.strip_prefix('_')?.split('_').map(digits).collect()
    };
    let written = |indices: &[_]| excerpt(&format!("{stem}[{}]", indices.iter().join("][")));
    let family = known.iter().filter_map(|member| indices(member.as_ref())).minmax();
    let Some((first, last)) = family.into_option() else {
        return Diagnostic::new(name.at, message).suggest(&name.text, known);
    };
    let extent = format!("the family runs from `{}` to `{}`", written(&first), written(&last));
    match indices(&name.text).filter(|_| name.is_indexed()) {
        Some(own) => {
            Diagnostic::new(name.at, format!("index out of range: there is no `{}`", written(&own)))
                .help(extent)
        }
        None => Diagnostic::new(name.at, message).help(extent),
    }
}

/// `1e6` and `1'000` are names here, though other languages read them as numbers.
pub fn other_notation<'a>(name: &Name<'a>) -> Option<Diagnostic<'a>> {
    let text = name.at.to_ascii_lowercase().replace('\'', "_");
    let meant = match text.split_once('e') {
        _ if literal(&text).is_some() => text.clone(),
        Some(("1", power)) => format!("10^{}", digits(power)?),
        Some((factor, power)) => format!("{} * 10^{}", literal(factor)?, digits(power)?),
        None => return None,
    };
    let message = format!("{} is not a number", shown(name.at));
    Some(Diagnostic::new(name.at, message).help(format!("write `{}`", excerpt(&meant))))
}

pub fn no_condition(at: &str) -> Diagnostic<'_> {
    Diagnostic::new(at, "expected a condition, found a number")
        .help("compare it, as in `x >= 1`, or write `true` or `false`")
}

/// `2n` is one name, where `2*n` is meant.
pub fn hint_at_product<'a>(complaint: Diagnostic<'a>, name: &Name) -> Diagnostic<'a> {
    match name.at.find(|c: char| !c.is_ascii_digit()) {
        Some(1..) => complaint.help("a product needs `*`, as in `2*n`"),
        _ => complaint,
    }
}

pub fn second_start<'a>(state: &Name<'a>) -> Diagnostic<'a> {
    Diagnostic::new(state.at, "a second start state")
        .help("keep one `start`, with transitions from it to the others")
}

pub fn no_start<'a>(at: &'a str, owner: &str) -> Diagnostic<'a> {
    Diagnostic::new(at, format!("{owner} has no start state")).help("add a line `start STATE`")
}
