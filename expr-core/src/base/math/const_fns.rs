//! The float functions that `const` Rust can compute.
//!
//! A generic function cannot be `const`, so each body is compiled three times: once generic, and
//! once in each of `const_f64` and `const_f32`, which the macros call.

use core::f64::consts::PI;

use super::{Checked, Real};
use crate::FaultKind::{DivisionByZero, IndexOutOfRange, NotFinite, NotWhole, OutOfRange};

macro_rules! const_functions {
    ($($(#[$note:meta])* fn $name:ident $parameters:tt -> $result:ty $body:block)*) => {
        $($(#[$note])* #[inline] pub fn $name<R: Real> $parameters -> $result $body)*

        /// The names in `const_f64` and `const_f32`.
        pub const CONST_FUNCTIONS: &[&str] = &["abs", $(stringify!($name)),*];

        const_functions!(@module const_f64 f64 $($name $parameters $result $body)*);
        const_functions!(@module const_f32 f32 $($name $parameters $result $body)*);
    };
    (@module $module:ident $float:ident $($name:ident $parameters:tt $result:ty $body:block)*) => {
        #[allow(clippy::cast_lossless, reason = "one body serves both widths")]
        pub mod $module {
            #[allow(clippy::wildcard_imports, reason = "the bodies are written outside")]
            use super::*;

            type R = $float;

            #[inline] const fn from_f64(x: f64) -> R { x as R }
            #[inline] const fn to_f64(x: R) -> f64 { x as f64 }
            #[inline] pub const fn abs(x: R) -> R { x.abs() }
            $(#[inline] pub const fn $name $parameters -> $result $body)*
        }
    };
}

#[inline]
fn from_f64<R: Real>(x: f64) -> R {
    R::of(x)
}

#[inline]
fn to_f64<R: Real>(x: R) -> f64 {
    x.wide()
}

const_functions! {
    /// A bool where a number is wanted.
    fn bool_to_float(flag: bool) -> R {
        if flag { R::ONE } else { R::ZERO }
    }

    /// A number where a bool is wanted: neither 0 nor NaN.
    fn truth(x: R) -> bool {
        x.abs() > R::ZERO
    }

    /// What `strict` adds after an operation. `divides` says that the last operand is a divisor.
    fn check_finite(result: R, operands: &[R], divides: bool) -> Checked<()> {
        if result.is_finite() {
            return Ok(());
        }
        let mut rest = operands;
        while let [first, others @ ..] = rest {
            if !first.is_finite() {
                return Ok(());
            }
            rest = others;
        }
        match operands {
            [.., divisor] if divides && *divisor == R::ZERO => Err(DivisionByZero),
            _ => Err(NotFinite),
        }
    }

    fn square(x: R) -> R {
        x * x
    }

    fn degrees(x: R) -> R {
        let factor: R = from_f64(180.0 / PI);
        x * factor
    }

    fn radians(x: R) -> R {
        let factor: R = from_f64(PI / 180.0);
        x * factor
    }

    /// Passes NaN on, and settles `0` against `-0` by position, which `f64::min` leaves open.
    fn min(a: R, b: R) -> R {
        if a < b || a.is_nan() { a } else { b }
    }

    fn max(a: R, b: R) -> R {
        if a > b || a.is_nan() { a } else { b }
    }

    /// The remainder with the sign of the divisor.
    fn modulo(a: R, b: R) -> R {
        let rest = a % b;
        if rest == R::ZERO {
            R::ZERO.copysign(b)
        } else if (rest < R::ZERO) == (b < R::ZERO) {
            rest
        } else {
            rest + b
        }
    }

    fn sign(x: R) -> R {
        if x.abs() > R::ZERO { R::ONE.copysign(x) } else { x }
    }

    /// 1 or -1, by the sign bit.
    fn signum(x: R) -> R {
        if x.is_nan() { x } else { R::ONE.copysign(x) }
    }

    fn sign_or_zero(x: R) -> R {
        if x.abs() > R::ZERO { sign(x) } else { R::ZERO }
    }

    fn is_nan(x: R) -> bool {
        x.is_nan()
    }

    fn is_finite(x: R) -> bool {
        x.is_finite()
    }

    fn is_infinite(x: R) -> bool {
        x.abs() == R::INFINITY
    }

    fn is_normal(x: R) -> bool {
        x.is_normal()
    }

    /// `x` without its fraction.
    fn truncate_to_int(x: R) -> Checked<i64> {
        const LEAST: f64 = i64::MIN as f64;
        const BOUND: f64 = -LEAST;
        match to_f64(x) {
            x @ LEAST..BOUND => Ok(x as i64),
            _ => Err(OutOfRange),
        }
    }

    /// `x`, which must have no fraction.
    fn exact_int(x: R) -> Checked<i64> {
        match truncate_to_int(x) {
            Ok(whole) if whole as f64 == to_f64(x) => Ok(whole),
            Err(fault) if x.is_finite() => Err(fault),
            _ => Err(NotWhole),
        }
    }

    /// `x` as a position in a list or a string. One too large for an int faults as the largest
    /// int does, so it makes no difference whether that int was widened on its way here.
    fn exact_position(x: R) -> Checked<i64> {
        match exact_int(x) {
            Err(OutOfRange) => Err(IndexOutOfRange),
            other => other,
        }
    }
}
