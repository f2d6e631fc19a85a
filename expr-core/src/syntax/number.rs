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
        _ if table.si_suffixes => 10,
        [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit() => 16,
        [b'0', b'x' | b'X', mark, digit, ..]
            if table.hex_floats && *mark == point && digit.is_ascii_hexdigit() =>
        {
            16
        }
        [b'0', b'o' | b'O', b'0'..=b'7', ..] if table.octal_numbers => 8,
        [b'0', b'b' | b'B', b'0' | b'1', ..] if table.binary_numbers => 2,
        _ => 10,
    };
    let mut end = digits(if radix == 10 { 0 } else { 2 }, radix);
    let kind = if radix == 10 {
        let whole_end = end;
        if bytes.get(end) == Some(&point) {
            end = digits(end + 1, 10);
        }
        if let Some((suffix, exponent)) =
            si_suffix(&source[start + end..]).filter(|_| table.si_suffixes)
        {
            // As an exponent, it is rounded with the digits: `1.005k` is 1005.
            let text = alloc::format!("{}e{exponent}", &source[start..start + end]);
            return Ok((decimal(&text, false), end + suffix.len_utf8()));
        }
        match bytes[end..] {
            [b'e' | b'E', b'0'..=b'9', ..] => end = digits(end + 1, 10),
            [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end = digits(end + 2, 10),
            _ => {}
        }
        decimal(&source[start..start + end], end == whole_end)
    } else if radix == 16 && table.hex_floats {
        let (float, length) = hex_float(bytes, end, point);
        end = length;
        TokenKind::Float(float)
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

/// The suffix that the text starts with, if it does not go on as a name, and its power of ten.
fn si_suffix(text: &str) -> Option<(char, i8)> {
    let mut characters = text.chars();
    let suffix = characters.next()?;
    let exponent = match suffix {
        'p' => -12,
        'n' => -9,
        'u' | 'µ' | 'μ' => -6,
        'm' => -3,
        'k' | 'K' => 3,
        'M' => 6,
        'G' => 9,
        'T' => 12,
        _ => return None,
    };
    characters
        .next()
        .is_none_or(|next| !next.is_alphanumeric() && next != '_')
        .then_some((suffix, exponent))
}

/// Reads a number of at most 19 digits that has no exponent, base or separator.
#[inline]
pub fn scan_short(bytes: &[u8], point: u8, si_suffixes: bool) -> Option<(TokenKind, usize)> {
    const MOST_DIGITS: usize = 19;
    let (mut digits, mut length) = (0, 0);
    add_digits(bytes, &mut length, &mut digits);
    let whole_length = length;
    let has_point = bytes.get(length) == Some(&point);
    if has_point {
        length += 1;
        while let Some(eight) = bytes.get(length..).and_then(eight_digits) {
            (digits, length) = (digits.wrapping_mul(100_000_000).wrapping_add(eight), length + 8);
        }
        add_digits(bytes, &mut length, &mut digits);
    }
    let goes_on = |&byte: &u8| {
        byte == point
            || byte.is_ascii_alphabetic()
            || matches!(byte, b'.' | b'_')
            || (si_suffixes && !byte.is_ascii())
    };
    if length - usize::from(has_point) > MOST_DIGITS || bytes.get(length).is_some_and(goes_on) {
        return None;
    }
    let kind = if has_point {
        TokenKind::Float(over_power_of_ten(digits, length - whole_length - 1))
    } else {
        TokenKind::Whole(digits.try_into().ok()?)
    };
    Some((kind, length))
}

#[inline]
fn add_digits(bytes: &[u8], at: &mut usize, number: &mut u64) {
    while let Some(byte @ b'0'..=b'9') = bytes.get(*at) {
        *number = number.wrapping_mul(10).wrapping_add(u64::from(byte - b'0'));
        *at += 1;
    }
}

/// The value of the first eight bytes, if all are digits.
#[inline]
fn eight_digits(bytes: &[u8]) -> Option<u64> {
    const EACH_BYTE: u64 = u64::MAX / 0xFF;
    let ones = u64::from_le_bytes(*bytes.first_chunk()?) ^ (EACH_BYTE * u64::from(b'0'));
    // Adding 118 sets the top bit of a byte that is past 9.
    if (ones | ones.wrapping_add(EACH_BYTE * 118)) & (EACH_BYTE * 0x80) != 0 {
        return None;
    }
    // Neighbours are joined three times: digits to pairs, to fours, to eight.
    let pairs = (ones * 10 + (ones >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    Some((fours & 0xFFFF) * 10_000 + (fours >> 32))
}

/// `digits / 10^places`, correctly rounded, for at most 18 places.
#[inline]
fn over_power_of_ten(digits: u64, places: usize) -> f64 {
    const POWERS: [i64; 19] = {
        let (mut powers, mut at) = ([1; 19], 1);
        while at < powers.len() {
            powers[at] = powers[at - 1] * 10;
            at += 1;
        }
        powers
    };
    let power = POWERS[places];
    if digits >> f64::MANTISSA_DIGITS == 0 {
        // Both are exact as floats, so only the division rounds.
        return digits as i64 as f64 / power as f64;
    } else if places == 0 {
        return digits as f64;
    }
    // The quotient gets 62 or 63 bits. Its last one records any remainder, which breaks a tie.
    let shift = 62 + digits.leading_zeros() - power.leading_zeros();
    let (numerator, power) = (u128::from(digits) << shift, power as u128);
    let quotient = (numerator / power) as i64;
    let is_inexact = quotient as u128 * power != numerator;
    (quotient | i64::from(is_inexact)) as f64 * f64::from_bits(u64::from(1023 - shift) << 52)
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
    let (leading, dropped_bits) = leading_bits(digits, radix);
    i64::try_from(leading)
        .map_or_else(|_| TokenKind::Float(scaled(leading, dropped_bits)), TokenKind::Whole)
}

/// Reads the `0x1.8p-3` whose whole digits stop at `whole_end`, and gives its length.
#[cold]
fn hex_float(bytes: &[u8], whole_end: usize, point: u8) -> (f64, usize) {
    let run = |from: usize, is_digit: fn(&u8) -> bool| {
        from + bytes[from..].iter().take_while(|byte| is_digit(byte)).count()
    };
    let has_point = bytes.get(whole_end) == Some(&point);
    let digits_end = if has_point { run(whole_end + 1, u8::is_ascii_hexdigit) } else { whole_end };
    let end = match bytes[digits_end..] {
        [b'p' | b'P', b'0'..=b'9', ..] | [b'p' | b'P', b'+' | b'-', b'0'..=b'9', ..] => {
            run(digits_end + 2, u8::is_ascii_digit)
        }
        _ => digits_end,
    };
    let size = bytes[digits_end..end].iter().filter_map(|&byte| char::from(byte).to_digit(10));
    let size =
        i64::from(size.fold(0_u32, |size, digit| size.saturating_mul(10).saturating_add(digit)));
    let mut exponent = if bytes[digits_end..end].contains(&b'-') { -size } else { size };
    exponent -= 4 * (digits_end - whole_end).saturating_sub(1) as i64;
    let (leading, dropped_bits) = leading_bits(&bytes[2..digits_end], 16);
    (scaled(leading, exponent + dropped_bits), end)
}

/// The first 120 or more bits of the digits, and how many follow them.
fn leading_bits(digits: &[u8], radix: u32) -> (u128, i64) {
    let (mut leading, mut dropped_bits) = (0_u128, 0);
    for digit in digits.iter().filter_map(|&byte| char::from(byte).to_digit(radix)) {
        if leading >> 120 == 0 {
            leading = leading * u128::from(radix) + u128::from(digit);
        } else {
            // Further digits can only break a tie.
            leading |= u128::from(digit != 0);
            dropped_bits += i64::from(radix.ilog2());
        }
    }
    (leading, dropped_bits)
}

/// `bits` times two to the `exponent`, rounded once even where the result is subnormal.
fn scaled(mut bits: u128, mut exponent: i64) -> f64 {
    const LEAST_EXPONENT: i64 = -1074;
    // Two bits below the least that a float can hold are enough to settle the rounding.
    let excess = LEAST_EXPONENT - 2 - exponent;
    if excess > 0 {
        let shift = excess.min(127);
        bits = bits >> shift | u128::from(bits & ((1 << shift) - 1) != 0);
        exponent += excess;
    }
    // Converting would round a first time, so round to the least exponent before it.
    if exponent < LEAST_EXPONENT && bits >> (LEAST_EXPONENT - exponent) < 1 << 53 {
        let shift = LEAST_EXPONENT - exponent;
        bits = (bits + (1 << (shift - 1)) - 1 + (bits >> shift & 1)) >> shift;
        exponent = LEAST_EXPONENT;
    }
    // In two steps, since the whole factor need not be a normal float.
    let factor = |power: i64| f64::from_bits(((power.min(1023) + 1023) as u64) << 52);
    bits as f64 * factor(exponent / 2) * factor(exponent - exponent / 2)
}
