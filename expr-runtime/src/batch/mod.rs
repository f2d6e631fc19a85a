//! One formula over many rows.
//!
//! `plan` turns the IR into steps that each fill a block of rows, and `blocks` runs them. A step is
//! a fused `pass` of arithmetic, or a `call` of a scalar function or a `vector_math` kernel; `simd`
//! compiles the loops for each instruction set. Steps never raise a fault: they mark its row, and
//! `rows` has the scalar engine redo that row, as it does every row of a batch unfit for blocks.

mod blocks;
mod call;
mod column;
#[cfg(feature = "rayon")]
mod parallel;
mod pass;
mod plan;
mod rows;
mod simd;
mod vector_math;

use alloc::boxed::Box;
use alloc::vec::Vec;

use expr_core::Error;
use once_cell::race::OnceBox;

pub use column::Column;

use crate::Formula;
use blocks::Blocks;
use plan::Plan;
use simd::InstructionSet;

/// Half as many are 10 to 25% slower, and twice as many overflow a first-level cache of 32 KiB.
const BLOCK_ROWS: usize = 512;
/// A plan of one pass has nothing to keep in the cache, and so can start fewer blocks.
const LONE_PASS_ROWS: usize = 1024;
/// With fewer rows, setting up a block costs more than it saves.
const FEWEST_ROWS: usize = 32;
/// The same, where the plan must be made anew for the values of constant columns.
const FEWEST_ROWS_TO_REPLAN: usize = 256;

/// How a formula runs its batches.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    vector_math: bool,
    /// `None` for the best.
    instruction_set: Option<InstructionSet>,
}

/// Made by the first batch that needs it. It holds `None` if the formula goes row by row.
#[derive(Debug, Default)]
pub(crate) struct LazyPlan(OnceBox<Option<Plan>>);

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
        self.eval_serially(columns, out)
    }

    /// Like [`eval_batch`](Self::eval_batch), but a variable may have one value for all rows.
    /// In a long batch, what depends only on such variables is computed once.
    ///
    /// # Errors
    ///
    /// Those of [`eval_batch`](Self::eval_batch).
    #[inline]
    pub fn eval_columns(&self, columns: &[Column<'_>], out: &mut [f64]) -> Result<(), Error> {
        self.eval_serially(columns, out)
    }

    /// Lets batches use vector kernels for `sin`, `cos`, `tan`, `exp`, `ln`, `log2`, `log10`,
    /// `tanh` and powers. They are several times faster, and each is within 4 ULP of the true value.
    ///
    /// The last bits of a row may then differ from [`eval`](Self::eval), from another processor's,
    /// and from those of the same row in a batch so short that it is evaluated row by row.
    #[must_use]
    pub fn with_vector_math(mut self) -> Self {
        self.batch_settings.vector_math = true;
        self
    }

    /// For tests and benchmarks: a copy for each instruction set of this processor, narrowest
    /// first, with the set's name. The copies run even one row as a block.
    #[doc(hidden)]
    #[must_use]
    pub fn on_each_instruction_set(&self) -> Vec<(&'static str, Self)> {
        let copy = |set: InstructionSet| {
            let mut formula = self.clone();
            formula.batch_settings.instruction_set = Some(set);
            (set.name(), formula)
        };
        InstructionSet::available().map(copy).collect()
    }

    #[inline]
    fn eval_serially<'a, C>(&self, columns: &[C], out: &mut [f64]) -> Result<(), Error>
    where
        C: Copy + Into<Column<'a>>,
    {
        column::check(columns, self.variables().len(), out.len())?;
        if self.is_short(out.len(), FEWEST_ROWS) {
            return rows::eval_all(self, columns, 0, out);
        }
        self.with_plan(columns, out.len(), |plan| match plan {
            Some(plan) => Blocks::new(self, plan, out.len()).eval(columns, 0, out),
            None => rows::eval_all(self, columns, 0, out),
        })
    }

    #[inline]
    fn is_short(&self, rows: usize, fewest: usize) -> bool {
        rows < fewest && self.batch_settings.instruction_set.is_none()
    }

    /// Calls `run` with the plan for these columns, or with `None` to go row by row.
    #[inline(never)]
    fn with_plan<'a, C: Copy + Into<Column<'a>>, R>(
        &self,
        columns: &[C],
        rows: usize,
        run: impl FnOnce(Option<&Plan>) -> R,
    ) -> R {
        let constant = |index: usize| columns[index].into().constant();
        let plan = || self.program().and_then(|program| Plan::new(program, &constant));
        if (0..columns.len()).all(|index| constant(index).is_none()) {
            run(self.lazy_plan().0.get_or_init(|| Box::new(plan())).as_ref())
        } else if self.is_short(rows, FEWEST_ROWS_TO_REPLAN) {
            run(None)
        } else {
            run(plan().as_ref())
        }
    }
}
