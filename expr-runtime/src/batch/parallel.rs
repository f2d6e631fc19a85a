//! Batches on rayon's threads.

use std::sync::{Mutex, PoisonError};

use expr_core::Error;

use super::blocks::Blocks;
use super::{BLOCK_ROWS, Column, column, rows};
use crate::Formula;

impl Formula {
    /// [`eval_batch`](Self::eval_batch) on as many threads as rayon's current pool has, the
    /// caller's among them. A pure formula gets the same results and the same error; host functions
    /// are called in no set order.
    ///
    /// # Errors
    ///
    /// Those of [`eval_batch`](Self::eval_batch).
    pub fn par_eval_batch(&self, columns: &[&[f64]], out: &mut [f64]) -> Result<(), Error> {
        self.eval_in_parallel(columns, out)
    }

    /// [`eval_columns`](Self::eval_columns), in parallel as in
    /// [`par_eval_batch`](Self::par_eval_batch).
    ///
    /// # Errors
    ///
    /// Those of [`eval_batch`](Self::eval_batch).
    pub fn par_eval_columns(&self, columns: &[Column<'_>], out: &mut [f64]) -> Result<(), Error> {
        self.eval_in_parallel(columns, out)
    }

    fn eval_in_parallel<'a, C>(&self, columns: &[C], out: &mut [f64]) -> Result<(), Error>
    where
        C: Copy + Into<Column<'a>> + Sync,
    {
        if out.len() <= BLOCK_ROWS {
            return self.eval_serially(columns, out);
        }
        column::check(columns, self.variables().len(), out.len())?;
        let (rows, threads) = (out.len(), rayon::current_num_threads());
        let work = Mutex::new(Work { first_row: 0, out, threads, fault: None });
        // No code of the user's runs under the lock, so a panic cannot leave it inconsistent.
        let lock = || work.lock().unwrap_or_else(PoisonError::into_inner);
        self.with_plan(columns, rows, |plan| {
            let help = || {
                let mut blocks = plan.map(|plan| Blocks::new(self, plan, BLOCK_ROWS));
                // In a closure, so that the lock is released before the piece is worked on.
                for (first_row, out) in core::iter::from_fn(|| lock().take_piece()) {
                    let outcome = match &mut blocks {
                        Some(blocks) => blocks.eval(columns, first_row, out),
                        None => rows::eval_all(self, columns, first_row, out),
                    };
                    if let Err(error) = outcome {
                        lock().report(error);
                    }
                }
            };
            // The caller works too. Putting it to sleep and waking it would cost a tenth of a
            // batch of some thousand rows.
            rayon::in_place_scope(|scope| {
                for _ in 1..threads.min(rows.div_ceil(BLOCK_ROWS)) {
                    scope.spawn(|_| help());
                }
                help();
            });
        });
        lock().fault.take().map_or(Ok(()), Err)
    }
}

/// The rows that no thread has taken, and the first fault so far.
struct Work<'a> {
    first_row: usize,
    out: &'a mut [f64],
    threads: usize,
    fault: Option<Error>,
}

impl<'a> Work<'a> {
    /// Pieces shrink towards the end, so that the threads meet seldom and finish together.
    fn take_piece(&mut self) -> Option<(usize, &'a mut [f64])> {
        let share = self.out.len().div_ceil(4 * self.threads).next_multiple_of(BLOCK_ROWS);
        let (first_row, length) = (self.first_row, share.min(self.out.len()));
        self.first_row += length;
        self.out.split_off_mut(..length).filter(|_| length > 0).map(|out| (first_row, out))
    }

    fn report(&mut self, error: Error) {
        if self.fault.as_ref().is_none_or(|first| error.row() < first.row()) {
            self.fault = Some(error);
        }
    }
}
