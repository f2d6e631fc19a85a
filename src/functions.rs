//! Built-ins of floats, as Rust functions.
//!
//! Where a macro takes names from its scope, the scope's `lerp` wins over the built-in, so import
//! the built-in from here, or give the macro a `capture(…)` list.
//! They can also be registered with a parser whose dialect lacks them.
//!
//! ```
//! use expr::functions::lerp;
//!
//! let (from, to) = (10.0, 20.0);
//! assert_eq!(expr::expr!(|t| "lerp(from, to, t)")(0.25), 12.5);
//! ```

use expr_core::math;
pub use expr_core::math::exported::*;

/// 1 or -1 by the sign bit, as [`f64::signum`].
#[inline]
#[must_use]
pub fn signum(x: f64) -> f64 {
    math::signum(x)
}

/// The bit of `n` at an index from 0 to 63, or NaN where a formula would fault.
#[must_use]
pub fn bit(n: f64, index: f64) -> f64 {
    math::bit(n, index).unwrap_or(f64::NAN)
}

/// The low bits of `n` in two's complement, or NaN where a formula would fault.
#[must_use]
pub fn signed(n: f64, bits: f64) -> f64 {
    math::signed(n, bits).unwrap_or(f64::NAN)
}

/// The middle number, or the mean of the middle two; NaN if there are none.
#[must_use]
pub fn median(numbers: &[f64]) -> f64 {
    math::median(numbers.iter().copied()).unwrap_or(f64::NAN)
}

/// The standard deviation of a sample; NaN if there are fewer than two numbers.
#[must_use]
pub fn stdev(numbers: &[f64]) -> f64 {
    math::stdev(numbers.iter().copied()).unwrap_or(f64::NAN)
}
