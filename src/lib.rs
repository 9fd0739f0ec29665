//! Compiles questions about multi-head pushdown automata, grammars and machines with counters,
//! channels and stacks to Presburger arithmetic in SMT-LIB, and answers them with z3 or cvc5.
//!
//! A [`Model`] holds languages and [`Check`]s. A check asks whether some word of a pattern is in a
//! Boolean combination of the languages. `docs/language.md` describes the syntax.
//!
//! ```
//! use mhpda2smt::{Model, Options, Verdict};
//!
//! let model = Model::parse(
//!     "grammar Balanced { S -> a S b S | eps }
//!      check deep: Balanced within a^n b* where n == 1000000000000",
//! )?;
//! let check = model.check("deep").expect("the model has this check");
//!
//! // Compiling needs no solver.
//! let script = check.compile(&Options::default())?;
//! assert!(script.contains("(set-logic QF_LIA)"));
//!
//! // Solving needs z3 or cvc5.
//! match check.solve(&Options::default())? {
//!     Verdict::Nonempty(word) => assert_eq!(word.to_string(), "a^1000000000000 b^1000000000000"),
//!     other => panic!("no witness: {other:?}"),
//! }
//! # Ok::<(), mhpda2smt::Error>(())
//! ```

mod api;
mod arith;
mod base;
mod certificate;
mod cli;
mod construct;
mod eliminate;
mod encode;
mod engine;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzz;
mod generate;
mod grammar;
mod import;
mod interpret;
mod model;
mod portfolio;
mod presburger;
mod reduce;
mod show;
mod smtlib;
mod solver;
mod solving;
mod syntax;
mod system;
#[cfg(test)]
mod testing;

pub use api::{Block, Check, Error, ErrorKind, Model, Options, Piece, Scope, Verdict, Witness};
/// The whole `mhpda2smt` command, for its binary alone.
#[doc(hidden)]
pub use cli::main as command_line;
