//! Operations on the `&[f64]` parameters of the macros.

use super::{Checked, Real, check_finite};
use crate::FaultKind::{EmptyList, IndexOutOfRange};

/// `index`, if a list of `length` items has it.
#[inline]
pub const fn int_bounded_index(index: i64, length: i64) -> Checked<i64> {
    if 0 <= index && index < length { Ok(index) } else { Err(IndexOutOfRange) }
}

#[inline]
pub fn slice_length<T>(items: &[T]) -> i64 {
    items.len() as i64
}

#[inline]
pub fn slice_at<R: Real>(items: &[R], index: i64) -> Checked<R> {
    Ok(items[int_bounded_index(index, slice_length(items))? as usize])
}

#[inline]
pub fn slice_position<R: Real>(items: &[R], wanted: R) -> i64 {
    items.iter().position(|&item| item == wanted).map_or(-1, |index| index as i64)
}

/// Combines the items from left to right. `empty` is the result for none, where there is one.
#[inline]
pub fn fold<R: Real>(
    items: impl IntoIterator<Item = R>,
    step: impl Fn(R, R) -> R,
    first: impl Fn(R) -> R,
    empty: Option<R>,
    strict: bool,
) -> Checked<R> {
    let mut items = items.into_iter();
    let Some(start) = items.next() else {
        return empty.ok_or(EmptyList);
    };
    items.try_fold(first(start), |so_far, item| {
        let result = step(so_far, item);
        if strict {
            check_finite(result, &[so_far, item], false)?;
        }
        Ok(result)
    })
}
