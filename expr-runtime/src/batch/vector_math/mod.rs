//! Elementary functions over slices, within 4 ULP of the true value.
//!
//! Each function is written for one row, without branches or tables, and LLVM vectorises the loop
//! around it. For an argument outside its range it gives NaN, and a second pass hands those rows to
//! the caller's scalar function. A row's result thus depends on its arguments and on whether the
//! instruction set fuses multiply-add, and never on its position or its neighbours.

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

    /// Fills `out`, and tells whether any row is NaN and so left for the scalar function. Only
    /// `Power` reads `y`.
    pub fn apply(self, set: InstructionSet, x: &[f64], y: &[f64], out: &mut [f64]) -> bool {
        set.run(Slices { function: self, x, y }, out)
    }
}

/// Sets `$out[$row]` to `$value` for every row, and yields whether any is NaN.
///
/// A closure in its place could be left out of line, and so be compiled for the baseline.
macro_rules! fill {
    ($out:ident[$row:ident] = $value:expr) => {{
        // As wide as a lane: a `bool` would cost shuffles to narrow each vector of flags.
        let mut any_nan = 0_u64;
        let mut $row = 0;
        while $row < $out.len() {
            let result: f64 = $value;
            any_nan |= if result.is_nan() { u64::MAX } else { 0 };
            $out[$row] = result;
            $row += 1;
        }
        any_nan != 0
    }};
}

struct Slices<'a> {
    function: VectorFunction,
    x: &'a [f64],
    y: &'a [f64],
}

impl Kernel for Slices<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<T: Target>(self, out: &mut [f64]) -> bool {
        let x = &self.x[..out.len()];
        let base = match self.function {
            VectorFunction::Sin => return fill!(out[row] = trigonometry::sin::<T>(x[row])),
            VectorFunction::Cos => return fill!(out[row] = trigonometry::cos::<T>(x[row])),
            VectorFunction::Tan => return fill!(out[row] = trigonometry::tan::<T>(x[row])),
            VectorFunction::Exp => return fill!(out[row] = exponential::exp::<T>(x[row])),
            VectorFunction::Tanh => return fill!(out[row] = exponential::tanh::<T>(x[row])),
            VectorFunction::Power => return powers::<T>(x, self.y, out),
            VectorFunction::Ln => logarithm::Base::E,
            VectorFunction::Log2 => logarithm::Base::TWO,
            VectorFunction::Log10 => logarithm::Base::TEN,
        };
        fill!(out[row] = logarithm::log::<T>(x[row], base))
    }
}

#[inline(always)]
fn powers<T: Target>(bases: &[f64], exponents: &[f64], out: &mut [f64]) -> bool {
    const CHUNK: usize = 128;

    // Without fused multiply-add, exact products cost more than the vectors save.
    if !T::FUSED {
        out.fill(f64::NAN);
        return true;
    }
    // In one loop, each row's chain of operations is too long to overlap with the next.
    let mut lows = [0.0; CHUNK];
    let mut any_nan = false;
    for (index, out) in out.chunks_mut(CHUNK).enumerate() {
        let x = &bases[index * CHUNK..][..out.len()];
        let y = &exponents[index * CHUNK..][..out.len()];
        let lows = &mut lows[..out.len()];
        for row in 0..out.len() {
            (out[row], lows[row]) = power::log_of_power::<T>(x[row], y[row]);
        }
        any_nan |= fill!(out[row] = power::pow::<T>(x[row], y[row], (out[row], lows[row])));
    }
    any_nan
}
