//! A value that is built when it is first asked for, and then shared.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::budget::Budget;
use super::error::{Error, Result};

pub struct Shared<T> {
    value: OnceLock<Option<T>>,
    builder: Mutex<()>,
}

impl<T> Default for Shared<T> {
    fn default() -> Self {
        Self { value: OnceLock::new(), builder: Mutex::new(()) }
    }
}

impl<T> Shared<T> {
    /// If building fails, the first to ask gets the error and all others get nothing. If only the
    /// builder's time was up, the next one tries again.
    pub fn get(
        &self,
        budget: &Budget,
        build: impl FnOnce(&Budget) -> Result<Option<T>>,
    ) -> Result<Option<&T>> {
        if let Some(value) = self.value.get() {
            return Ok(value.as_ref());
        }
        budget.set_idle(true);
        let _builder = self.builder.lock().unwrap_or_else(PoisonError::into_inner);
        budget.set_idle(false);
        if self.value.get().is_none() {
            // Others may wait for the value, so the end of the builder's turn must not hold it up.
            let budget = &budget.without_turns();
            match budget.check_time().and_then(|()| build(budget)) {
                Ok(value) => _ = self.value.set(value),
                Err(error @ (Error::Time(_) | Error::Cancelled)) => return Err(error),
                Err(error) => {
                    _ = self.value.set(None);
                    return Err(error);
                }
            }
        }
        Ok(self.value.get().and_then(Option::as_ref))
    }
}
