//! The median and the standard deviation. Both read their numbers several times in place of
//! copying them, so they need no allocator.

use super::{Checked, Real};
use crate::FaultKind::EmptyList;

/// The middle number, or the mean of the middle two. NaN is passed on.
pub fn median<R: Real>(numbers: impl Iterator<Item = R> + Clone) -> Checked<R> {
    let count = numbers.clone().count();
    if count == 0 {
        return Err(EmptyList);
    } else if numbers.clone().any(R::is_nan) {
        return Ok(R::NAN);
    }
    let keys = numbers.map(|x| sortable(x.wide().to_bits() as i64));
    let ranked = |rank| R::of(f64::from_bits(sortable(select(&keys, count, rank)) as u64));
    let upper = ranked(count / 2);
    if count % 2 == 1 {
        return Ok(upper);
    }
    let (lower, two) = (ranked(count / 2 - 1), R::of(2.0));
    Ok(if (lower + upper).is_finite() { (lower + upper) / two } else { lower / two + upper / two })
}

/// The bits of a float as an int that sorts as the float does, and back again.
fn sortable(bits: i64) -> i64 {
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

/// The key that has `rank` others before it.
fn select(keys: &(impl Iterator<Item = i64> + Clone), count: usize, mut rank: usize) -> i64 {
    const FEW: usize = 16;
    if count <= FEW {
        let is_early_enough =
            |&key: &i64| keys.clone().filter(|&other| other < key).count() <= rank;
        return keys.clone().filter(is_early_enough).max().unwrap_or_default();
    }
    // A radix selection, which finds one byte of the answer in each pass.
    let mut found = 0_u64;
    for shift in (0..64).step_by(8).rev() {
        let mut counts = [0_usize; 256];
        for key in keys.clone().map(|key| (key ^ i64::MIN) as u64 >> shift) {
            counts[key as usize % 256] += usize::from(key >> 8 == found);
        }
        let mut byte = 0;
        while rank >= counts[byte] {
            rank -= counts[byte];
            byte += 1;
        }
        found = found << 8 | byte as u64;
    }
    found as i64 ^ i64::MIN
}

/// The standard deviation of a sample, which is NaN for a sample of one.
pub fn stdev<R: Real>(numbers: impl Iterator<Item = R> + Clone) -> Checked<R> {
    let first = numbers.clone().next().ok_or(EmptyList)?;
    let count = R::of_int(numbers.clone().count() as i64);
    // Taking the first number from all of them keeps a large mean from swallowing their digits.
    let offsets = numbers.map(|x| x - first);
    let mean = offsets.clone().fold(R::ZERO, |sum, x| sum + x) / count;
    let squares = offsets.fold(R::ZERO, |sum, x| sum + (x - mean) * (x - mean));
    Ok((squares / (count - R::ONE)).sqrt())
}
