//! Working memory that tasks borrow and give back.

use std::sync::{Mutex, PoisonError};

pub struct Pool<T>(Mutex<Vec<Box<T>>>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Default> Pool<T> {
    pub fn lend(&self) -> Loan<'_, T> {
        let spare = self.0.lock().unwrap_or_else(PoisonError::into_inner).pop();
        Loan { pool: self, item: spare }
    }

    pub fn items(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner).iter_mut().map(Box::as_mut)
    }
}

/// Out of line, so that callers do not reserve and probe stack for a large value on every call.
#[cold]
#[inline(never)]
pub fn boxed<T: Default>() -> Box<T> {
    Box::default()
}

pub struct Loan<'a, T> {
    pool: &'a Pool<T>,
    item: Option<Box<T>>,
}

impl<T> Drop for Loan<'_, T> {
    fn drop(&mut self) {
        self.pool.0.lock().unwrap_or_else(PoisonError::into_inner).extend(self.item.take());
    }
}

impl<T: Default> Loan<'_, T> {
    pub fn get(&mut self) -> &mut T {
        self.item.get_or_insert_with(boxed)
    }
}
