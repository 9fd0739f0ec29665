//! A value that is built when it is first asked for, and then shared.

use std::sync::OnceLock;

use super::budget::Budget;
use super::error::Result;

pub struct Shared<T>(OnceLock<Option<T>>);

impl<T> Default for Shared<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> Shared<T> {
    /// If building fails, the first to ask gets the error and all others get nothing.
    pub fn get(
        &self,
        budget: &Budget,
        build: impl FnOnce(&Budget) -> Result<Option<T>>,
    ) -> Result<Option<&T>> {
        let mut failure = None;
        budget.set_idle(true);
        let value = self.0.get_or_init(|| {
            budget.set_idle(false);
            // Others may wait for the value, so the end of the builder's turn must not hold it up.
            build(&budget.without_turns()).unwrap_or_else(|error| {
                failure = Some(error);
                None
            })
        });
        budget.set_idle(false);
        failure.map_or(Ok(value.as_ref()), Err)
    }
}
