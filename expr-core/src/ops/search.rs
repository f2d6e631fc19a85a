//! Comparing, searching and sorting values.

use alloc::vec::Vec;
use core::cmp::Ordering;

use super::evaluation::TOO_DEEP;
use super::{Evaluation, Failure, ITEM_BYTES, Mismatch, Op, Rules, resolve};
use crate::Type;
use crate::math::{self, Budget, Checked};
use crate::sort::sorted_positions;
use crate::types::Types;
use crate::value::{View, same_text};

/// Values of types that cannot be compared are not equal.
pub fn equal(a: View<'_>, b: View<'_>, evaluation: &mut Evaluation) -> Checked<bool> {
    let mut comparison = Comparison { evaluation, deferred: Vec::new() };
    let mut next = Some((a, b, 0));
    while let Some((a, b, depth)) = next {
        if !comparison.is_equal(a, b, depth, Comparison::MOST_RECURSION)? {
            return Ok(false);
        }
        next = comparison.deferred.pop();
    }
    Ok(true)
}

/// Recursion allocates nothing but must stay shallow, so deeper pairs wait their turn in a list.
struct Comparison<'a, 'e> {
    evaluation: &'e mut Evaluation,
    deferred: Vec<(View<'a>, View<'a>, usize)>,
}

impl<'a> Comparison<'a, '_> {
    const MOST_RECURSION: u8 = 8;

    fn is_equal(
        &mut self,
        mut a: View<'a>,
        mut b: View<'a>,
        depth: usize,
        room: u8,
    ) -> Checked<bool> {
        let (rules, budget) = (self.evaluation.rules, &mut self.evaluation.budget);
        budget.scan(ITEM_BYTES)?;
        if let (Some(a), Some(b)) = (a.as_str(), b.as_str()) {
            return budget.scan(a.len().min(b.len())).map(|()| same_text(a, b));
        }
        let Some(count) = a.part_count() else {
            rules.coerce_view(&mut a);
            rules.coerce_view(&mut b);
            return Ok(match (a, b) {
                (View::Null, View::Null) => true,
                (View::Int(a), View::Int(b)) => a == b,
                _ => {
                    rules.comparable_with(a.type_of()).has(b.type_of())
                        && a.to_number() == b.to_number()
                }
            });
        };
        if a.type_of() != b.type_of() || b.part_count() != Some(count) {
            return Ok(false);
        } else if room == 0 {
            self.deferred.push((a, b, depth));
            return Ok(true);
        }
        // Lists that the application made as values compare at any depth.
        let is_exempt = a.type_of() == Type::List && a.is_shared_whole();
        let depth = depth + usize::from(!is_exempt);
        if depth > self.evaluation.nesting {
            return Err(TOO_DEEP);
        }
        if let (View::Record(a), View::Record(b)) = (a, b) {
            let mut outcome = Ok(true);
            a.visit(&mut |key, a| {
                outcome = self.evaluation.budget.scan(key.len()).and_then(|()| {
                    b.entry(key).map_or(Ok(false), |b| self.is_equal(a, b, depth, room - 1))
                });
                outcome == Ok(true)
            });
            return outcome;
        }
        for (first, second) in a.items().zip(b.items()) {
            if let View::Range(..) = a {
                self.evaluation.budget.step(1)?;
            }
            if !self.is_equal(first, second, depth, room - 1)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

pub fn text_order(operands: &[View<'_>], evaluation: &mut Evaluation) -> Checked<i64> {
    let [a, b] = [&operands[0], &operands[1]].map(|operand| operand.as_str().unwrap_or_default());
    evaluation.budget.scan(a.len().min(b.len()))?;
    Ok(math::text_order(a, b))
}

/// Whether the operand at `wanted` is in the other: a list, a string, or the keys of a record.
pub fn is_in(
    operands: &[View<'_>],
    wanted: usize,
    evaluation: &mut Evaluation,
) -> Result<bool, Failure> {
    let (part, whole) = (operands[wanted].as_str().unwrap_or_default(), &operands[1 - wanted]);
    if let View::Record(record) = whole {
        evaluation.budget.scan(part.len())?;
        Ok(record.entry(part).is_some())
    } else if let Some(text) = whole.as_str() {
        evaluation.budget.scan(text.len() + part.len())?;
        Ok(text.contains(part))
    } else {
        Ok(position(operands, wanted, evaluation)? >= 0)
    }
}

/// `starts_with`, `ends_with`, or a search for `part` in a string or in a list of strings. It gives
/// `None`, at no charge, for any other types.
#[inline]
pub fn search_for_text(
    op: Op,
    whole: &View<'_>,
    part: &View<'_>,
    budget: &mut Budget,
) -> Option<Checked<bool>> {
    let part = part.as_str()?;
    if let (View::List(items), Op::In | Op::Contains) = (whole, op) {
        let (mut bytes, mut is_found) = (0_usize, false);
        for index in 0..items.length() {
            let item = items.text(index)?;
            bytes = bytes.saturating_add(ITEM_BYTES + item.len().min(part.len()));
            is_found = same_text(item, part);
            if is_found {
                break;
            }
        }
        return Some(budget.scan(bytes).map(|()| is_found));
    }
    let whole = whole.as_str()?;
    let scanned = if matches!(op, Op::StartsWith | Op::EndsWith) { 0 } else { whole.len() };
    Some(budget.scan(scanned + part.len()).map(|()| holds_part(op, whole, part)))
}

/// `starts_with`, `ends_with`, or else `contains`.
#[inline]
pub fn holds_part(op: Op, whole: &str, part: &str) -> bool {
    let piece = match op {
        Op::StartsWith => whole.get(..part.len()),
        Op::EndsWith => whole.get(whole.len().wrapping_sub(part.len())..),
        _ => return contains(whole, part),
    };
    piece.is_some_and(|piece| same_text(piece, part))
}

/// `str::contains` prepares a search that is linear for any text, which takes longer than a plain
/// search of a short one.
fn contains(whole: &str, part: &str) -> bool {
    const SHORT: usize = 16;
    let (Some(&first), Some(last_start @ ..SHORT)) =
        (part.as_bytes().first(), whole.len().checked_sub(part.len()))
    else {
        return whole.len() >= part.len() && whole.contains(part);
    };
    let is_at = |start: usize| {
        whole.get(start..start + part.len()).is_some_and(|piece| same_text(piece, part))
    };
    whole.as_bytes()[..=last_start]
        .iter()
        .enumerate()
        .any(|(start, &byte)| byte == first && is_at(start))
}

/// Where the operand at `wanted` is in the other operand, or -1.
pub fn position(
    operands: &[View<'_>],
    wanted: usize,
    evaluation: &mut Evaluation,
) -> Result<i64, Failure> {
    let (item, sequence) = (operands[wanted], operands[1 - wanted]);
    let text = item.as_str();
    if let (Some(whole), Some(part)) = (sequence.as_str(), text) {
        evaluation.budget.scan(whole.len() + part.len())?;
        return Ok(math::text_position(whole, part));
    }
    let (mut candidates, mut candidate, mut index) = (Types::NONE, View::Null, 0);
    while sequence.read_item(index, &mut candidate) {
        let is_found = if let (Some(a), Some(b)) = (text, candidate.as_str()) {
            evaluation.budget.scan(ITEM_BYTES + a.len().min(b.len()))?;
            same_text(a, b)
        } else {
            evaluation.budget.step(usize::from(matches!(sequence, View::Range(..))))?;
            equal(item, candidate, evaluation)?
        };
        if is_found {
            return Ok(index as i64);
        }
        candidates = candidates | Types::of(candidate.type_of());
        index += 1;
    }
    if !candidates.has(item.type_of()) {
        check_searchable(item.type_of(), candidates, evaluation.rules)
            .map_err(|mismatch| Mismatch { operand: wanted, ..mismatch })?;
    }
    Ok(-1)
}

/// Looking for a string among numbers is as much a mistake as comparing it with one.
pub fn check_searchable(item: Type, candidates: Types, rules: Rules) -> Result<(), Mismatch> {
    let mut comparisons = candidates
        .members()
        .map(|candidate| resolve(Op::Equal, rules, [candidate, item].into_iter()));
    let first = comparisons.clone().next().and_then(Result::err);
    first.filter(|_| comparisons.all(|outcome| outcome.is_err())).map_or(Ok(()), Err)
}

/// The items of `list` in the stable, ascending order of their keys, which are all numbers or all
/// strings. NaN comes last.
pub fn sorted_by<'a>(
    list: View<'a>,
    keys: &[View<'_>],
    evaluation: &mut Evaluation,
) -> Result<Vec<View<'a>>, Failure> {
    let are_text = keys.first().is_some_and(|key| key.type_of() == Type::String);
    let accepted = if are_text { Types::STRING } else { evaluation.rules.numbers() };
    if let Some(index) = keys.iter().position(|key| !accepted.has(key.type_of())) {
        let kind = if are_text { Types::STRING } else { Types::NUMBER };
        let expected = if index == 0 { kind | Types::STRING } else { kind };
        return Err(Mismatch { operand: 0, expected, found: keys[index].type_of() }.into());
    }
    let bytes = keys.iter().map(super::shallow_bytes).fold(0, usize::saturating_add);
    evaluation.budget.scan(bytes.saturating_mul(keys.len().max(1).ilog2() as usize + 1))?;
    let are_ints = keys.iter().all(|key| matches!(key, View::Int(_)));
    let order = sorted_positions(keys.len(), &|a, b| match (&keys[a], &keys[b]) {
        (View::Int(a), View::Int(b)) if are_ints => a.cmp(b),
        (a, b) if are_text => a.as_str().cmp(&b.as_str()),
        (a, b) => nan_last(a.to_number(), b.to_number()),
    });
    Ok(order.into_iter().filter_map(|index| list.item(index)).collect())
}

fn nan_last(a: f64, b: f64) -> Ordering {
    a.partial_cmp(&b).unwrap_or_else(|| a.is_nan().cmp(&b.is_nan()))
}
