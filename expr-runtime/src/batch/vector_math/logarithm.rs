//! Logarithms, from `x = 2^k (1 + f)` and `ln(1 + f) = 2 atanh(s)` with `s = f / (2 + f)`.

use core::f64::consts::{FRAC_1_SQRT_2, LOG2_E, LOG10_E};

use super::coefficients::{LN_2_PARTS, LOG, LOG10_2_PARTS};
use super::float::{EXPONENT_BIAS, FRACTION_BITS, ROUNDER, only_if, polynomial};
use crate::batch::simd::Target;

/// A base, given by the logarithms of e and 2 to it.
#[derive(Clone, Copy)]
pub(super) struct Base {
    log_e: f64,
    /// The first part times any `k` is exact, which keeps `log2(8)` and `log10(1000)` whole.
    log_2: [f64; 2],
}

impl Base {
    pub const E: Self = Self { log_e: 1.0, log_2: LN_2_PARTS };
    pub const TWO: Self = Self { log_e: LOG2_E, log_2: [1.0, 0.0] };
    pub const TEN: Self = Self { log_e: LOG10_E, log_2: LOG10_2_PARTS };
}

/// The `s` of `x`.
#[inline(always)]
pub(super) fn quotient(x: f64) -> f64 {
    let (_, f) = reduce(x);
    f / (2.0 + f)
}

/// Takes the [`quotient`] of `x`. Covers the positive normal numbers.
#[inline(always)]
pub(super) fn log<T: Target>(x: f64, s: f64, base: Base) -> f64 {
    let (k, f) = reduce(x);
    let square = s * s;
    // 2s = f - s f, which puts the rounding error of `s` in the smaller term.
    let ln = T::mul_add(s, T::mul_add(square, polynomial::<T, _>(square, &LOG), -f), f);
    let rest = T::mul_add(ln, base.log_e, k * base.log_2[1]);
    only_if(is_positive_normal(x), T::mul_add(k, base.log_2[0], rest))
}

#[inline(always)]
pub(super) fn is_positive_normal(x: f64) -> bool {
    (f64::MIN_POSITIVE..=f64::MAX).contains(&x)
}

/// `k` and `f` such that `x = 2^k (1 + f)` exactly, with `1 + f` between `1 / √2` and `√2`.
#[inline(always)]
pub(super) fn reduce(x: f64) -> (f64, f64) {
    const LOWEST: u64 = FRAC_1_SQRT_2.to_bits();
    const FRACTION_MASK: u64 = (1 << FRACTION_BITS) - 1;
    const BIASED_ZERO: f64 = f64::from_bits(ROUNDER.to_bits() | EXPONENT_BIAS);

    // The offset carries into the exponent exactly when the significand is at least √2.
    let bits = x.to_bits().wrapping_add(1.0_f64.to_bits() - LOWEST);
    let k = f64::from_bits(ROUNDER.to_bits() | (bits >> FRACTION_BITS)) - BIASED_ZERO;
    (k, f64::from_bits((bits & FRACTION_MASK) + LOWEST) - 1.0)
}
