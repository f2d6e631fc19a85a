//! The operations on strings and lists. Their operands already fit a signature of their row.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use super::{Evaluation, Failure, Mismatch, Op, resolve};
use crate::math::{self, Budget, Checked};
use crate::types::Types;
use crate::value::write_value;
use crate::{FaultKind, Limit, Type, Value};

type Outcome = Result<Value, Failure>;
pub type General = fn(&[Value], &mut Evaluation) -> Outcome;

const ITEM_BYTES: usize = size_of::<Value>();
const TOO_DEEP: FaultKind = FaultKind::LimitExceeded(Limit::Nesting);

fn items(value: &Value) -> &[Value] {
    value.as_list().unwrap_or(core::slice::from_ref(value))
}

/// A string operand, charged as scanned.
fn text<'a>(value: &'a Value, budget: &mut Budget) -> Checked<&'a str> {
    let text = value.as_str().unwrap_or_default();
    budget.scan(text.len()).map(|()| text)
}

fn position(value: &Value) -> Checked<i64> {
    match *value {
        Value::Int(n) => Ok(n),
        _ => math::exact_position(value.coerce_to_float().unwrap_or(f64::NAN)),
    }
}

/// Charges for each item as if nothing in it were shared, and refuses too deep a list.
fn build_list<'a>(
    members: impl Iterator<Item = &'a Value>,
    evaluation: &mut Evaluation,
) -> Outcome {
    let (mut list, mut pending) = (Vec::new(), Vec::new());
    for member in members {
        pending.push((member, 1));
        while let Some((value, depth)) = pending.pop() {
            evaluation.budget.build(ITEM_BYTES + value.as_str().map_or(0, str::len))?;
            if let Value::List(inner) = value {
                if depth >= evaluation.nesting {
                    return Err(TOO_DEEP.into());
                }
                pending.extend(inner.iter().map(|item| (item, depth + 1)));
            }
        }
        list.push(member.clone());
    }
    Ok(Value::List(list.into()))
}

pub fn list(operands: &[Value], evaluation: &mut Evaluation) -> Outcome {
    build_list(operands.iter(), evaluation)
}

pub fn append(operands: &[Value], evaluation: &mut Evaluation) -> Outcome {
    build_list(operands.iter().take(1).flat_map(items).chain(operands.iter().skip(1)), evaluation)
}

pub fn flatten(operands: &[Value], evaluation: &mut Evaluation) -> Outcome {
    build_list(operands.iter().flat_map(items), evaluation)
}

pub fn float_list(operands: &[Value], evaluation: &mut Evaluation) -> Outcome {
    let members = items(&operands[0]);
    evaluation.budget.build(size_of_val(members))?;
    let float = |item: &Value| {
        item.as_float()
            .ok_or(Mismatch { operand: 0, expected: Types::NUMBER, found: item.type_of() }.into())
    };
    members.iter().map(float).collect()
}

#[allow(clippy::unnecessary_wraps, reason = "every general operation has one signature")]
pub fn first(operands: &[Value], _: &mut Evaluation) -> Outcome {
    Ok(operands[0].clone())
}

fn item_at(sequence: &Value, index: i64, budget: &mut Budget) -> Outcome {
    Ok(if let Value::List(list) = sequence {
        list[math::int_bounded_index(index, math::slice_length(list))? as usize].clone()
    } else {
        let text = text(sequence, budget)?;
        math::text_at(budget, text, index)?.into()
    })
}

pub fn index(operands: &[Value], evaluation: &mut Evaluation) -> Outcome {
    item_at(&operands[0], position(&operands[1])?, &mut evaluation.budget)
}

pub fn truncating_index(operands: &[Value], evaluation: &mut Evaluation) -> Outcome {
    let index = math::truncate_to_int(operands[1].coerce_to_float().unwrap_or(f64::NAN))?;
    item_at(&operands[0], index, &mut evaluation.budget)
}

/// Values of types that cannot be compared are not equal.
pub fn equal(a: &Value, b: &Value, evaluation: &mut Evaluation) -> Checked<bool> {
    let rules = evaluation.rules;
    let (mut next, mut pending) = (Some((a, b)), Vec::new());
    while let Some((a, b)) = next {
        evaluation.budget.scan(ITEM_BYTES)?;
        let is_equal = match (a, b) {
            (Value::List(a), Value::List(b)) => {
                if a.len() == b.len() {
                    evaluation.budget.scan(a.len())?;
                    pending.extend(a.iter().zip(b.iter()));
                }
                a.len() == b.len()
            }
            (Value::String(a), Value::String(b)) => {
                evaluation.budget.scan(a.len().min(b.len()))?;
                math::text_equal(a, b)
            }
            _ => match (rules.coerce(a.clone()), rules.coerce(b.clone())) {
                (a, b) if a.type_of() == b.type_of() => a == b,
                (a, b) => {
                    rules.comparable_with(a.type_of()).has(b.type_of())
                        && a.coerce_to_float() == b.coerce_to_float()
                }
            },
        };
        if !is_equal {
            return Ok(false);
        }
        next = pending.pop();
    }
    Ok(true)
}

pub fn text_order(operands: &[Value], evaluation: &mut Evaluation) -> Checked<i64> {
    let [a, b] = [&operands[0], &operands[1]].map(|operand| operand.as_str().unwrap_or_default());
    evaluation.budget.scan(a.len().min(b.len()))?;
    Ok(math::text_order(a, b))
}

/// Where the operand at `wanted` is in the other operand, or -1.
fn find(operands: &[Value], wanted: usize, evaluation: &mut Evaluation) -> Result<i64, Failure> {
    let (item, sequence) = (&operands[wanted], &operands[1 - wanted]);
    let Value::List(list) = sequence else {
        let budget = &mut evaluation.budget;
        return Ok(math::text_position(text(sequence, budget)?, text(item, budget)?));
    };
    for (index, candidate) in list.iter().enumerate() {
        if equal(item, candidate, evaluation)? {
            return Ok(index as i64);
        }
    }
    let candidates =
        list.iter().fold(Types::NONE, |types, candidate| types | Types::of(candidate.type_of()));
    check_searchable(item.type_of(), candidates, evaluation.rules)
        .map_err(|mismatch| Mismatch { operand: wanted, ..mismatch })?;
    Ok(-1)
}

/// Looking for a string among numbers is as much a mistake as comparing it with one.
pub fn check_searchable(
    item: Type,
    candidates: Types,
    rules: super::Rules,
) -> Result<(), Mismatch> {
    let mut comparisons = candidates
        .members()
        .map(|candidate| resolve(Op::Equal, rules, [candidate, item].into_iter()));
    let first = comparisons.clone().next().and_then(Result::err);
    first.filter(|_| comparisons.all(|outcome| outcome.is_err())).map_or(Ok(()), Err)
}

pub fn is_in(operands: &[Value], evaluation: &mut Evaluation) -> Outcome {
    Ok(Value::Bool(find(operands, 0, evaluation)? >= 0))
}

pub fn contains(operands: &[Value], evaluation: &mut Evaluation) -> Outcome {
    Ok(Value::Bool(find(operands, 1, evaluation)? >= 0))
}

pub fn index_in(operands: &[Value], evaluation: &mut Evaluation) -> Outcome {
    find(operands, 0, evaluation).map(Value::Int)
}

pub fn index_of(operands: &[Value], evaluation: &mut Evaluation) -> Outcome {
    find(operands, 1, evaluation).map(Value::Int)
}

pub fn contains_any(operands: &[Value], evaluation: &mut Evaluation) -> Outcome {
    for wanted in items(&operands[1]) {
        evaluation.budget.scan(ITEM_BYTES)?;
        if find(&[operands[0].clone(), wanted.clone()], 1, evaluation)? >= 0 {
            return Ok(Value::Bool(true));
        }
    }
    Ok(Value::Bool(false))
}

pub fn length(operands: &[Value], evaluation: &mut Evaluation) -> Outcome {
    Ok(Value::Int(match &operands[0] {
        Value::List(list) => math::slice_length(list),
        string @ Value::String(_) => math::text_length(text(string, &mut evaluation.budget)?),
        _ => math::text_length(&write_all(operands, "", evaluation)?),
    }))
}

pub fn call(helper: super::Helper, operands: &[Value], evaluation: &mut Evaluation) -> Outcome {
    use super::TextFunction as Function;
    let (budget, mut texts) = (&mut evaluation.budget, [""; 3]);
    for (slot, operand) in texts.iter_mut().zip(operands) {
        *slot = text(operand, budget)?;
    }
    let [a, b, c] = texts;
    Ok(match helper.function {
        Function::Measure(function) => function(a).into(),
        Function::Parse(function) => function(a)?.into(),
        Function::Test(function) => function(a, b).into(),
        Function::Locate(function) => function(a, b).into(),
        Function::Build1(function) => function(budget, a)?.into(),
        Function::Build3(function) => function(budget, a, b, c)?.into(),
        Function::Cut1(function) => function(budget, a, position(&operands[1])?)?.into(),
        Function::Cut2(function) => {
            function(budget, a, position(&operands[1])?, position(&operands[2])?)?.into()
        }
        Function::Search(function) => {
            budget.pattern(b).and_then(|b| function(budget, a, &b))?.into()
        }
        Function::Rewrite(function) => {
            budget.pattern(b).and_then(|b| function(budget, a, &b, c))?.into()
        }
    })
}

pub fn is_present(operands: &[Value], _: &mut Evaluation) -> Outcome {
    Ok(Value::Bool(operands[0] != Value::Empty))
}

/// Until the evaluation of records and ranges lands.
pub fn pending(operands: &[Value], _: &mut Evaluation) -> Outcome {
    let found = operands.first().map_or(Type::Empty, Value::type_of);
    Err(Mismatch { operand: 0, expected: Types::NONE, found }.into())
}
pub use self::pending as record;
pub use self::pending as field;
pub use self::pending as keys;
pub use self::pending as values;
pub use self::pending as range;
pub use self::pending as sort;
pub use self::pending as split;

pub fn concat(operands: &[Value], evaluation: &mut Evaluation) -> Outcome {
    Ok(write_all(operands, "", evaluation)?.into())
}

pub fn concat_or_merge(operands: &[Value], evaluation: &mut Evaluation) -> Outcome {
    if operands[0].type_of() == Type::List {
        flatten(operands, evaluation)
    } else {
        concat(operands, evaluation)
    }
}

pub fn join(operands: &[Value], evaluation: &mut Evaluation) -> Outcome {
    Ok(write_all(items(&operands[0]), operands[1].as_str().unwrap_or_default(), evaluation)?.into())
}

pub fn join_with(operands: &[Value], evaluation: &mut Evaluation) -> Outcome {
    join(&[operands[1].clone(), operands[0].clone()], evaluation)
}

fn write_all(values: &[Value], separator: &str, evaluation: &mut Evaluation) -> Checked<String> {
    /// Charges before it grows. Each piece also counts as scanned, since a piece may be empty.
    struct Metered<'a> {
        text: String,
        budget: &'a mut Budget,
        outcome: Checked<()>,
    }

    impl fmt::Write for Metered<'_> {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            self.outcome =
                self.budget.build(piece.len()).and_then(|()| self.budget.scan(ITEM_BYTES / 2));
            self.outcome.map(|()| self.text.push_str(piece)).map_err(|_| fmt::Error)
        }
    }

    let mut out = Metered { text: String::new(), budget: &mut evaluation.budget, outcome: Ok(()) };
    // A failure is in `outcome`.
    let _ = values.iter().enumerate().try_for_each(|(index, value)| {
        fmt::Write::write_str(&mut out, if index == 0 { "" } else { separator })?;
        write_value(&mut out, value, evaluation.rules.text_style)
    });
    out.outcome.map(|()| out.text)
}

#[allow(clippy::unnecessary_wraps, reason = "every general operation has one signature")]
pub fn type_of(operands: &[Value], _: &mut Evaluation) -> Outcome {
    Ok(type_name(operands[0].type_of()).into())
}

/// What `typeof` gives.
pub fn type_name(value_type: Type) -> &'static str {
    match value_type {
        Type::Bool => "boolean",
        Type::Int => "int",
        Type::Float => "float",
        Type::String => "string",
        Type::List => "tuple",
        _ => "empty",
    }
}
