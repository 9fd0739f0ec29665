//! Each engine by itself, and all together, face the interpreter on random checks.

mod cases;
mod certificates;
mod grammars;
mod horn;
mod languages;
mod nets;
mod programs;
mod protocols;
mod support;
mod systems;
mod turns;
