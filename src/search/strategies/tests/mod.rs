//! Each strategy by itself, and all together, face the interpreter on random checks.

mod cases;
mod grammars;
mod certificates;
mod languages;
mod nets;
mod programs;
mod protocols;
mod support;
mod systems;
mod turns;
