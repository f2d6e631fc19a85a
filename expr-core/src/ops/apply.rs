//! One operation on values.

use alloc::vec::Vec;

use super::{
    Domain, Evaluation, Failure, Op, Output, Row, Rules, Typing, Word, collections, int_to_word,
    resolve, search, word_to_int,
};
use crate::math::{self, Checked};
use crate::value::View;
use crate::{FaultKind, Type, Value};

/// Applies any operation but those of [`Typing::Control`]. Whole constants that the row
/// [reads as ints](Row::reads_wholes_as_ints) are ints already.
pub fn apply(op: Op, operands: &[Value], evaluation: &mut Evaluation) -> Result<Value, Failure> {
    let views: Vec<_> = operands.iter().map(Value::view).collect();
    let output = apply_to_views(op, &views, evaluation)?;
    Ok(evaluation.rules.coerce(evaluation.copy(output.view())?))
}

/// As [`apply`], but the result is still to be [coerced](Rules::coerce_view).
pub fn apply_to_views<'a>(
    op: Op,
    operands: &[View<'a>],
    evaluation: &mut Evaluation,
) -> Result<Output<'a>, Failure> {
    let (row, rules) = (op.row(), evaluation.rules);
    Ok(match (row.typing, operands) {
        (Typing::Fold { .. } | Typing::Statistic(_), _) => {
            if let [list] = operands
                && let Some(count) = list.item_count()
            {
                evaluation.read_items(list, count)?;
                let result = fold(op, count, &|index| list.item(index).unwrap_or_default(), rules);
                result.map_err(|failure| failure.in_operand(0))?.into()
            } else {
                fold(op, operands.len(), &|index| operands[index], rules)?.into()
            }
        }
        (Typing::Helper(helper), [text]) if text.type_of() == Type::String => {
            collections::call(helper, operands, None, evaluation)?
        }
        (Typing::Condition, [operand]) => (evaluation.holds(operand)? == (op == Op::Truth)).into(),
        _ => match (resolve(op, rules, operands.iter().map(View::type_of))?.domain, row.typing) {
            (Domain::General, Typing::General { function, .. }) => function(operands, evaluation)?,
            (_, Typing::Helper(helper)) => collections::call(helper, operands, None, evaluation)?,
            (Domain::General, Typing::AddOrJoin) => collections::concat(operands, evaluation)?,
            (Domain::General, Typing::Equality) => {
                (search::equal(operands[0], operands[1], evaluation)? == (op == Op::Equal)).into()
            }
            (Domain::General, _) => {
                let order = search::text_order(operands, evaluation)?;
                call_kernel(row, Domain::Int, &[View::Int(order), View::Int(0)], rules)?.into()
            }
            (domain, _) => call_kernel(row, domain, operands, rules)?.into(),
        },
    })
}

/// As [`apply_to_views`], for an operation whose pattern is compiled already.
pub fn apply_with_pattern<'a>(
    op: Op,
    operands: &[View<'a>],
    pattern: &math::Pattern,
    evaluation: &mut Evaluation,
) -> Result<Output<'a>, Failure> {
    let Typing::Helper(helper) = op.row().typing else {
        return apply_to_views(op, operands, evaluation);
    };
    resolve(op, evaluation.rules, operands.iter().map(View::type_of))?;
    collections::call(helper, operands, Some(pattern), evaluation)
}

fn call_kernel(
    row: &Row,
    domain: Domain,
    operands: &[View<'_>],
    rules: Rules,
) -> Checked<View<'static>> {
    let mut words: [Word; super::MOST_OPERANDS] = [0.0; super::MOST_OPERANDS];
    for (word, operand) in words.iter_mut().zip(operands) {
        *word = match *operand {
            View::Int(n) if domain == Domain::Int => int_to_word(n),
            _ => operand.to_number(),
        };
    }
    let Some(kernel) = row.kernel(domain) else {
        return Ok(View::Null);
    };
    let word = kernel.function.call(words)?;
    if rules.strict && kernel.function.result() == Type::Float {
        math::check_finite(word, &words[..operands.len()], row.divides)?;
    }
    Ok(View::from_word(word, kernel.function.result()))
}

fn fold<'a>(
    op: Op,
    count: usize,
    item: &dyn Fn(usize) -> View<'a>,
    rules: Rules,
) -> Result<View<'static>, Failure> {
    let coerced = |index| {
        let mut view = item(index);
        rules.coerce_view(&mut view);
        view
    };
    let items = (0..count).map(coerced);
    let domain = resolve(op, rules, items.clone().map(|item| item.type_of()))?.domain;
    Ok(match op.row().typing {
        Typing::Statistic(statistic) => {
            View::Float((statistic.function)(count, &|index| item(index).to_number())?)
        }
        Typing::Fold { step, .. } if domain == Domain::General => winner(step, &items, rules)?,
        _ => {
            let mut total = Total::new();
            items.into_iter().try_for_each(|item| total.add(op, &item, rules))?;
            total.finish(op, count, rules)?
        }
    })
}

/// A fold of numbers that come one at a time. Whether all are ints is known only at the end, so it
/// goes on both ways for as long as they are.
#[derive(Clone, Copy, Debug)]
pub struct Total {
    pub float: f64,
    pub int: i64,
    pub state: Totalling,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Totalling {
    Nothing,
    Ints,
    /// All are ints, and their result does not fit in one.
    Overflowed,
    Floats,
}

impl Total {
    #[inline]
    pub const fn new() -> Self {
        Self { float: 0.0, int: 0, state: Totalling::Nothing }
    }

    /// `op` is a fold, and `item` is a number or a bool.
    #[inline]
    pub fn add(&mut self, op: Op, item: &View<'_>, rules: Rules) -> Checked<()> {
        match (op, self.state, item) {
            (Op::Sum | Op::Average, Totalling::Floats, &View::Float(x)) if !rules.strict => {
                self.float = math::add(self.float, x);
            }
            (Op::Sum | Op::Average, Totalling::Nothing, &View::Float(x)) => {
                (self.float, self.state) = (x, Totalling::Floats);
            }
            (Op::Sum, Totalling::Ints, &View::Int(n)) if self.int.checked_add(n).is_some() => {
                (self.int, self.float) = (self.int + n, math::add(self.float, n as f64));
            }
            _ => self.add_by_kernels(op, item, rules)?,
        }
        Ok(())
    }

    fn add_by_kernels(&mut self, op: Op, item: &View<'_>, rules: Rules) -> Checked<()> {
        let Typing::Fold { step, start, .. } = op.row().typing else { return Ok(()) };
        let is_first = self.state == Totalling::Nothing;
        let next = |domain, so_far| {
            if is_first {
                call_kernel(start.row(), domain, &[*item], rules)
            } else {
                call_kernel(step.row(), domain, &[so_far, *item], rules)
            }
        };
        self.float = next(Domain::Float, View::Float(self.float))?.to_number();
        if !matches!(item, View::Int(_)) || op.row().int.is_none() {
            self.state = Totalling::Floats;
        } else if matches!(self.state, Totalling::Nothing | Totalling::Ints) {
            (self.int, self.state) = match next(Domain::Int, View::Int(self.int)) {
                Ok(View::Int(n)) => (n, Totalling::Ints),
                _ => (0, Totalling::Overflowed),
            };
        }
        Ok(())
    }

    /// The result for `count` items.
    #[inline]
    pub fn finish(&self, op: Op, count: usize, rules: Rules) -> Checked<View<'static>> {
        match (self.state, op.row().typing) {
            (Totalling::Nothing, Typing::Fold { empty: Some(x), .. }) => Ok(View::Float(x)),
            (Totalling::Nothing, _) => Err(FaultKind::EmptyList),
            (Totalling::Ints, _) => Ok(View::Int(self.int)),
            (Totalling::Overflowed, _) => Err(FaultKind::Overflow),
            (Totalling::Floats, _) if op == Op::Average => {
                let operands = [View::Float(self.float), View::Float(count as f64)];
                call_kernel(Op::Divide.row(), Domain::Float, &operands, rules)
            }
            (Totalling::Floats, _) => Ok(View::Float(self.float)),
        }
    }
}

impl Default for Total {
    fn default() -> Self {
        Self::new()
    }
}

/// The best of the ints if it beats every float, and otherwise the best float.
fn winner<'a>(
    step: Op,
    items: &(impl Iterator<Item = View<'a>> + Clone),
    rules: Rules,
) -> Checked<View<'static>> {
    let best = |domain, wanted: Type| {
        let mut candidates = items.clone().filter(|item| item.type_of() == wanted);
        let first = call_kernel(Op::Plus.row(), domain, candidates.next().as_slice(), rules)?;
        candidates
            .try_fold(first, |best, item| call_kernel(step.row(), domain, &[best, item], rules))
    };
    let pair = [best(Domain::Int, Type::Int)?, best(Domain::Float, Type::Float)?];
    let beats = if step == Op::Min { Op::Less } else { Op::Greater };
    if let View::Bool(true) = call_kernel(beats.row(), Domain::Float, &pair, rules)? {
        return Ok(pair[0]);
    }
    // Over every item, as compiled code has it: an int 0 beside `-0.0` can decide the sign.
    let mut items = items.clone();
    items.try_fold(pair[1], |best, item| {
        call_kernel(step.row(), Domain::Float, &[best, item], rules)
    })
}

impl View<'_> {
    /// The value that a word of this type holds.
    #[inline]
    pub fn from_word(word: Word, value_type: Type) -> Self {
        match value_type {
            Type::Int => Self::Int(word_to_int(word)),
            Type::Bool => Self::Bool(word != 0.0),
            _ => Self::Float(word),
        }
    }
}

impl Value {
    /// The value that a word of this type holds.
    #[doc(hidden)]
    #[inline]
    pub fn from_word(word: Word, value_type: Type) -> Self {
        View::from_word(word, value_type).to_shared().unwrap_or_default()
    }
}
