//! Each strategy by itself, and all together, face the interpreter on random checks.

mod cases;
mod certificates;
mod grammars;
mod languages;
mod nets;
mod programs;
mod protocols;
mod support;
mod systems;
mod turns;
