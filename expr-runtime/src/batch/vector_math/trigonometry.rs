//! `sin`, `cos` and `tan`, from `|x| = k π/2 + r` with `|r| <= π/4`.

use core::f64::consts::FRAC_2_PI;

use super::coefficients::{COS, HALF_PI_PARTS, HALF_PI_SHORT_PARTS, SIN, TAN};
use super::float::{SIGN_BIT, flip_sign, only_if, polynomial, round_product};
use crate::batch::simd::Target;

// An f64 can be as near as 2^-61 to a multiple of π/2, so the reduction must be right to 2^-114.
/// 2^40: as far as the 159 bits of [`HALF_PI_PARTS`] are used.
const LARGEST_FUSED: f64 = 1_099_511_627_776.0;
/// 2^22: as far as `k` times each of the first three [`HALF_PI_SHORT_PARTS`] is exact.
const LARGEST_UNFUSED: f64 = 4_194_304.0;

/// `r`, and a word whose lowest two bits are the quadrant. Its top bit is set if the result must be
/// negated. The first 53 bits of π/2 come off without any rounding.
#[inline(always)]
pub(super) fn reduce<T: Target>(x: f64, is_cos: bool) -> (f64, f64) {
    let k = round_product::<T>(x.abs(), FRAC_2_PI);
    let parts: &[f64] = if T::FUSED { &HALF_PI_PARTS } else { &HALF_PI_SHORT_PARTS };
    let mut r = x.abs();
    for part in parts {
        r = T::mul_add(k.value, -*part, r);
    }
    let is_covered = x.abs() <= if T::FUSED { LARGEST_FUSED } else { LARGEST_UNFUSED };
    // The cosine is even, and is the sine a quadrant further on.
    let sign = x.to_bits() & if is_cos { 0 } else { SIGN_BIT };
    (only_if(is_covered, r), f64::from_bits(k.bits.wrapping_add(is_cos.into()) ^ sign))
}

/// One polynomial over half a turn would be a little faster, but could exceed 1 and miss
/// `cos(0) = 1`.
#[inline(always)]
pub(super) fn sin_in_quadrant<T: Target>(r: f64, quadrant: f64) -> f64 {
    let (z, quadrant) = (r * r, quadrant.to_bits());
    let sin = T::mul_add(r * z, polynomial::<T, _>(z, &SIN), r);
    let cos = T::mul_add(z, polynomial::<T, _>(z, &COS), 1.0);
    flip_sign(if quadrant & 1 == 0 { sin } else { cos }, (quadrant << 62) ^ quadrant)
}

#[inline(always)]
pub(super) fn reduced_tan<T: Target>(r: f64) -> f64 {
    let z = r * r;
    T::mul_add(r * z, polynomial::<T, _>(z, &TAN), r)
}

#[inline(always)]
pub(super) fn tan_in_quadrant(reduced_tan: f64, quadrant: f64) -> f64 {
    let quadrant = quadrant.to_bits();
    flip_sign(if quadrant & 1 == 0 { reduced_tan } else { -1.0 / reduced_tan }, quadrant)
}
