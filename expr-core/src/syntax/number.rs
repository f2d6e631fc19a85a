//! Number literals, correctly rounded whatever the locale.

use alloc::string::String;

use super::token::TokenKind;
use crate::dialect::Table;
use crate::span::Span;
use crate::{Error, ErrorKind};

/// Reads the number at `start`, and gives its length.
#[inline]
pub fn scan(
    source: &str,
    start: usize,
    table: &Table,
    point: u8,
) -> Result<(TokenKind, usize), Error> {
    let bytes = &source.as_bytes()[start..];
    let digits = |from: usize, radix: u32| {
        let is_digit =
            |at: usize| bytes.get(at).is_some_and(|&byte| char::from(byte).is_digit(radix));
        let is_separator = |at: usize| {
            table.digit_separators && at > from && bytes.get(at) == Some(&b'_') && is_digit(at + 1)
        };
        (from..bytes.len()).find(|&at| !is_digit(at) && !is_separator(at)).unwrap_or(bytes.len())
    };

    let radix = match bytes {
        [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit() => 16,
        [b'0', b'b' | b'B', b'0' | b'1', ..] if table.binary_numbers => 2,
        _ => 10,
    };
    let mut end = digits(if radix == 10 { 0 } else { 2 }, radix);
    let kind = if radix == 10 {
        let whole_end = end;
        if bytes.get(end) == Some(&point) {
            end = digits(end + 1, 10);
        }
        match bytes[end..] {
            [b'e' | b'E', b'0'..=b'9', ..] => end = digits(end + 1, 10),
            [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end = digits(end + 2, 10),
            _ => {}
        }
        decimal(&source[start..start + end], end == whole_end)
    } else {
        power_of_two(&bytes[2..end], radix)
    };

    // A second point, or a digit that the base lacks.
    let is_stray = |byte: &u8| byte.is_ascii_digit() || *byte == b'.' || *byte == point;
    match bytes[end..].iter().take_while(|byte| is_stray(byte)).count() {
        0 => Ok((kind, end)),
        extra => Err(malformed(Span::new(start, start + end + extra), point)),
    }
}

#[cold]
fn malformed(span: Span, point: u8) -> Error {
    let error = Error::new(ErrorKind::InvalidNumber).at(span);
    if point == b',' {
        error.with_hint("write a number as `1234,5`, and separate arguments with `;`")
    } else {
        error
    }
}

#[inline]
fn decimal(text: &str, is_whole: bool) -> TokenKind {
    if is_whole && let Ok(whole) = text.parse() {
        return TokenKind::Whole(whole);
    }
    if let Ok(float) = text.parse() {
        return TokenKind::Float(float);
    }
    let plain: String =
        text.chars().filter(|&c| c != '_').map(|c| if c == ',' { '.' } else { c }).collect();
    plain
        .parse()
        .map_or_else(|_| TokenKind::Float(plain.parse().unwrap_or(f64::NAN)), TokenKind::Whole)
}

fn power_of_two(digits: &[u8], radix: u32) -> TokenKind {
    let (mut leading, mut scale) = (0_u128, 1.0);
    for digit in digits.iter().filter_map(|&byte| char::from(byte).to_digit(radix)) {
        if leading >> 120 == 0 {
            leading = leading * u128::from(radix) + u128::from(digit);
        } else {
            // Further digits can only break a tie.
            leading |= u128::from(digit != 0);
            scale *= f64::from(radix);
        }
    }
    i64::try_from(leading).map_or(TokenKind::Float(leading as f64 * scale), TokenKind::Whole)
}
