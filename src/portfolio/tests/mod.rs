//! Each engine by itself, and all together, face the interpreter on random checks.

mod cases;
mod certificates;
mod engines;
mod grammars;
mod horn;
mod languages;
mod nets;
mod programs;
mod protocols;
mod samples;
mod scripts;
mod support;
mod systems;
mod turns;
