//! Batches on rayon's threads.

use expr_core::Error;
use rayon::iter::{IndexedParallelIterator, ParallelIterator};
use rayon::slice::ParallelSliceMut;

use super::blocks::Blocks;
use super::{BLOCK_ROWS, Column, column, rows};
use crate::Formula;

impl Formula {
    /// [`eval_batch`](Self::eval_batch) on the threads of rayon's current pool. A pure formula gets
    /// the same results and the same error; host functions are called in no set order.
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
        self.with_plan(columns, out.len(), |plan| {
            let new_blocks = || plan.map(|plan| Blocks::new(self, plan, BLOCK_ROWS));
            let pieces = out.par_chunks_mut(BLOCK_ROWS).enumerate();
            let outcomes = pieces.map_init(new_blocks, |blocks, (index, out)| match blocks {
                Some(blocks) => blocks.eval(columns, index * BLOCK_ROWS, out),
                None => rows::eval_all(self, columns, index * BLOCK_ROWS, out),
            });
            // `reduce` keeps the order of the pieces and, unlike `try_reduce`, runs them all.
            outcomes.reduce(|| Ok(()), Result::and)
        })
    }
}
