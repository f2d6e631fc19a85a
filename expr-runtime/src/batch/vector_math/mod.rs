//! Elementary functions over slices, within 4 ULP of the true value.
//!
//! Each function is written for one row, without branches or tables, and LLVM vectorises the loop
//! around it. For an argument outside its range it gives NaN, and the caller hands those rows to
//! the scalar function. A row's result thus depends on its arguments and on whether the
//! instruction set fuses multiply-add, and never on its position or its neighbours.
//!
//! A function is cut into stages with a loop each. In one loop, a row's chain of operations is too
//! long for the processor to overlap it with those of the next rows.

#![expect(
    clippy::inline_always,
    reason = "code takes the instruction set of its caller only when inlined"
)]

mod coefficients;
mod exponential;
mod float;
mod logarithm;
mod power;
mod trigonometry;

#[cfg(test)]
mod tests;

use expr_core::ops::Op;

use crate::batch::simd::{InstructionSet, Kernel, Target};
use logarithm::Base;

/// A function that has a vector kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VectorFunction {
    Sin,
    Cos,
    Tan,
    Exp,
    Ln,
    Log2,
    Log10,
    Tanh,
    /// Leaves out the powers that people expect to be exact: whole exponents up to 8 in size, and
    /// whole powers of whole numbers.
    Power,
}

impl VectorFunction {
    pub fn of(op: Op) -> Option<Self> {
        Some(match op {
            Op::Sin => Self::Sin,
            Op::Cos => Self::Cos,
            Op::Tan => Self::Tan,
            Op::Exp => Self::Exp,
            Op::Ln => Self::Ln,
            Op::Log2 => Self::Log2,
            Op::Log10 => Self::Log10,
            Op::Tanh => Self::Tanh,
            Op::Power | Op::GeneralPower => Self::Power,
            _ => return None,
        })
    }

    /// Whether [`apply`](Self::apply) leaves no row for the scalar function.
    pub fn covers_every_number(self) -> bool {
        matches!(self, Self::Exp | Self::Tanh)
    }

    /// Fills `out`, with NaN in the rows that are left for the scalar function. Only `Power` uses `y`.
    pub fn apply(self, set: InstructionSet, x: &[f64], y: &[f64], out: &mut [f64]) {
        set.run(Slices { function: self, x, y }, out);
    }
}

/// Does `$statement` for every row of `$out`.
///
/// A closure in its place could be left out of line, and so be compiled for the baseline.
macro_rules! stage {
    ($row:ident in $out:ident: $statement:expr) => {{
        let mut $row = 0;
        while $row < $out.len() {
            $statement;
            $row += 1;
        }
    }};
}

/// The rows that go through the stages together.
const CHUNK: usize = 256;

struct Slices<'a> {
    function: VectorFunction,
    x: &'a [f64],
    y: &'a [f64],
}

impl Kernel for Slices<'_> {
    type Output = ();

    #[inline(always)]
    fn run<T: Target>(self, out: &mut [f64]) {
        let mut extra = [0.0; CHUNK];
        for (index, out) in out.chunks_mut(CHUNK).enumerate() {
            let (x, y) = (&self.x[index * CHUNK..], &self.y[index * CHUNK..]);
            let rows = out.len();
            stages::<T>(self.function, &x[..rows], &y[..rows], &mut extra[..rows], out);
        }
    }
}

/// A stage leaves up to two numbers a row for the next, in `out` and `extra`.
#[inline(always)]
fn stages<T: Target>(
    function: VectorFunction,
    x: &[f64],
    y: &[f64],
    extra: &mut [f64],
    out: &mut [f64],
) {
    use VectorFunction::{Cos, Exp, Ln, Log2, Log10, Power, Sin, Tan, Tanh};
    match function {
        Sin | Cos | Tan => {
            let is_cos = function == Cos;
            stage!(i in out: (out[i], extra[i]) = trigonometry::reduce::<T>(x[i], is_cos));
            if function == Tan {
                stage!(i in out: out[i] = trigonometry::reduced_tan::<T>(out[i]));
                stage!(i in out: out[i] = trigonometry::tan_in_quadrant(out[i], extra[i]));
            } else {
                stage!(i in out: out[i] = trigonometry::sin_in_quadrant::<T>(out[i], extra[i]));
            }
        }
        Exp => {
            stage!(i in out: (out[i], extra[i]) = exponential::reduce_exp::<T>(x[i]));
            stage!(i in out: out[i] = exponential::exp::<T>(out[i], extra[i]));
        }
        Tanh => {
            stage!(i in out: (out[i], extra[i]) = exponential::reduce_tanh::<T>(x[i]));
            stage!(i in out: out[i] = exponential::exp_m1::<T>(out[i], extra[i]));
            stage!(i in out: out[i] = exponential::tanh(x[i], out[i]));
        }
        Ln | Log2 | Log10 => {
            let base = match function {
                Log2 => Base::TWO,
                Log10 => Base::TEN,
                _ => Base::E,
            };
            stage!(i in out: out[i] = logarithm::quotient(x[i]));
            stage!(i in out: out[i] = logarithm::log::<T>(x[i], out[i], base));
        }
        Power if T::FUSED => {
            stage!(i in out: out[i] = logarithm::quotient(x[i].abs()));
            stage!(i in out: (out[i], extra[i]) = power::precise_ln::<T>(x[i].abs(), out[i]));
            stage!(i in out: (out[i], extra[i]) = power::reduce::<T>(x[i], y[i], out[i], extra[i]));
            stage!(i in out: out[i] = power::pow::<T>(out[i], extra[i]));
        }
        // Without fused multiply-add, exact products cost more than the vectors save.
        Power => out.fill(f64::NAN),
    }
}
