//! Asking for memory before a large job, since an allocation that fails ends the process.
//!
//! Decoders and most of our own lists allocate in a way that cannot fail gracefully. So a job that
//! knows what it needs first tries to reserve that much, untouched, and gives it back.

use std::sync::{Mutex, PoisonError};

use crate::error::{Error, Result};

/// Smaller jobs do not ask, and so cost no system call.
const LEAST_ASKED: u64 = 64 << 20;

/// What the jobs that are under way have been promised.
static PROMISED: Mutex<u64> = Mutex::new(0);

/// Memory that a job counts on until it drops this. Other jobs leave room for it.
#[must_use]
pub(crate) struct Room(u64);

impl Room {
    /// `purpose` goes on from "there is not enough memory".
    pub fn ask(bytes: u64, purpose: &str) -> Result<Self> {
        if bytes < LEAST_ASKED {
            return Ok(Self(0));
        }
        let mut promised = PROMISED.lock().unwrap_or_else(PoisonError::into_inner);
        let wanted = usize::try_from(promised.saturating_add(bytes)).unwrap_or(usize::MAX);
        let mut trial = Vec::<u8>::new();
        if trial.try_reserve_exact(wanted).is_err() {
            return Err(out_of_memory(&format!("{purpose}, which takes {} MiB", bytes >> 20)));
        }
        // The compiler may leave out an allocation that nothing uses.
        std::hint::black_box(&trial);
        *promised += bytes;
        Ok(Self(bytes))
    }
}

impl Drop for Room {
    fn drop(&mut self) {
        if self.0 > 0 {
            *PROMISED.lock().unwrap_or_else(PoisonError::into_inner) -= self.0;
        }
    }
}

pub(crate) fn out_of_memory(purpose: &str) -> Error {
    Error::limit(format!("there is not enough memory {purpose}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_no_machine_has_is_refused_by_name() {
        let error = Room::ask(1 << 60, "to test this").err().unwrap();
        assert!(error.message().contains("not enough memory to test this"), "{error}");
        assert!(Room::ask(LEAST_ASKED, "to test this").is_ok());
    }
}
