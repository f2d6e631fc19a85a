//! Float arithmetic, powers, angles and comparisons.

use core::f64::consts::LN_2;
use core::hint::black_box;

use super::{Real, bool_to_float, square, truth};

macro_rules! operators {
    ($($name:ident $operator:tt $result:ty;)*) => {$(
        #[inline]
        pub fn $name<R: Real>(a: R, b: R) -> $result { a $operator b }
    )*};
}

operators! {
    add + R;
    subtract - R;
    multiply * R;
    divide / R;
    remainder % R;
    equal == bool;
    not_equal != bool;
    less < bool;
    less_or_equal <= bool;
    greater > bool;
    greater_or_equal >= bool;
}

#[inline]
pub fn negate<R: Real>(x: R) -> R {
    -x
}

#[inline]
pub fn identity<R: Real>(x: R) -> R {
    x
}

/// An int where a float is wanted.
#[inline]
pub fn widen<R: Real>(n: i64) -> R {
    R::of_int(n)
}

/// The exponent, if `power` takes it by repeated multiplication.
#[inline]
pub fn small_whole_exponent<R: Real>(exponent: R) -> Option<i32> {
    // Such a number has three significant bits, and testing the rest is cheaper than the cast.
    if exponent.wide().to_bits() << 14 != 0 {
        return None;
    }
    let whole = exponent.wide() as i32;
    (whole.unsigned_abs() <= 8 && f64::from(whole) == exponent.wide()).then_some(whole)
}

/// `base` to the power `exponent`, or `None` for the power 0. The optimiser runs this on
/// instructions, so that it multiplies in the order that `power` does.
#[inline]
pub fn square_and_multiply<T: Copy>(
    mut base: T,
    mut exponent: u32,
    mut multiply: impl FnMut(T, T) -> T,
) -> Option<T> {
    let mut product = None;
    loop {
        if exponent & 1 == 1 {
            product = Some(product.map_or(base, |product| multiply(product, base)));
        }
        exponent >>= 1;
        if exponent == 0 {
            return product;
        }
        base = multiply(base, base);
    }
}

#[inline]
pub fn power<R: Real>(base: R, exponent: R) -> R {
    let Some(whole) = small_whole_exponent(exponent) else {
        return general_power(base, exponent);
    };
    let product = square_and_multiply(base, whole.unsigned_abs(), multiply).unwrap_or(R::ONE);
    if whole < 0 { R::ONE / product } else { product }
}

/// Hidden from LLVM, which rewrites `powf` with a constant operand and so changes its result.
#[inline]
pub fn general_power<R: Real>(base: R, exponent: R) -> R {
    black_box(R::powf as fn(R, R) -> R)(base, exponent)
}

/// [`general_power`] for an engine that reads both operands at run time, with nothing to hide.
#[inline]
pub fn loaded_power<R: Real>(base: R, exponent: R) -> R {
    base.powf(exponent)
}

/// Hidden from LLVM, which folds `exp2` of a constant through `pow`.
#[inline]
pub fn exp2<R: Real>(x: R) -> R {
    black_box(R::exp2 as fn(R) -> R)(x)
}

/// Exact where `x` is a whole power of the base, which the ratio of logarithms is not.
#[inline]
pub fn log<R: Real>(x: R, base: R) -> R {
    let estimate = if base == R::of(10.0) {
        x.log10()
    } else if base == R::of(2.0) {
        x.log2()
    } else {
        log_ratio(x, base)
    };
    let whole = estimate.round();
    // A few rounding errors, in either float type. The powers are only computed within this.
    let is_near = (estimate - whole).abs() < whole.abs() * R::of(1e-6);
    let is_power = || power(base, whole) == x || general_power(base, whole) == x;
    if is_near && is_power() { whole } else { estimate }
}

#[inline]
pub fn log_ratio<R: Real>(x: R, base: R) -> R {
    x.ln() / base.ln()
}

#[inline]
pub fn hypot<R: Real>(a: R, b: R) -> R {
    a.hypot(b)
}

#[inline]
pub fn atan2<R: Real>(y: R, x: R) -> R {
    y.atan2(x)
}

#[inline]
pub fn cot<R: Real>(x: R) -> R {
    R::ONE / x.tan()
}

/// Past this, `x² ± 1` rounds to `x²`, which may overflow.
const HUGE: f64 = 1e9;

pub fn asinh<R: Real>(x: R) -> R {
    let size = x.abs();
    let result = if size > R::of(HUGE) {
        size.ln() + R::of(LN_2)
    } else {
        (size + square(size) / (R::ONE + (R::ONE + square(size)).sqrt())).ln_1p()
    };
    result.copysign(x)
}

pub fn acosh<R: Real>(x: R) -> R {
    let excess = x - R::ONE;
    if x > R::of(HUGE) {
        x.ln() + R::of(LN_2)
    } else if x >= R::ONE {
        (excess + (excess * (x + R::ONE)).sqrt()).ln_1p()
    } else {
        R::NAN
    }
}

pub fn atanh<R: Real>(x: R) -> R {
    let size = x.abs();
    (R::of(0.5) * ((size + size) / (R::ONE - size)).ln_1p()).copysign(x)
}

/// The floor of the exact quotient, so that it agrees with `modulo`. The float `0.1` is a little
/// over a tenth: `1 / 0.1` rounds up to 10, but it goes into 1 only 9 times.
#[inline]
pub fn floor_divide<R: Real>(a: R, b: R) -> R {
    let quotient = a / b;
    let floor = quotient.floor();
    if floor != quotient || !quotient.is_finite() {
        return floor;
    }
    let rest = a % b;
    if rest == R::ZERO {
        return floor;
    }
    let truncated = ((a - rest) / b).round();
    if (rest < R::ZERO) == (b < R::ZERO) {
        truncated.copysign(quotient)
    } else {
        truncated - R::ONE
    }
}

#[inline]
pub fn is_even<R: Real>(x: R) -> bool {
    x.trunc() % R::of(2.0) == R::ZERO
}

#[inline]
pub fn is_odd<R: Real>(x: R) -> bool {
    x.trunc().abs() % R::of(2.0) == R::ONE
}

#[inline]
fn flag_if_finite<R: Real>(x: R, flag: bool) -> R {
    if x.is_finite() { bool_to_float(flag) } else { R::NAN }
}

#[inline]
pub fn is_even_or_nan<R: Real>(x: R) -> R {
    flag_if_finite(x, is_even(x))
}

#[inline]
pub fn is_odd_or_nan<R: Real>(x: R) -> R {
    flag_if_finite(x, is_odd(x))
}

#[inline]
pub fn not_or_nan<R: Real>(x: R) -> R {
    flag_if_finite(x, !truth(x))
}
