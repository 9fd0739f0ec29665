//! The command and the library as users meet them. One binary, since each takes long to link.

mod api;
mod benchmarks;
mod boolean;
mod chosen;
mod commands;
mod compare;
mod decode;
mod docs;
mod examples;
mod faults;
mod files;
mod first_release;
mod format_2;
mod formats;
mod forms;
mod hostile;
mod limits;
mod machines;
mod nested;
mod proofs;
mod runs;
mod snapshots;
mod solve;
mod structure;
mod support;
mod terms;
