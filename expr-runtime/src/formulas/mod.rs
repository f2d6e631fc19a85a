//! Compiled formulas with several results.

mod batch;

use alloc::vec::Vec;
use core::fmt;

use expr_core::Error;
use expr_core::ir::Program;

use crate::Expression;
use crate::batch::Batches;
use crate::compiled::{Compiled, Locate};

/// Compiled formulas that share their work: numbers in, several numbers out.
///
/// They come from a [`System`](crate::System), or are the gradient of an [`Expression`].
/// Evaluation takes no lock, and allocates only where that of a [`Formula`](crate::Formula) does.
/// Clones share the compiled code.
#[derive(Clone)]
pub struct Formulas {
    pub(crate) compiled: Compiled,
    pub(crate) batches: Batches,
}

impl Formulas {
    /// The program gives a flat tuple of floats, one for each of `results`. Without one, the
    /// interpreter runs the expression, which gives them as a list.
    pub(crate) fn new(
        expression: Expression,
        variables: &[&str],
        results: &[&str],
        program: Option<Program>,
        locate: Option<Locate>,
    ) -> Result<Self, Error> {
        Compiled::new(expression, variables, Some(results), program, locate).map(Self::of)
    }

    pub(crate) fn of(compiled: Compiled) -> Self {
        Self { compiled, batches: Batches::default() }
    }

    /// Takes one value for each of the [`variables`](Self::variables), and writes one number for
    /// each of the [`results`](Self::results).
    ///
    /// A bool result is 1 or 0. A fault in any formula makes every result NaN;
    /// [`try_eval`](Self::try_eval) tells which fault.
    ///
    /// # Panics
    ///
    /// If the number of values or of results is wrong.
    #[inline]
    #[track_caller]
    pub fn eval(&self, values: &[f64], out: &mut [f64]) {
        self.compiled.eval(values, out);
    }

    /// Like [`eval`](Self::eval), but says what went wrong.
    ///
    /// # Errors
    ///
    /// A fault, with the formula that it is in and its place there. A wrong number of values or of
    /// results is an error before anything is written.
    pub fn try_eval(&self, values: &[f64], out: &mut [f64]) -> Result<(), Error> {
        self.compiled.try_eval(values, out)
    }

    /// The variables that they were compiled for, in the order that they take their values.
    #[must_use]
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.compiled.variables().iter()
    }

    /// The names of the results, in the order that they are written.
    #[must_use]
    pub fn results(&self) -> impl ExactSizeIterator<Item = &str> {
        self.compiled.result_names().iter()
    }

    /// The same formulas as machine code, for single rows and for batches.
    /// See [`Formula::jit`](crate::Formula::jit).
    ///
    /// # Errors
    ///
    /// Those of [`Formula::jit`](crate::Formula::jit).
    #[cfg(feature = "jit")]
    pub fn jit(&self) -> Result<Self, Error> {
        Ok(match self.compiled.jit()? {
            Some(compiled) => Self { compiled, batches: self.batches.with_fused_loops() },
            None => self.clone(),
        })
    }

    /// Whether they run as machine code that [`jit`](Self::jit) made.
    #[cfg(feature = "jit")]
    #[must_use]
    pub fn is_native(&self) -> bool {
        self.compiled.is_native()
    }
}

impl fmt::Debug for Formulas {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Formulas")
            .field("variables", &self.variables().collect::<Vec<_>>())
            .field("results", &self.results().collect::<Vec<_>>())
            .field("is_interpreted", &self.compiled.program().is_none())
            .finish_non_exhaustive()
    }
}
