//! The size limits: their names, their defaults, and what to say when one is passed.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Nesting,
    Heads,
    Blocks,
    Product,
    Script,
    Unroll,
    Project,
    Build,
    Replay,
    Expansion,
    /// In megabytes. With 0, the machine decides.
    Memory,
}

impl Limit {
    pub const ALL: [Self; 11] = [
        Self::Nesting,
        Self::Heads,
        Self::Blocks,
        Self::Product,
        Self::Script,
        Self::Unroll,
        Self::Project,
        Self::Build,
        Self::Replay,
        Self::Expansion,
        Self::Memory,
    ];

    /// The name that `--limit` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Nesting => "nesting",
            Self::Heads => "heads",
            Self::Blocks => "blocks",
            Self::Product => "product",
            Self::Script => "script",
            Self::Unroll => "unroll",
            Self::Project => "project",
            Self::Build => "build",
            Self::Replay => "replay",
            Self::Expansion => "expansion",
            Self::Memory => "memory",
        }
    }

    pub fn default_value(self) -> usize {
        match self {
            Self::Nesting => 200,
            Self::Heads => 1_000,
            Self::Blocks => 1_000_000,
            Self::Product => 12_000_000,
            Self::Script => 4_000_000,
            Self::Unroll => 1_000,
            Self::Project => 1_000_000,
            Self::Build => 500_000,
            Self::Replay => 3_000_000,
            Self::Expansion => 3_000_000,
            Self::Memory => 0,
        }
    }

    /// Above this, a stack or a 32-bit index could overflow.
    pub fn ceiling(self) -> usize {
        match self {
            Self::Nesting => 10_000,
            Self::Heads => 100_000,
            _ => 500_000_000,
        }
    }

    /// What grew too far, and what to try besides raising the limit.
    pub fn explain(self, value: usize) -> (String, &'static str) {
        let (subject, unit, advice) = match self {
            Self::Nesting => ("the nesting is", "levels deep", "flatten it"),
            Self::Heads => ("the automaton has", "heads", "split it and join the parts with `and`"),
            Self::Blocks => ("the pattern has", "blocks and letters", "repeat fewer blocks"),
            Self::Product => (
                "the product of the model and the pattern has",
                "nodes and rules",
                "use fewer blocks or heads, or `+` in place of `*`",
            ),
            Self::Script => ("the formula has", "terms", "use a shorter pattern"),
            Self::Unroll => ("a block would be unrolled", "times", "bound its count more tightly"),
            Self::Project => ("removing a quantifier takes", "steps", "leave it to the solver"),
            Self::Build => ("the automaton has", "transitions", "use smaller numbers or patterns"),
            Self::Replay => ("the interpreter needs", "steps", "use a shorter word"),
            Self::Expansion => ("written out, the model has", "parts", "use smaller ranges"),
            Self::Memory => ("the work needs", "MB of memory", "give the process more"),
        };
        (format!("{subject} more than {value} {unit}"), advice)
    }
}
