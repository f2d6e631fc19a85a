//! The steps that the kernels share, in forms that every vector instruction set has.

use crate::batch::simd::Target;

pub(super) const SIGN_BIT: u64 = 1 << 63;
pub(super) const FRACTION_BITS: u32 = 52;
pub(super) const EXPONENT_BIAS: u64 = 1023;

/// 1.5 × 2^52. Adding it to a number below 2^51 in size rounds that to a whole number, and leaves
/// it in two's complement in the low bits of the sum. Only AVX-512 can convert 64-bit integers.
pub(super) const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// A whole number in both of its forms.
#[derive(Clone, Copy)]
pub(super) struct Whole {
    pub value: f64,
    /// Only the low 51 bits are the number's.
    pub bits: u64,
}

/// The whole number nearest to `x * factor`, which must be below 2^51 in size.
#[inline(always)]
pub(super) fn round_product<T: Target>(x: f64, factor: f64) -> Whole {
    let shifted = T::mul_add(x, factor, ROUNDER);
    Whole { value: shifted - ROUNDER, bits: shifted.to_bits() }
}

/// `x`, negated if the top bit of `bits` is set.
#[inline(always)]
pub(super) fn flip_sign(x: f64, bits: u64) -> f64 {
    f64::from_bits(x.to_bits() ^ (bits & SIGN_BIT))
}

/// `result` if the kernel covers the row, and otherwise the NaN that asks for the scalar function.
#[inline(always)]
pub(super) fn only_if(covered: bool, result: f64) -> f64 {
    // All ones is a NaN, so this takes an `or` with the comparison's mask in place of a blend.
    f64::from_bits(result.to_bits() | if covered { 0 } else { u64::MAX })
}

/// The polynomial at `x`, from at least three coefficients with the lowest power first.
///
/// The even and odd powers form two chains that run side by side. The constant term comes last, so
/// that only one rounding is of the size of the result.
#[inline(always)]
pub(super) fn polynomial<T: Target, const N: usize>(x: f64, coefficients: &[f64; N]) -> f64 {
    let square = x * x;
    let (mut higher, mut lower) = (coefficients[N - 1], coefficients[N - 2]);
    let mut power = N - 2;
    while power > 1 {
        power -= 1;
        (higher, lower) = (lower, T::mul_add(higher, square, coefficients[power]));
    }
    T::mul_add(T::mul_add(higher, x, lower), x, coefficients[0])
}
