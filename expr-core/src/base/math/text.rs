//! Operations that read strings. Positions count characters.

use super::{Checked, Real};
use crate::FaultKind::{IndexOutOfRange, NotANumber};

#[inline]
pub fn text_length(text: &str) -> i64 {
    text.chars().count() as i64
}

#[inline]
pub fn text_equal(a: &str, b: &str) -> bool {
    a == b
}

/// -1, 0 or 1, by code point.
#[inline]
pub fn text_order(a: &str, b: &str) -> i64 {
    a.cmp(b) as i64
}

/// Where `part` first starts, or -1.
pub fn text_position(text: &str, part: &str) -> i64 {
    text.find(part).map_or(-1, |offset| text_length(&text[..offset]))
}

/// The characters from `from` up to `to`, or to the end.
pub fn text_range(text: &str, from: i64, to: Option<i64>) -> Checked<&str> {
    let offset = |position: i64| {
        let mut offsets = text.char_indices().map(|(offset, _)| offset).chain([text.len()]);
        offsets.nth(usize::try_from(position).ok()?)
    };
    let end = to.map_or(Some(text.len()), offset);
    offset(from).zip(end).and_then(|(start, end)| text.get(start..end)).ok_or(IndexOutOfRange)
}

#[inline]
pub fn starts_with(text: &str, start: &str) -> bool {
    text.starts_with(start)
}

#[inline]
pub fn ends_with(text: &str, end: &str) -> bool {
    text.ends_with(end)
}

/// A decimal number, with an optional sign and space around it.
pub fn parse_number<R: Real>(text: &str) -> Checked<R> {
    let text = text.trim();
    // Rust would also read `inf` and `nan`, which in data are more often words.
    let has_digits = text.bytes().any(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|_| has_digits).ok_or(NotANumber)
}

#[inline]
pub fn text_contains(text: &str, part: &str) -> bool {
    text.contains(part)
}
