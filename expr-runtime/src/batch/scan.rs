//! Loops over a block that are not arithmetic: tests of all rows, and conversions of precision.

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

/// Whether any value is NaN where `mask` is not 0.
pub fn any_nan(set: InstructionSet, values: &[f64], mask: Option<&[f64]>) -> bool {
    set.run(AnyNan(values, mask), &mut [])
}

struct AnyNan<'a>(&'a [f64], Option<&'a [f64]>);

impl Kernel for AnyNan<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<T: Target>(self, _: &mut [f64]) -> bool {
        let (values, mut found) = (self.0, 0);
        // Without a mask the values serve as one, since a NaN has bits that are not 0.
        for (value, flag) in values.iter().zip(self.1.unwrap_or(values)) {
            found |= if value.is_nan() { flag.to_bits() } else { 0 };
        }
        found != 0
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
