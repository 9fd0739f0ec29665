//! What conditions and actions refer to.

use crate::base::{Interval, Span, index_type};

index_type!(
    /// A variable of any [`Kind`].
    Counter
);
index_type!(Channel);
index_type!(Message);
index_type!(StackId);
index_type!(ProcessId);

/// The values that a variable can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Natural,
    Integer,
    /// False is 0 and true is 1.
    Boolean,
}

impl Kind {
    pub fn values(self) -> Span {
        match self {
            Self::Natural => Interval::naturals().into(),
            Self::Integer => Span::ALL,
            Self::Boolean => Interval::between(0, 1).into(),
        }
    }
}
