//! The formats, and what the user says about a file.

use crate::syntax::Source;

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Our own language.
    Mh,
    /// MIST's Petri nets and counter systems.
    Spec,
    /// KMC's communicating automata.
    Kmc,
    /// Covenant's intersections of grammars.
    Cfg,
    /// JFLAP's automata, grammars and regular expressions.
    Jflap,
    /// Place/transition nets in PNML.
    Pnml,
    /// Linear Horn clauses in SMT-LIB.
    Horn,
}

impl Format {
    pub(crate) const ALL: [Self; 7] =
        [Self::Mh, Self::Spec, Self::Kmc, Self::Cfg, Self::Jflap, Self::Pnml, Self::Horn];

    /// The name that `--from` takes, which is also the usual extension.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Mh => "mh",
            Self::Spec => "spec",
            Self::Kmc => "fsm",
            Self::Cfg => "cfg",
            Self::Jflap => "jff",
            Self::Pnml => "pnml",
            Self::Horn => "smt2",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Without one, the extension or the content tells.
    pub format: Option<Format>,
    /// In a `.spec` file, a variable that `init` leaves out starts at 0, not at any value.
    pub unset_zero: bool,
    /// A JFLAP automaton accepts by empty stack, not by final state.
    pub empty_stack: bool,
    /// The Model Checking Contest's properties, as the checks of a PNML net.
    pub properties: Option<Source>,
}
