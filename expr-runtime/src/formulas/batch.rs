//! Several formulas over many rows.

use alloc::vec::Vec;

use expr_core::Error;

use super::Formulas;
use crate::batch::{Column, Inputs, Outputs};

impl Formulas {
    /// Evaluates the formulas for every row, as [`Formula::eval_batch`](crate::Formula::eval_batch)
    /// does. There is one column for each variable, and one in `out` for each result.
    ///
    /// # Errors
    ///
    /// The wrong number of columns or of results, or one whose length is not that of the first
    /// result, is an error before anything is written. A row that faults gets NaN in every result
    /// and the others are still computed; the error is then that of the first such row, and
    /// [`Error::row`] gives its index.
    #[inline]
    pub fn eval_batch(&self, columns: &[&[f64]], out: &mut [&mut [f64]]) -> Result<(), Error> {
        self.batches.eval(&self.compiled, Inputs::F64(columns), Outputs::F64(out))
    }

    /// Like [`eval_batch`](Self::eval_batch), but a variable may have one value for all rows.
    /// What depends only on such variables is computed once, unless the batch is short.
    ///
    /// # Errors
    ///
    /// Those of [`eval_batch`](Self::eval_batch).
    #[inline]
    pub fn eval_columns(
        &self,
        columns: &[Column<'_>],
        out: &mut [&mut [f64]],
    ) -> Result<(), Error> {
        self.batches.eval(&self.compiled, Inputs::Mixed(columns), Outputs::F64(out))
    }

    /// [`eval_batch`](Self::eval_batch) on columns of `f32`. Each row is computed in `f64`, and
    /// rounded once at the end. No column is copied whole.
    ///
    /// # Errors
    ///
    /// Those of [`eval_batch`](Self::eval_batch).
    #[inline]
    pub fn eval_batch_f32(&self, columns: &[&[f32]], out: &mut [&mut [f32]]) -> Result<(), Error> {
        self.batches.eval(&self.compiled, Inputs::F32(columns), Outputs::F32(out))
    }

    /// [`eval_columns`](Self::eval_columns) into `f32`, with the rounding of
    /// [`eval_batch_f32`](Self::eval_batch_f32).
    ///
    /// # Errors
    ///
    /// Those of [`eval_batch`](Self::eval_batch).
    #[inline]
    pub fn eval_columns_f32(
        &self,
        columns: &[Column<'_>],
        out: &mut [&mut [f32]],
    ) -> Result<(), Error> {
        self.batches.eval(&self.compiled, Inputs::Mixed(columns), Outputs::F32(out))
    }

    /// [`eval_batch`](Self::eval_batch) on as many threads as rayon's current pool has, the
    /// caller's among them. It never waits for a thread that is busy with other work. A pure formula
    /// gets the same results and the same error; host functions are called in no set order.
    ///
    /// # Errors
    ///
    /// Those of [`eval_batch`](Self::eval_batch).
    #[cfg(feature = "rayon")]
    #[inline]
    pub fn par_eval_batch(&self, columns: &[&[f64]], out: &mut [&mut [f64]]) -> Result<(), Error> {
        self.batches.eval_in_parallel(&self.compiled, Inputs::F64(columns), out)
    }

    /// [`eval_columns`](Self::eval_columns), in parallel as in
    /// [`par_eval_batch`](Self::par_eval_batch).
    ///
    /// # Errors
    ///
    /// Those of [`eval_batch`](Self::eval_batch).
    #[cfg(feature = "rayon")]
    #[inline]
    pub fn par_eval_columns(
        &self,
        columns: &[Column<'_>],
        out: &mut [&mut [f64]],
    ) -> Result<(), Error> {
        self.batches.eval_in_parallel(&self.compiled, Inputs::Mixed(columns), out)
    }

    /// [`eval_batch_f32`](Self::eval_batch_f32), in parallel as in
    /// [`par_eval_batch`](Self::par_eval_batch).
    ///
    /// # Errors
    ///
    /// Those of [`eval_batch`](Self::eval_batch).
    #[cfg(feature = "rayon")]
    #[inline]
    pub fn par_eval_batch_f32(
        &self,
        columns: &[&[f32]],
        out: &mut [&mut [f32]],
    ) -> Result<(), Error> {
        self.batches.eval_in_parallel(&self.compiled, Inputs::F32(columns), out)
    }

    /// [`eval_columns_f32`](Self::eval_columns_f32), in parallel as in
    /// [`par_eval_batch`](Self::par_eval_batch).
    ///
    /// # Errors
    ///
    /// Those of [`eval_batch`](Self::eval_batch).
    #[cfg(feature = "rayon")]
    #[inline]
    pub fn par_eval_columns_f32(
        &self,
        columns: &[Column<'_>],
        out: &mut [&mut [f32]],
    ) -> Result<(), Error> {
        self.batches.eval_in_parallel(&self.compiled, Inputs::Mixed(columns), out)
    }

    /// Lets batches use vector kernels.
    /// See [`Formula::with_vector_math`](crate::Formula::with_vector_math).
    #[must_use]
    pub fn with_vector_math(mut self) -> Self {
        self.batches.uses_vector_math = true;
        self
    }

    /// For tests and benchmarks: a copy for each instruction set of this processor, narrowest
    /// first, with the set's name. The copies run even one row as a block.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub fn on_each_instruction_set(&self) -> Vec<(&'static str, Self)> {
        let copy = |(set, batches)| (set, Self { compiled: self.compiled.clone(), batches });
        self.batches.on_each_instruction_set().map(copy).collect()
    }

    /// For tests: whether a batch of these formulas, or of a clone, has run a generated vector loop
    /// since the last call.
    #[cfg(feature = "jit")]
    #[doc(hidden)]
    #[must_use]
    pub fn take_fused_flag(&self) -> bool {
        self.batches.take_fused_flag()
    }
}
