//! The two float types, and the functions that come from the platform's maths library.

use core::fmt::{Display, LowerExp};
use core::ops::{Add, Div, Mul, Neg, Rem, Sub};
use core::str::FromStr;

macro_rules! platform {
    (
        exported { $($name:ident => $f64:ident $f32:ident,)* }
        wrapped { $($inner:ident($($argument:ident)?) => $inner_f64:ident $inner_f32:ident,)* }
    ) => {
        /// `f64` or `f32`.
        pub trait Real:
            Copy
            + PartialOrd
            + Add<Output = Self>
            + Sub<Output = Self>
            + Mul<Output = Self>
            + Div<Output = Self>
            + Rem<Output = Self>
            + Neg<Output = Self>
            + Display
            + LowerExp
            + FromStr
        {
            const ZERO: Self;
            const ONE: Self;
            const NAN: Self;
            const INFINITY: Self;
            const MANTISSA_DIGITS: u32;
            fn of(value: f64) -> Self;
            fn of_int(value: i64) -> Self;
            fn wide(self) -> f64;
            fn is_nan(self) -> bool;
            fn is_finite(self) -> bool;
            fn is_normal(self) -> bool;
            $(#[must_use] fn $name(self) -> Self;)*
            $(#[must_use] fn $inner(self $(, $argument: Self)?) -> Self;)*
        }

        platform!(@implement f64, $($name() => $f64,)* $($inner($($argument)?) => $inner_f64,)*);
        platform!(@implement f32, $($name() => $f32,)* $($inner($($argument)?) => $inner_f32,)*);

        $(#[inline] pub fn $name<R: Real>(x: R) -> R { x.$name() })*
    };
    (@implement $float:ident, $($name:ident($($argument:ident)?) => $libm:ident,)*) => {
        #[allow(clippy::cast_lossless, reason = "one body serves both widths")]
        impl Real for $float {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const NAN: Self = $float::NAN;
            const INFINITY: Self = $float::INFINITY;
            const MANTISSA_DIGITS: u32 = $float::MANTISSA_DIGITS;
            #[inline] fn of(value: f64) -> Self { value as Self }
            #[inline] fn of_int(value: i64) -> Self { value as Self }
            #[inline] fn wide(self) -> f64 { self as f64 }
            #[inline] fn is_nan(self) -> bool { $float::is_nan(self) }
            #[inline] fn is_finite(self) -> bool { $float::is_finite(self) }
            #[inline] fn is_normal(self) -> bool { $float::is_normal(self) }
            $(
                #[inline]
                fn $name(self $(, $argument: Self)?) -> Self {
                    #[cfg(any(feature = "std", not(feature = "libm")))]
                    return $float::$name(self $(, $argument)?);
                    #[cfg(not(any(feature = "std", not(feature = "libm"))))]
                    return libm::$libm(self $(, $argument)?);
                }
            )*
        }
    };
}

platform! {
    exported {
        abs => fabs fabsf,
        acos => acos acosf,
        asin => asin asinf,
        atan => atan atanf,
        cbrt => cbrt cbrtf,
        ceil => ceil ceilf,
        cos => cos cosf,
        cosh => cosh coshf,
        exp => exp expf,
        exp_m1 => expm1 expm1f,
        floor => floor floorf,
        ln => log logf,
        ln_1p => log1p log1pf,
        log10 => log10 log10f,
        log2 => log2 log2f,
        round => round roundf,
        sin => sin sinf,
        sinh => sinh sinhf,
        sqrt => sqrt sqrtf,
        tan => tan tanf,
        tanh => tanh tanhf,
        trunc => trunc truncf,
    }
    wrapped {
        atan2(x) => atan2 atan2f,
        copysign(sign) => copysign copysignf,
        exp2() => exp2 exp2f,
        hypot(other) => hypot hypotf,
        powf(exponent) => pow powf,
    }
}
