//! Sizes and times of the stages, for `--stats`.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Collects one line for each stage. The default one collects nothing.
#[derive(Clone, Debug, Default)]
pub struct Stats(Option<Arc<Mutex<Vec<Stage>>>>);

#[derive(Debug)]
struct Stage {
    name: &'static str,
    time: Option<Duration>,
    detail: String,
}

impl Stats {
    pub fn new(enabled: bool) -> Self {
        Self(enabled.then(Arc::default))
    }

    /// Records a stage that began at `start` and has just ended.
    pub fn stage(&self, name: &'static str, start: Instant, detail: impl FnOnce() -> String) {
        self.push(name, Some(start.elapsed()), detail);
    }

    /// Records a stage that ran with interruptions, for `time` in all.
    pub fn spent(&self, name: &'static str, time: Duration, detail: impl FnOnce() -> String) {
        self.push(name, Some(time), detail);
    }

    /// Records a choice that the user may not expect.
    pub fn note(&self, detail: impl FnOnce() -> String) {
        self.push("note", None, detail);
    }

    fn push(&self, name: &'static str, time: Option<Duration>, detail: impl FnOnce() -> String) {
        if let Some(stages) = &self.0 {
            let stage = Stage { name, time, detail: detail() };
            stages.lock().unwrap_or_else(PoisonError::into_inner).push(stage);
        }
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(stages) = &self.0 else { return Ok(()) };
        for stage in stages.lock().unwrap_or_else(PoisonError::into_inner).iter() {
            let time = stage.time.map(|time| format!("{:.3} s", time.as_secs_f64()));
            writeln!(out, "  {:<9}{:>10}  {}", stage.name, time.unwrap_or_default(), stage.detail)?;
        }
        Ok(())
    }
}
