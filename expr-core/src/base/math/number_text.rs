//! Floats as decimal digits, without an allocator.

use core::fmt::{self, Write};

use super::Real;

/// How a dialect turns a value into text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextStyle {
    /// `1e21`, `inf`, `nan`, `[1, 2]`: text that the standard dialect reads back.
    Standard,
    /// `1e+21`, `Infinity`, `NaN`, `1,2`.
    JavaScript,
    /// `1000000000000000000000`, `inf`, `NaN`, `(1, 2)`.
    Rust,
}

/// Writes the shortest text that reads back as `x`.
pub fn write_float<R: Real>(out: &mut dyn Write, x: R, style: TextStyle) -> fmt::Result {
    let size = x.abs();
    match style {
        TextStyle::Standard if x.is_nan() => out.write_str("nan"),
        TextStyle::JavaScript if x == R::ZERO => out.write_str("0"),
        TextStyle::JavaScript if size == R::INFINITY => {
            out.write_str(if x < R::ZERO { "-Infinity" } else { "Infinity" })
        }
        TextStyle::JavaScript if size >= R::of(1e21) => {
            let text = Buffer::of(format_args!("{x:e}"));
            let (digits, exponent) = text.as_str().split_once('e').unwrap_or_default();
            write!(out, "{digits}e+{exponent}")
        }
        TextStyle::Standard | TextStyle::JavaScript
            if size >= R::of(1e21) || (size < R::of(1e-6) && x != R::ZERO) =>
        {
            write!(out, "{x:e}")
        }
        _ => write!(out, "{x}"),
    }
}

/// The number `digits × 10^exponent`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Decimal {
    digits: u64,
    exponent: i32,
}

impl Decimal {
    /// The shortest decimal that reads back as `size`, which is finite and not negative.
    pub fn of<R: Real>(size: R) -> Self {
        let text = Buffer::of(format_args!("{size:e}"));
        let (mantissa, exponent) = text.as_str().split_once('e').unwrap_or_default();
        let mut decimal = Self { digits: 0, exponent: exponent.parse().unwrap_or(0) + 1 };
        for digit in mantissa.bytes().filter(u8::is_ascii_digit) {
            decimal.digits = decimal.digits * 10 + u64::from(digit - b'0');
            decimal.exponent -= 1;
        }
        decimal
    }

    pub fn rounded(self, places: i32, half_grows: bool) -> Self {
        let Ok(dropped @ 1..) = u32::try_from(-places - self.exponent) else {
            return self;
        };
        let digits = 10_u64.checked_pow(dropped).map_or(0, |unit| {
            let twice_rest = self.digits % unit * 2;
            self.digits / unit + u64::from(twice_rest > unit || (twice_rest == unit && half_grows))
        });
        Self { digits, exponent: -places }
    }

    pub fn to_real<R: Real>(self) -> R {
        let text = Buffer::of(format_args!("{}e{}", self.digits, self.exponent));
        text.as_str().parse().unwrap_or(R::NAN)
    }
}

/// Room for any float in scientific notation.
struct Buffer {
    bytes: [u8; 32],
    length: usize,
}

impl Buffer {
    fn of(text: fmt::Arguments<'_>) -> Self {
        let mut buffer = Self { bytes: [0; 32], length: 0 };
        let outcome = buffer.write_fmt(text);
        debug_assert!(outcome.is_ok(), "a float has at most 17 digits");
        buffer
    }

    fn as_str(&self) -> &str {
        core::str::from_utf8(&self.bytes[..self.length]).unwrap_or_default()
    }
}

impl Write for Buffer {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let end = self.length + text.len();
        self.bytes.get_mut(self.length..end).ok_or(fmt::Error)?.copy_from_slice(text.as_bytes());
        self.length = end;
        Ok(())
    }
}
