//! Shares a piece of work with those of rayon's threads that are free in time.
//!
//! A rayon scope would wait until each of its jobs had been started, which on a busy pool can be
//! long after the caller has done all the work itself. These jobs may outlive the call instead: one
//! that starts late finds the work withdrawn, and does nothing.

#![allow(unsafe_code, reason = "jobs that may outlive the call borrow from its stack")]

use alloc::boxed::Box;
use alloc::sync::Arc;
use core::any::Any;
use core::mem;
use core::panic::AssertUnwindSafe;
use core::sync::atomic::{AtomicUsize, Ordering};
use std::panic::{catch_unwind, resume_unwind};
use std::sync::{Mutex, PoisonError, RwLock};

/// Bounds the memory that jobs take while a pool stays busy.
const MOST_WAITING_JOBS: usize = 4096;
static WAITING_JOBS: AtomicUsize = AtomicUsize::new(0);

type Work<'a> = &'a (dyn Fn() + Sync);

struct Offer {
    /// A worker holds the read lock for as long as it works.
    work: RwLock<Option<Work<'static>>>,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

impl Offer {
    fn run(&self, work: Work<'_>) {
        // The caller resumes the panic, so this hides nothing.
        if let Err(payload) = catch_unwind(AssertUnwindSafe(work)) {
            self.panic.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(payload);
        }
    }
}

/// Waits for the workers that are at work, however the call ends.
struct Withdraw<'a>(&'a Offer);

impl Drop for Withdraw<'_> {
    fn drop(&mut self) {
        *self.0.work.write().unwrap_or_else(PoisonError::into_inner) = None;
    }
}

/// Runs `work` on this thread, and meanwhile on up to `workers` others. It must do all that is left
/// to do, whichever thread calls it.
pub fn share(workers: usize, work: Work<'_>) {
    // SAFETY: the reference is used only under the read lock, and `Withdraw` takes it back under
    // the write lock before this function returns or unwinds.
    let unbounded = unsafe { mem::transmute::<Work<'_>, Work<'static>>(work) };
    let offer = Arc::new(Offer { work: RwLock::new(Some(unbounded)), panic: Mutex::new(None) });
    let withdraw = Withdraw(&offer);
    for _ in 0..workers.min(MOST_WAITING_JOBS.saturating_sub(WAITING_JOBS.load(Ordering::Relaxed)))
    {
        WAITING_JOBS.fetch_add(1, Ordering::Relaxed);
        let offer = offer.clone();
        rayon::spawn(move || {
            WAITING_JOBS.fetch_sub(1, Ordering::Relaxed);
            if let Ok(guard) = offer.work.try_read()
                && let Some(work) = *guard
            {
                offer.run(work);
            }
        });
    }
    offer.run(work);
    drop(withdraw);
    let panic = offer.panic.lock().unwrap_or_else(PoisonError::into_inner).take();
    if let Some(payload) = panic {
        resume_unwind(payload);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Barrier, mpsc};
    use std::thread;
    use std::time::Duration;

    use rayon::ThreadPoolBuilder;

    use super::*;

    #[test]
    fn a_batch_does_not_wait_for_a_pool_that_is_busy() {
        let (release, released) = mpsc::channel::<()>();
        let (finish, finished) = mpsc::channel();
        let released = Mutex::new(released);
        // The caller is outside the pool, or it would run the waiting jobs itself.
        let started = Arc::new(Barrier::new(rayon::current_num_threads() + 1));
        let starts = started.clone();
        rayon::spawn_broadcast(move |_| {
            starts.wait();
            released.lock().unwrap().recv().unwrap_err();
        });
        started.wait();
        thread::spawn(move || {
            let (formula, mut out) = (crate::compile("x + 1", &["x"]).unwrap(), [0.0; 2000]);
            formula.par_eval_batch(&[&[2.0; 2000]], &mut out).unwrap();
            finish.send(out == [3.0; 2000]).unwrap();
        });
        // The time only keeps a failure from hanging.
        assert_eq!(finished.recv_timeout(Duration::from_secs(60)), Ok(true));
        drop(release);
    }

    #[test]
    fn a_worker_takes_part_and_its_panic_reaches_the_caller() {
        let (pool, both) =
            (ThreadPoolBuilder::new().num_threads(2).build().unwrap(), Barrier::new(2));
        let outcome = pool.install(|| {
            let caller = thread::current().id();
            catch_unwind(AssertUnwindSafe(|| {
                share(1, &|| {
                    both.wait();
                    assert!(thread::current().id() == caller, "in the worker");
                });
            }))
        });
        assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&"in the worker"));
    }
}
