//! What a check's verdict means to the tool whose file has asked for it.

use crate::model::Expectation;

#[derive(Clone, Debug)]
pub struct Claim {
    pub check: String,
    pub sense: Sense,
}

#[derive(Clone, Debug)]
pub enum Sense {
    /// A net's property holds exactly if the check has this verdict for all words.
    HoldsIf(Expectation),
    /// The contest's examination of this name, which is true exactly if the check is nonempty.
    Examination(&'static str),
    /// z3 says `sat` to the clauses exactly if the check has this verdict for all words.
    SatIf(Expectation),
    /// The property cannot be asked as a check, for this reason. The model has none of its name.
    Unsupported(String),
}
