//! Where the work runs.
//!
//! Rayon's global pool is never used: a forked child would inherit it without its threads, and hang.
//! So whatever may work in parallel goes through a [`Pool`].

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Pools of other sizes than the latest few are let go.
const MOST_POOLS: usize = 4;

/// The latest last. It is locked only under the GIL.
static POOLS: Mutex<Vec<Pool>> = Mutex::new(Vec::new());
static DRAWINGS: AtomicUsize = AtomicUsize::new(0);

#[derive(Clone)]
pub struct Pool {
    workers: Arc<ThreadPool>,
    threads: usize,
    process: u32,
}

impl Pool {
    /// With 0 threads, a pool of one for each core.
    pub fn of(_: Python<'_>, threads: usize) -> PyResult<Self> {
        let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
        let process = std::process::id();
        // Dropping a parent's pool would signal threads that are not there.
        pools.extract_if(.., |pool| pool.process != process).for_each(std::mem::forget);
        let pool = match pools.iter().position(|pool| pool.threads == threads) {
            Some(at) => pools.remove(at),
            None => Self { workers: Arc::new(start(threads)?), threads, process },
        };
        if pools.len() == MOST_POOLS {
            pools.remove(0);
        }
        pools.push(pool.clone());
        Ok(pool)
    }

    /// Keeps the GIL, for brief work on what other Python threads can reach.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
        catch_unwind(AssertUnwindSafe(|| self.workers.install(work))).unwrap_or_else(|_| {
            Err(PyRuntimeError::new_err("rastral has met a bug of its own; please report it"))
        })
    }

    /// Releases the GIL.
    pub fn run_detached<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> PyResult<T> + Send,
    ) -> PyResult<T> {
        py.detach(|| self.run(work))
    }

    /// Releases the GIL, and holds forks off.
    pub fn draw<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> PyResult<T> + Send,
    ) -> PyResult<T> {
        DRAWINGS.fetch_add(1, SeqCst);
        py.detach(|| {
            let result = self.run(work);
            DRAWINGS.fetch_sub(1, SeqCst);
            result
        })
    }
}

fn start(threads: usize) -> PyResult<ThreadPool> {
    let builder = ThreadPoolBuilder::new().num_threads(threads);
    builder.thread_name(|number| format!("rastral-{number}")).build().map_err(|error| {
        PyRuntimeError::new_err(format!("threads cannot be started: {error}; lower `threads`"))
    })
}

/// For the moment before a fork. Another thread's drawing may hold a lock within a mesh or a
/// texture, which the child would wait for in vain. No new one starts, since this keeps the GIL.
#[pyfunction]
pub fn wait_for_drawings() {
    while DRAWINGS.load(SeqCst) > 0 {
        std::thread::sleep(Duration::from_micros(100));
    }
}

/// For a forked child, which has none of its parent's other threads.
#[pyfunction]
pub fn forget_drawings() {
    DRAWINGS.store(0, SeqCst);
}
