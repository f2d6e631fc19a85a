//! Positions in lists.

use super::Checked;
use crate::FaultKind::IndexOutOfRange;

/// `index`, if a list of `length` items has it.
#[inline]
pub const fn int_bounded_index(index: i64, length: i64) -> Checked<i64> {
    if 0 <= index && index < length { Ok(index) } else { Err(IndexOutOfRange) }
}

#[inline]
pub const fn slice_length<T>(items: &[T]) -> i64 {
    items.len() as i64
}
