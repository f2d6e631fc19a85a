//! Loops over a block that are not arithmetic: a test of all rows, and conversions of precision.

#![expect(
    clippy::inline_always,
    reason = "code takes the instruction set of its caller only when inlined"
)]

use super::simd::{InstructionSet, Kernel, Target};

/// Whether no value is NaN or infinite.
pub fn all_finite(set: InstructionSet, values: &[f64]) -> bool {
    set.run(AllFinite(values), &mut [])
}

struct AllFinite<'a>(&'a [f64]);

impl Kernel for AllFinite<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<T: Target>(self, _: &mut [f64]) -> bool {
        // As wide as a lane, and with no early exit, so that the loop vectorises.
        let mut any_other = 0_u64;
        for value in self.0 {
            any_other |= if value.is_finite() { 0 } else { u64::MAX };
        }
        any_other == 0
    }
}

pub fn widen(set: InstructionSet, values: &[f32], out: &mut [f64]) {
    set.run(Widen(values), out);
}

struct Widen<'a>(&'a [f32]);

impl Kernel for Widen<'_> {
    type Output = ();

    #[inline(always)]
    fn run<T: Target>(self, out: &mut [f64]) {
        for (result, &value) in out.iter_mut().zip(self.0) {
            *result = value.into();
        }
    }
}

pub fn narrow(set: InstructionSet, values: &[f64], out: &mut [f32]) {
    set.run(Narrow(values, out), &mut []);
}

struct Narrow<'a>(&'a [f64], &'a mut [f32]);

impl Kernel for Narrow<'_> {
    type Output = ();

    #[inline(always)]
    fn run<T: Target>(self, _: &mut [f64]) {
        for (result, &value) in self.1.iter_mut().zip(self.0) {
            *result = value as f32;
        }
    }
}
