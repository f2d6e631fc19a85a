//! Sorting, with one copy of its code.
//!
//! Each use of the standard `sort` for another type or order adds 7 KB to every user's binary, and
//! to the time of their build. So everything sorts through these, which are all stable.

use alloc::vec::Vec;
use core::cmp::Ordering;

/// The positions up to `length`, in order.
pub fn sorted_positions(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..length).collect();
    positions.sort_by(|&a, &b| compare(a, b));
    positions
}

pub fn sort<T: Ord>(items: &mut [T]) {
    sort_by(items, &T::cmp);
}

pub fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    sort_by(items, &|a, b| key(a).cmp(&key(b)));
}

pub fn sort_by<T>(items: &mut [T], compare: &dyn Fn(&T, &T) -> Ordering) {
    if items.len() > 1 {
        let order = sorted_positions(items.len(), &|a, b| compare(&items[a], &items[b]));
        permute(order, &mut |a, b| items.swap(a, b));
    }
}

/// Brings the item at `order[n]` to `n`, by following each cycle once.
fn permute(mut order: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..order.len() {
        let mut at = start;
        while order[at] != start {
            let from = core::mem::replace(&mut order[at], at);
            if from == at {
                break;
            }
            swap(at, from);
            at = from;
        }
        order[at] = at;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_standard_stable_sort() {
        for (length, factor) in (0..40).flat_map(|length| (1..23).map(move |n| (length, n))) {
            let mut items: Vec<_> = (0..length).map(|n| (n * factor % 23, n)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            sort_by_key(&mut items, |item| item.0);
            assert_eq!(items, expected);
        }
    }
}
