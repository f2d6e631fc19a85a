//! A formula compiled for numbers: `Formulas` of one result.

mod batch;

use alloc::vec::Vec;
use core::fmt;

use expr_core::Error;
use expr_core::lower::Wanted;

use crate::compiled::{Compiled, lower_numeric};
use crate::{Expression, Formulas};

/// A compiled formula: numbers in, one number out.
///
/// Evaluation takes no lock. It does not allocate either, unless the formula works on strings or
/// lists at run time, gives a host function more than 128 arguments, or runs on several threads
/// while holding more than 4,000 intermediate results at once (128 without `std`). Clones share the
/// compiled code.
///
/// It prints as its [`Expression`] does. Two are equal when their expressions are equal, they take
/// the same variables in the same order, and both or neither use vector math.
#[derive(Clone)]
pub struct Formula(pub(crate) Formulas);

impl Formula {
    pub(crate) fn new(expression: &Expression, variables: &[&str]) -> Result<Self, Error> {
        let program = lower_numeric(expression.tree(), variables, Wanted::Number)?;
        let compiled = Compiled::new(expression.clone(), variables, None, program, None)?;
        Ok(Self(Formulas::of(compiled)))
    }

    /// Evaluates the formula on one value for each of its [`variables`](Self::variables).
    ///
    /// A bool result is 1 or 0. A fault, such as an index out of range or an error from a host
    /// function, gives NaN; [`try_eval`](Self::try_eval) tells which.
    ///
    /// # Panics
    ///
    /// If the number of values is wrong.
    #[inline]
    #[must_use]
    #[track_caller]
    pub fn eval(&self, values: &[f64]) -> f64 {
        self.0.compiled.eval_one(values)
    }

    /// Like [`eval`](Self::eval), but says what went wrong.
    ///
    /// # Errors
    ///
    /// A fault, with its place in the formula, or a wrong number of values.
    pub fn try_eval(&self, values: &[f64]) -> Result<f64, Error> {
        let compiled = &self.0.compiled;
        if compiled.is_infallible() && values.len() == compiled.variables().len() {
            return Ok(self.eval(values));
        }
        let mut result = [0.0];
        compiled.try_eval(values, &mut result).map(|()| result[0])
    }

    /// The variables that it was compiled for, in the order that it takes their values.
    #[must_use]
    #[inline]
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.variables()
    }

    /// The same formula as machine code, which gives the same bits and the same faults.
    ///
    /// [`eval`](Self::eval) and [`try_eval`](Self::try_eval) of the result run that code. Its first
    /// batch also generates a vector loop, on x86-64 with AVX2 and on 64-bit Arm. Each takes at
    /// least one page of memory, which is never writable and executable at once, and is freed with
    /// the last clone.
    ///
    /// A formula comes back as it is if it works on strings or lists at run time, has more than
    /// 20,000 operands, or would need more than 64 KiB of stack. [`is_native`](Self::is_native)
    /// tells.
    ///
    /// # Errors
    ///
    /// [`JitUnavailable`](expr_core::ErrorKind::JitUnavailable), if Cranelift does not know this
    /// processor or the system refuses executable memory. `self` still works, so
    /// `formula.jit().unwrap_or(formula)` runs anywhere.
    #[cfg(feature = "jit")]
    pub fn jit(&self) -> Result<Self, Error> {
        self.0.jit().map(Self)
    }

    /// Whether it runs as machine code that [`jit`](Self::jit) made.
    #[cfg(feature = "jit")]
    #[must_use]
    pub fn is_native(&self) -> bool {
        self.0.is_native()
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        let (this, other) = (&self.0, &other.0);
        this.compiled.expression() == other.compiled.expression()
            && this.compiled.variables() == other.compiled.variables()
            && this.batches.uses_vector_math == other.batches.uses_vector_math
    }
}

impl Eq for Formula {}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.0.compiled.expression(), f)
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let compiled = &self.0.compiled;
        f.debug_struct("Formula")
            .field("text", &compiled.expression().text())
            .field("variables", &self.variables().collect::<Vec<_>>())
            .field("is_interpreted", &compiled.program().is_none())
            .finish_non_exhaustive()
    }
}
