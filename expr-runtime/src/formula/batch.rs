//! One formula over many rows.

use alloc::vec::Vec;

use expr_core::Error;

use super::Formula;
use crate::batch::{Column, Inputs, Outputs};

impl Formula {
    /// Evaluates the formula for every row, with the widest vector instructions that the processor
    /// has. There is one column for each variable, in the order given to `compile`.
    ///
    /// Each row gets the bits that [`eval`](Self::eval) would give, apart from the sign and payload
    /// of a NaN.
    ///
    /// # Errors
    ///
    /// The wrong number of columns, or a column whose length is not that of `out`, is an error
    /// before anything is written. A row that faults gets NaN and the others are still computed;
    /// the error is then that of the first such row, and [`Error::row`] gives its index.
    #[inline]
    pub fn eval_batch(&self, columns: &[&[f64]], out: &mut [f64]) -> Result<(), Error> {
        self.0.batches.eval(&self.0.compiled, Inputs::F64(columns), Outputs::F64(&mut [out]))
    }

    /// Like [`eval_batch`](Self::eval_batch), but a variable may have one value for all rows.
    /// What depends only on such variables is computed once, unless the batch is short.
    ///
    /// # Errors
    ///
    /// Those of [`eval_batch`](Self::eval_batch).
    #[inline]
    pub fn eval_columns(&self, columns: &[Column<'_>], out: &mut [f64]) -> Result<(), Error> {
        self.0.batches.eval(&self.0.compiled, Inputs::Mixed(columns), Outputs::F64(&mut [out]))
    }

    /// [`eval_batch`](Self::eval_batch) on columns of `f32`. Each row is computed in `f64`, and
    /// rounded once at the end. No column is copied whole.
    ///
    /// # Errors
    ///
    /// Those of [`eval_batch`](Self::eval_batch).
    #[inline]
    pub fn eval_batch_f32(&self, columns: &[&[f32]], out: &mut [f32]) -> Result<(), Error> {
        self.0.batches.eval(&self.0.compiled, Inputs::F32(columns), Outputs::F32(&mut [out]))
    }

    /// [`eval_columns`](Self::eval_columns) into `f32`, with the rounding of
    /// [`eval_batch_f32`](Self::eval_batch_f32).
    ///
    /// # Errors
    ///
    /// Those of [`eval_batch`](Self::eval_batch).
    #[inline]
    pub fn eval_columns_f32(&self, columns: &[Column<'_>], out: &mut [f32]) -> Result<(), Error> {
        self.0.batches.eval(&self.0.compiled, Inputs::Mixed(columns), Outputs::F32(&mut [out]))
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
    pub fn par_eval_batch(&self, columns: &[&[f64]], out: &mut [f64]) -> Result<(), Error> {
        self.0.par_eval_batch(columns, &mut [out])
    }

    /// [`eval_columns`](Self::eval_columns), in parallel as in
    /// [`par_eval_batch`](Self::par_eval_batch).
    ///
    /// # Errors
    ///
    /// Those of [`eval_batch`](Self::eval_batch).
    #[cfg(feature = "rayon")]
    #[inline]
    pub fn par_eval_columns(&self, columns: &[Column<'_>], out: &mut [f64]) -> Result<(), Error> {
        self.0.par_eval_columns(columns, &mut [out])
    }

    /// [`eval_batch_f32`](Self::eval_batch_f32), in parallel as in
    /// [`par_eval_batch`](Self::par_eval_batch).
    ///
    /// # Errors
    ///
    /// Those of [`eval_batch`](Self::eval_batch).
    #[cfg(feature = "rayon")]
    #[inline]
    pub fn par_eval_batch_f32(&self, columns: &[&[f32]], out: &mut [f32]) -> Result<(), Error> {
        self.0.par_eval_batch_f32(columns, &mut [out])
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
        out: &mut [f32],
    ) -> Result<(), Error> {
        self.0.par_eval_columns_f32(columns, &mut [out])
    }

    /// Lets batches use vector kernels for `sin`, `cos`, `tan`, `exp`, `ln`, `log2`, `log10`,
    /// `tanh` and powers. They are several times faster, and each is within 4 ULP of the true value.
    ///
    /// The last bits of a row may then differ from [`eval`](Self::eval), from another processor's,
    /// and from those of the same row in a batch so short that it is evaluated row by row.
    #[must_use]
    pub fn with_vector_math(self) -> Self {
        Self(self.0.with_vector_math())
    }

    /// See [`Formulas::on_each_instruction_set`](crate::Formulas::on_each_instruction_set).
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub fn on_each_instruction_set(&self) -> Vec<(&'static str, Self)> {
        self.0.on_each_instruction_set().into_iter().map(|(set, copy)| (set, Self(copy))).collect()
    }

    /// See [`Formulas::take_fused_flag`](crate::Formulas::take_fused_flag).
    #[cfg(feature = "jit")]
    #[doc(hidden)]
    #[must_use]
    pub fn take_fused_flag(&self) -> bool {
        self.0.take_fused_flag()
    }
}
