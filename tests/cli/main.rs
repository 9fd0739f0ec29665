//! The command and the library as users meet them. One binary, since each takes long to link.

mod api;
mod benchmarks;
mod boolean;
mod commands;
mod compare;
mod docs;
mod examples;
mod faults;
mod files;
mod hostile;
mod machines;
mod snapshots;
mod solve;
mod support;
