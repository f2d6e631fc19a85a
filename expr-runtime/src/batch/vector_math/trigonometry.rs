//! `sin`, `cos` and `tan`, from `|x| = k π/2 + r` with `|r| <= π/4`.

use core::f64::consts::FRAC_2_PI;

use super::coefficients::{COS, HALF_PI_PARTS, HALF_PI_SHORT_PARTS, SIN, TAN};
use super::float::{flip_sign, only_if, polynomial, round_product};
use crate::batch::simd::Target;

// An f64 can be as near as 2^-61 to a multiple of π/2, so the reduction must be right to 2^-114.
/// 2^40: as far as the 159 bits of [`HALF_PI_PARTS`] are used.
const LARGEST_FUSED: f64 = 1_099_511_627_776.0;
/// 2^22: as far as `k` times each of the first three [`HALF_PI_SHORT_PARTS`] is exact.
const LARGEST_UNFUSED: f64 = 4_194_304.0;

#[inline(always)]
pub(super) fn sin<T: Target>(x: f64) -> f64 {
    let (quadrant, r) = reduce::<T>(x);
    only_if(is_covered::<T>(x), flip_sign(sin_in_quadrant::<T>(quadrant, r), x.to_bits()))
}

#[inline(always)]
pub(super) fn cos<T: Target>(x: f64) -> f64 {
    let (quadrant, r) = reduce::<T>(x);
    only_if(is_covered::<T>(x), sin_in_quadrant::<T>(quadrant.wrapping_add(1), r))
}

#[inline(always)]
pub(super) fn tan<T: Target>(x: f64) -> f64 {
    let (quadrant, r) = reduce::<T>(x);
    let z = r * r;
    let tan = T::mul_add(r * z, polynomial::<T, _>(z, &TAN), r);
    let result = if quadrant & 1 == 0 { tan } else { -1.0 / tan };
    only_if(is_covered::<T>(x), flip_sign(result, x.to_bits()))
}

#[inline(always)]
fn is_covered<T: Target>(x: f64) -> bool {
    x.abs() <= if T::FUSED { LARGEST_FUSED } else { LARGEST_UNFUSED }
}

/// The low bits of `k`, and `r`. The first 53 bits of π/2 come off without any rounding.
#[inline(always)]
fn reduce<T: Target>(x: f64) -> (u64, f64) {
    let k = round_product::<T>(x.abs(), FRAC_2_PI);
    let parts: &[f64] = if T::FUSED { &HALF_PI_PARTS } else { &HALF_PI_SHORT_PARTS };
    let mut r = x.abs();
    for part in parts {
        r = T::mul_add(k.value, -*part, r);
    }
    (k.bits, r)
}

/// `sin(quadrant π/2 + r)`. One polynomial over half a turn would be a little faster, but could
/// exceed 1 and miss `cos(0) = 1`.
#[inline(always)]
fn sin_in_quadrant<T: Target>(quadrant: u64, r: f64) -> f64 {
    let z = r * r;
    let sin = T::mul_add(r * z, polynomial::<T, _>(z, &SIN), r);
    let cos = T::mul_add(z, polynomial::<T, _>(z, &COS), 1.0);
    flip_sign(if quadrant & 1 == 0 { sin } else { cos }, quadrant << 62)
}
