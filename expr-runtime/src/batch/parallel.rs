//! Batches on rayon's threads.

use alloc::vec::Vec;
use core::ops::Range;
use std::sync::{Mutex, PoisonError};

use expr_core::Error;

use super::column::{self, Inputs, Outputs};
use super::plan::Layout;
use super::{BLOCK_ROWS, Batches, Temporary, pool, rows};
use crate::compiled::Compiled;

/// The type of an output column.
pub(crate) trait Float: Send + Sized {
    fn outputs<'a, 'b>(columns: &'a mut [&'b mut [Self]]) -> Outputs<'a, 'b>;
}

impl Float for f64 {
    fn outputs<'a, 'b>(columns: &'a mut [&'b mut [Self]]) -> Outputs<'a, 'b> {
        Outputs::F64(columns)
    }
}

impl Float for f32 {
    fn outputs<'a, 'b>(columns: &'a mut [&'b mut [Self]]) -> Outputs<'a, 'b> {
        Outputs::F32(columns)
    }
}

impl Batches {
    pub fn eval_in_parallel<T: Float>(
        &self,
        compiled: &Compiled,
        inputs: Inputs<'_>,
        out: &mut [&mut [T]],
    ) -> Result<(), Error> {
        let outputs = T::outputs(out);
        let rows = column::check(compiled, inputs, &outputs)?;
        if rows <= BLOCK_ROWS {
            return self.eval(compiled, inputs, outputs);
        }
        let layout = Layout { inputs, gives_f32: matches!(outputs, Outputs::F32(_)) };
        let mut temporary = Temporary::default();
        let plan = self.plan(compiled, layout, rows, &mut temporary);

        let threads = rayon::current_num_threads();
        let out = out.iter_mut().map(|column| &mut **column).collect();
        let queue = Mutex::new(Queue { rows: 0..rows, out, threads, fault: None });
        // No code of the user's runs under the lock, so a panic cannot leave it inconsistent.
        let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
        // The caller works too. Putting it to sleep and waking it would cost a tenth of a batch of
        // some thousand rows.
        pool::share(threads.min(rows.div_ceil(BLOCK_ROWS)) - 1, &|| {
            let mut blocks = plan.map(|plan| self.blocks(compiled, plan, rows));
            let mut piece = Vec::new();
            loop {
                let Some(rows) = lock().take_piece(&mut piece) else { break };
                let outputs = &mut T::outputs(&mut piece);
                let outcome = match &mut blocks {
                    Some(blocks) => blocks.eval(inputs, rows.start, outputs, rows.len()),
                    None => rows::eval_all(compiled, inputs, rows.start, outputs, rows.len()),
                };
                if let Err(error) = outcome {
                    lock().report(error);
                }
            }
        });
        lock().fault.take().map_or(Ok(()), Err)
    }
}

/// The rows that no thread has taken, and the first fault so far.
struct Queue<'a, T> {
    rows: Range<usize>,
    out: Vec<&'a mut [T]>,
    threads: usize,
    fault: Option<Error>,
}

impl<'a, T> Queue<'a, T> {
    /// Gives the next rows, and puts those rows of each output in `piece`. Pieces shrink towards
    /// the end, so that the threads meet seldom and finish together.
    fn take_piece(&mut self, piece: &mut Vec<&'a mut [T]>) -> Option<Range<usize>> {
        let share = self.rows.len().div_ceil(4 * self.threads).next_multiple_of(BLOCK_ROWS);
        let (start, length) = (self.rows.start, share.min(self.rows.len()));
        self.rows.start += length;
        piece.clear();
        piece.extend(self.out.iter_mut().filter_map(|column| column.split_off_mut(..length)));
        (length > 0).then_some(start..start + length)
    }

    fn report(&mut self, error: Error) {
        if self.fault.as_ref().is_none_or(|first| error.row() < first.row()) {
            self.fault = Some(error);
        }
    }
}
