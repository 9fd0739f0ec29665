//! Exit statuses.

use crate::base::Error;

/// How a command ends without an error. Over several checks, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done,
    NoAnswer,
    /// The output was closed before all checks were answered, so nothing is claimed.
    CutShort,
    Refuted,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Self::Done => 0,
            Self::Refuted => 1,
            Self::NoAnswer => 3,
            // What a shell reports for SIGPIPE.
            Self::CutShort => 141,
        }
    }
}

/// The panic's own message is on standard error already.
pub fn panicked() -> Error {
    Error::Internal("a panic".to_owned())
}
