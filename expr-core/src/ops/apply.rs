//! One operation on values.

use super::Rules;
use super::{
    Domain, Mismatch, Op, Row, Typing, Word, collections, int_to_word, resolve, word_to_int,
};
use crate::math::{self, Budget};
use crate::{FaultKind, Limits, Type, Value};

/// What the operations of one evaluation share.
#[derive(Debug)]
pub struct Evaluation {
    pub rules: Rules,
    pub budget: Budget,
    pub nesting: usize,
}

impl Evaluation {
    #[inline]
    pub fn new(rules: Rules, limits: &Limits) -> Self {
        Self { rules, budget: Budget::new(limits), nesting: limits.nesting }
    }

    /// Charges for a value that is handed to a host function, which may read all of it.
    #[inline]
    pub fn scan_shallowly(&mut self, value: &Value) -> Result<(), FaultKind> {
        let payload = value.as_str().map_or(0, str::len) + value.as_list().map_or(0, size_of_val);
        self.budget.scan(size_of::<Value>() + payload)
    }

    /// A value as a condition.
    #[inline]
    pub fn truth(&self, value: &Value) -> Result<bool, Mismatch> {
        if let Value::Bool(flag) = *value {
            return Ok(flag);
        }
        resolve(Op::Truth, self.rules, [value.type_of()].into_iter())?;
        Ok(match value {
            Value::String(text) => !text.is_empty(),
            _ => value.as_float().is_none_or(math::truth),
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Failure {
    Fault(FaultKind),
    Mismatch(Mismatch),
}

impl From<FaultKind> for Failure {
    fn from(kind: FaultKind) -> Self {
        Self::Fault(kind)
    }
}

impl From<Mismatch> for Failure {
    fn from(mismatch: Mismatch) -> Self {
        Self::Mismatch(mismatch)
    }
}

/// Applies any operation but those of [`Typing::Control`]. Whole constants that the row
/// [reads as ints](Row::reads_wholes_as_ints) are ints already.
pub fn apply(op: Op, operands: &[Value], evaluation: &mut Evaluation) -> Result<Value, Failure> {
    let (row, rules) = (op.row(), evaluation.rules);
    let value = match (row.typing, operands) {
        (Typing::Fold { .. }, [Value::List(items)]) => {
            evaluation.budget.scan(size_of_val::<[Value]>(items))?;
            fold(op, items, rules).map_err(|failure| match failure {
                Failure::Mismatch(mismatch) => Mismatch { operand: 0, ..mismatch }.into(),
                Failure::Fault(_) => failure,
            })?
        }
        (Typing::Fold { .. }, _) => fold(op, operands, rules)?,
        (Typing::Statistic(statistic), _) => {
            let items = if let [Value::List(items)] = operands { items } else { operands };
            resolve(op, rules, items.iter().map(Value::type_of))?;
            let number = |index: usize| items[index].coerce_to_float().unwrap_or(f64::NAN);
            Value::Float((statistic.function)(items.len(), &number)?)
        }
        (Typing::Condition, [operand]) => {
            Value::Bool(evaluation.truth(operand)? == (op == Op::Truth))
        }
        _ => match (resolve(op, rules, operands.iter().map(Value::type_of))?.domain, row.typing) {
            (Domain::General, Typing::General { function, .. }) => function(operands, evaluation)?,
            (_, Typing::Helper(helper)) => collections::call(helper, operands, evaluation)?,
            (Domain::General, Typing::AddOrJoin) => collections::concat(operands, evaluation)?,
            (Domain::General, Typing::Equality) => Value::Bool(
                collections::equal(&operands[0], &operands[1], evaluation)? == (op == Op::Equal),
            ),
            (Domain::General, _) => {
                let order = collections::text_order(operands, evaluation)?;
                call_kernel(row, Domain::Int, &[Value::Int(order), Value::Int(0)], rules)?
            }
            (domain, _) => call_kernel(row, domain, operands, rules)?,
        },
    };
    Ok(rules.coerce(value))
}

#[inline]
fn call_kernel(
    row: &Row,
    domain: Domain,
    operands: &[Value],
    rules: Rules,
) -> Result<Value, FaultKind> {
    let mut words: [Word; super::MOST_OPERANDS] = [0.0; super::MOST_OPERANDS];
    for (word, operand) in words.iter_mut().zip(operands) {
        *word = match *operand {
            Value::Int(n) if domain == Domain::Int => int_to_word(n),
            _ => operand.coerce_to_float().unwrap_or(f64::NAN),
        };
    }
    let Some(kernel) = row.kernel(domain) else {
        return Ok(Value::Empty);
    };
    let word = kernel.function.call(words)?;
    if rules.strict && kernel.function.result() == Type::Float {
        math::check_finite(word, &words[..operands.len()], row.divides)?;
    }
    Ok(Value::from_word(word, kernel.function.result()))
}

fn fold(op: Op, items: &[Value], rules: Rules) -> Result<Value, Failure> {
    let Typing::Fold { step, start, empty, .. } = op.row().typing else {
        return Ok(Value::Empty);
    };
    let domain = resolve(op, rules, items.iter().map(Value::type_of))?.domain;
    let Some((first, rest)) = items.split_first() else {
        return Ok(Value::Float(empty.ok_or(FaultKind::EmptyList)?));
    };
    if domain == Domain::General {
        return Ok(winner(step, items, rules)?);
    }
    let mut result = call_kernel(start.row(), domain, core::slice::from_ref(first), rules)?;
    for item in rest {
        result = call_kernel(step.row(), domain, &[result, item.clone()], rules)?;
    }
    if op == Op::Average {
        result = call_kernel(
            Op::Divide.row(),
            domain,
            &[result, Value::Float(items.len() as f64)],
            rules,
        )?;
    }
    Ok(result)
}

/// The best of the ints if it beats every float, and otherwise the best float.
fn winner(step: Op, items: &[Value], rules: Rules) -> Result<Value, FaultKind> {
    let best = |domain, wanted: Type| {
        let mut candidates = items.iter().filter(|item| item.type_of() == wanted).cloned();
        let first = candidates.next().unwrap_or_default();
        candidates
            .try_fold(first, |best, item| call_kernel(step.row(), domain, &[best, item], rules))
    };
    let pair = [best(Domain::Int, Type::Int)?, best(Domain::Float, Type::Float)?];
    let beats = if step == Op::Min { Op::Less } else { Op::Greater };
    let int_wins = call_kernel(beats.row(), Domain::Float, &pair, rules)? == Value::Bool(true);
    if int_wins {
        return Ok(pair[0].clone());
    }
    // Over every item, as compiled code has it: an int 0 beside `-0.0` can decide the sign.
    items.iter().try_fold(pair[1].clone(), |best, item| {
        call_kernel(step.row(), Domain::Float, &[best, item.clone()], rules)
    })
}

impl Value {
    /// The value that a word of this type holds.
    #[doc(hidden)]
    #[inline]
    pub fn from_word(word: Word, value_type: Type) -> Self {
        match value_type {
            Type::Int => Self::Int(word_to_int(word)),
            Type::Bool => Self::Bool(word != 0.0),
            _ => Self::Float(word),
        }
    }
}
