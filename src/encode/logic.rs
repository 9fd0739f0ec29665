//! From the model's Boolean combinations to formulas.

use crate::model::Logic;
use crate::presburger::{Builder, Formula};

pub fn formula<A>(
    builder: &mut Builder,
    logic: &Logic<A>,
    atom: &mut impl FnMut(&mut Builder, &A) -> Formula,
) -> Formula {
    match logic {
        Logic::Atom(inner) => atom(builder, inner),
        Logic::Not(inner) => {
            let inner = formula(builder, inner, atom);
            builder.not(inner)
        }
        Logic::And(parts) | Logic::Or(parts) => {
            let parts: Vec<_> = parts.iter().map(|part| formula(builder, part, atom)).collect();
            if matches!(logic, Logic::And(_)) { builder.and(parts) } else { builder.or(parts) }
        }
    }
}
