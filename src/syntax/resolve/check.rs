//! Names the checks, picks the wanted ones, and resolves them against the languages.

use itertools::Itertools;

use super::complaints::{declared_twice, hint_at_product, not_among, unknown};
use super::evaluate::compare;
use super::operand::Operands;
use super::scope::Scope;
use super::term::Variables;
use super::{counts, pattern};
use crate::base::{Limit, Linear, Map, Result, Set};
use crate::model::{BlockId, Check, Constraint, Expression, LanguageId, Model, Pattern};
use crate::syntax::ast::{self, Name, WrittenCheck};
use crate::syntax::report::{Diagnostic, Report, shown};
use crate::syntax::source::normalised;

/// All patterns of a file together may be this many times as large as one may be.
const PATTERNS_AT_THE_LIMIT: usize = 8;

/// Gives every check a name, and keeps only the `wanted` one if there is such a wish.
pub fn select<'a>(
    mut checks: Vec<WrittenCheck<'a>>,
    wanted: Option<&'a str>,
    report: &mut Report<'a>,
) -> Vec<WrittenCheck<'a>> {
    let mut taken = Set::default();
    for (index, check) in checks.iter_mut().enumerate() {
        let by_place = || Name { text: format!("check{}", index + 1).into(), at: check.at };
        let name = check.name.get_or_insert_with(by_place);
        if !taken.insert(name.text.clone()) {
            report.error(|| declared_twice("check", name));
        }
    }
    let Some(wanted) = wanted else { return checks };
    // Other tools' names are not normalised.
    let name = if taken.contains(wanted) { wanted.into() } else { normalised(wanted) };
    if !taken.contains(&name) {
        let names = || checks.iter().flat_map(|check| &check.name).map(|name| &name.text);
        report.error(|| {
            not_among(
                "the file",
                "check",
                &Name { text: wanted.into(), at: wanted },
                &names().collect_vec(),
            )
        });
    }
    checks.retain(|check| check.name.as_ref().is_some_and(|own| own.text == name));
    checks
}

/// Adds the checks to the model, and returns them with their counts worked out.
pub fn checks<'a>(
    checks: Vec<WrittenCheck<'a>>,
    model: &mut Model,
    scope: &mut Scope<'a, '_>,
) -> Result<Vec<ast::Check<'a>>> {
    let work_out = |ast::Check { at, name, expression, pattern, constraint, expect }| {
        let pattern = Option::map(pattern, |pattern| counts::work_out(pattern, scope));
        ast::Check { at, name, expression, pattern, constraint, expect }
    };
    let (checks, limits) = (checks.into_iter().map(work_out).collect_vec(), scope.limits);
    let mut total = 0;
    for written in checks.iter().flat_map(|check| &check.pattern) {
        total = pattern::size(written).saturating_add(total);
        if total / PATTERNS_AT_THE_LIMIT > limits.get(Limit::Blocks) {
            return Err(scope.report.exceeded(limits, Limit::Blocks, written.at));
        }
    }
    let empty_words = pattern::empty_words(&model.letters);
    let mut operands = Operands::of(model);
    for written in &checks {
        let expression = expression(written, &mut operands, model, scope);
        let letters = &mut model.letters;
        let within = |within| pattern::resolve(within, &empty_words, letters, limits, scope.report);
        let pattern = written.pattern.as_ref().map(within).transpose()?;
        let constraint =
            written.constraint.as_ref().and_then(|rule| constraint(rule, pattern.as_ref(), scope));
        let name = written.name.as_ref().map(|name| name.text.to_string()).unwrap_or_default();
        model.checks.push(Check { name, expression, pattern, constraint, expect: written.expect });
    }
    Ok(checks)
}

fn expression<'a>(
    check: &ast::Check<'a>,
    operands: &mut Operands,
    model: &mut Model,
    scope: &mut Scope<'a, '_>,
) -> Expression {
    let mut first: Option<(LanguageId, usize)> = None;
    let expression = check.expression.map(&mut |operand| {
        let Some(id) = operands.find(operand, model, scope) else { return LanguageId(0) };
        let (name, own) = (&operand.language, model.languages[id].definition.tapes());
        let (other, count) = *first.get_or_insert((id, own));
        if own != count {
            scope.report.error(|| {
                let (this, other) = (shown(&name.text), shown(&model.languages[other].name));
                let message =
                    format!("{this} has {}, but {other} has {}", tapes(own), tapes(count));
                Diagnostic::new(name.at, message)
                    .help("the languages of one check need the same number of tapes")
            });
        }
        id
    });
    if let (Some((id, count)), Some(pattern)) = (first, &check.pattern)
        && pattern.tapes.len() != count
    {
        scope.report.error(|| {
            let name = &model.languages[id].name;
            let (given, needed) = (tapes(pattern.tapes.len()), tapes(count));
            let message = format!("this pattern is for {given}, but {} has {needed}", shown(name));
            Diagnostic::new(pattern.at, message)
                .help("write one pattern for each tape, with `,` between them")
        });
    }
    expression
}

fn tapes(count: usize) -> String {
    if count == 1 { "1 tape".to_owned() } else { format!("{count} tapes") }
}

fn constraint<'a>(
    written: &ast::Constraint<'a>,
    pattern: Option<&Pattern>,
    scope: &mut Scope<'a, '_>,
) -> Option<Constraint> {
    let Some(pattern) = pattern else {
        return scope.fail(|| {
            Diagnostic::new(written.at, "`where` needs a pattern whose counts it can speak of")
                .help("add `within PATTERN`")
        });
    };
    let mut counts = Counts { pattern, named: Map::default() };
    for (id, block) in pattern.blocks.iter_enumerated() {
        if let Some(name) = &block.name {
            counts.named.entry(name).or_insert(id);
        }
    }
    Some(written.logic.graft(&mut |ast::Comparison { left, operator, right }| {
        let sides = scope.linear(left, &counts).zip(scope.linear(right, &counts));
        sides.map_or(Constraint::TRUE, |(left, right)| compare(left, *operator, right))
    }))
}

struct Counts<'p> {
    pattern: &'p Pattern,
    named: Map<&'p str, BlockId>,
}

impl Variables for Counts<'_> {
    type Id = BlockId;

    fn find(&self, name: &Name) -> Option<Linear<BlockId>> {
        let numbered =
            BlockId::named(&name.text).filter(|id| id.index() < self.pattern.blocks.len());
        self.named.get(&*name.text).copied().or(numbered).map(Linear::variable)
    }

    fn unknown<'a>(&self, name: &Name<'a>) -> Diagnostic<'a> {
        let known = self.pattern.blocks.iter().flat_map(|block| &block.name);
        hint_at_product(unknown("count", name, known), name).or_help(
            match self.pattern.blocks.len() {
                0 => "the pattern has no blocks".to_owned(),
                1 => "name a count as in `a^n`, or use `k1`".to_owned(),
                blocks => format!("name a count as in `a^n`, or use `k1` to `k{blocks}`"),
            },
        )
    }
}
