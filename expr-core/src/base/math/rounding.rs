//! Rounding to whole numbers and to decimal places.

use super::Real;
use super::number_text::Decimal;

#[inline]
pub fn fract<R: Real>(x: R) -> R {
    x - x.trunc()
}

/// Halves go towards positive infinity.
#[inline]
pub fn round_half_up<R: Real>(x: R) -> R {
    if x - x.floor() >= R::of(0.5) { x.ceil() } else { x.floor() }
}

/// Away from zero to an even number.
pub fn even<R: Real>(x: R) -> R {
    let whole = x.abs().ceil();
    let is_odd = whole % R::of(2.0) == R::ONE;
    (if is_odd { whole + R::ONE } else { whole }).copysign(x)
}

/// Away from zero to an odd number.
pub fn odd<R: Real>(x: R) -> R {
    let whole = x.abs().ceil();
    let size = if whole % R::of(2.0) == R::ZERO { whole + R::ONE } else { whole };
    if x < R::ZERO { -size } else { size }
}

/// Rounds the decimal that `x` prints as; halves go away from zero.
pub fn round_to<R: Real>(x: R, places: R) -> R {
    round_decimal(x, places, true)
}

/// Rounds the decimal that `x` prints as; halves go towards positive infinity. As in expr-eval,
/// `places` must be whole, and infinity has no places but 0.
pub fn round_to_half_up<R: Real>(x: R, places: R) -> R {
    if fract(places) != R::ZERO || (places != R::ZERO && !x.is_finite()) {
        return R::NAN;
    }
    round_decimal(x, places, x > R::ZERO)
}

fn round_decimal<R: Real>(x: R, places: R, half_grows: bool) -> R {
    if places.is_nan() {
        return R::NAN;
    }
    if !x.is_finite() {
        return x;
    }
    let places = places.wide().clamp(-400.0, 400.0) as i32;
    let size = round_by_scaling(x.abs(), places)
        .unwrap_or_else(|| Decimal::of(x.abs()).rounded(places, half_grows).to_real());
    size.copysign(x)
}

/// The quick way, for a number so far from a half that its printed digits cannot matter.
fn round_by_scaling<R: Real>(size: R, places: i32) -> Option<R> {
    // Every `u32` power of ten is exact in both float types.
    let scale = f64::from(10_u32.checked_pow(u32::try_from(places).ok()?)?);
    let scaled = size.wide() * scale;
    let doubt = scaled * 8.0 / (1_u64 << R::MANTISSA_DIGITS) as f64;
    let whole = (scaled + 0.5) as i64 as f64;
    (0.5 - Real::abs(scaled - whole) > doubt).then(|| R::of(whole) / R::of(scale))
}
