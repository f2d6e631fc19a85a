//! The operations on strings, lists and records. Their operands already fit a signature of their
//! row.

#![allow(clippy::unnecessary_wraps, reason = "every general operation has one signature")]

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use super::{Evaluation, Failure, ITEM_BYTES, Mismatch, Output, search};
use crate::math::{self, Budget, Checked, Pattern};
use crate::sort::sorted_positions;
use crate::types::Types;
use crate::value::{View, write_value};
use crate::{FaultKind, Record, Type, Value};

type Outcome<'a> = Result<Output<'a>, Failure>;
pub type General = for<'a> fn(&[View<'a>], &mut Evaluation) -> Outcome<'a>;

/// The items of a list, or else the value itself.
fn spread(view: View<'_>) -> impl Iterator<Item = View<'_>> {
    view.items().chain(view.item_count().is_none().then_some(view))
}

/// A string operand, charged as scanned.
fn text<'a>(view: &'a View<'_>, budget: &mut Budget) -> Checked<&'a str> {
    let text = view.as_str().unwrap_or_default();
    budget.scan(text.len()).map(|()| text)
}

fn position(view: &View<'_>) -> Checked<i64> {
    if let View::Int(n) = *view { Ok(n) } else { math::exact_position(view.to_number()) }
}

fn member(view: View<'_>, evaluation: &mut Evaluation) -> Checked<Value> {
    evaluation.budget.build(ITEM_BYTES)?;
    evaluation.copy_part(view, 1)
}

fn build_list<'a>(
    members: &mut dyn Iterator<Item = View<'_>>,
    evaluation: &mut Evaluation,
) -> Outcome<'a> {
    let list: Checked<Vec<_>> = members.map(|view| member(view, evaluation)).collect();
    Ok(Value::List(list?.into()).into())
}

pub fn list<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    build_list(&mut operands.iter().copied(), evaluation)
}

pub fn append<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    let operands = operands.iter().copied();
    build_list(&mut operands.clone().take(1).flat_map(spread).chain(operands.skip(1)), evaluation)
}

pub fn flatten<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    build_list(&mut operands.iter().copied().flat_map(spread), evaluation)
}

/// The items of a list, side by side.
fn gather<'a>(list: View<'a>, evaluation: &mut Evaluation) -> Checked<Vec<View<'a>>> {
    let count = list.item_count().unwrap_or(0);
    if let View::Range(..) = list {
        evaluation.budget.step(count)?;
    }
    evaluation.budget.build(count.saturating_mul(ITEM_BYTES))?;
    Ok(list.items().collect())
}

pub fn float_list<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    let mut items = gather(operands[0], evaluation)?;
    for item in &mut items {
        let mismatch = Mismatch { operand: 0, expected: Types::NUMBER, found: item.type_of() };
        *item = View::Float(item.as_float().ok_or(mismatch)?);
    }
    let floats = items.iter().map(View::to_number);
    Ok(floats.collect::<Value>().into())
}

pub fn first<'a>(operands: &[View<'a>], _: &mut Evaluation) -> Outcome<'a> {
    Ok(operands[0].into())
}

fn item_at<'a>(sequence: &View<'a>, index: i64, budget: &mut Budget) -> Outcome<'a> {
    if sequence.type_of() == Type::List {
        let item = usize::try_from(index).ok().and_then(|index| sequence.item(index));
        return Ok(item.ok_or(FaultKind::IndexOutOfRange)?.into());
    }
    let text = text(sequence, budget)?;
    Ok(math::text_at(budget, text, index)?.into())
}

pub fn index<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    if let View::Record(_) = operands[0] {
        return field(operands, evaluation);
    }
    item_at(&operands[0], position(&operands[1])?, &mut evaluation.budget)
}

pub fn truncating_index<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    item_at(&operands[0], math::truncate_to_int(operands[1].to_number())?, &mut evaluation.budget)
}

/// A missing key is out of range here. The interpreter, which knows its path, words it better.
pub fn field<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    let key = text(&operands[1], &mut evaluation.budget)?;
    let entry = if let View::Record(record) = operands[0] { record.entry(key) } else { None };
    Ok(entry.ok_or(FaultKind::IndexOutOfRange)?.into())
}

pub fn record<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    let mut fields = Vec::with_capacity(operands.len() / 2);
    for pair in operands.chunks_exact(2) {
        if let Value::String(key) = member(pair[0], evaluation)? {
            fields.push((key, member(pair[1], evaluation)?));
        }
    }
    Ok(Value::Record(Record::new(fields)).into())
}

/// The list of one view for each entry of a record, in the order of their keys.
fn by_key<'a>(
    record: View<'a>,
    choose: fn((&'a str, View<'a>)) -> View<'a>,
    evaluation: &mut Evaluation,
) -> Outcome<'a> {
    let entries = if let View::Record(record) = record { record.entries() } else { Vec::new() };
    evaluation.budget.build(entries.len() * ITEM_BYTES)?;
    evaluation.budget.scan(entries.iter().map(|entry| entry.0.len()).sum())?;
    let order = sorted_positions(entries.len(), &|a, b| entries[a].0.cmp(entries[b].0));
    Ok(Output::List(order.into_iter().map(|position| choose(entries[position])).collect()))
}

pub fn keys<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    by_key(operands[0], |(key, _)| View::Text(key), evaluation)
}

pub fn values<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    by_key(operands[0], |(_, value)| value, evaluation)
}

pub fn range<'a>(operands: &[View<'a>], _: &mut Evaluation) -> Outcome<'a> {
    let whole = |end: View<'_>| {
        if let View::Int(n) = end { Ok(n) } else { math::exact_int(end.to_number()) }
    };
    let (from, to) = (whole(operands[0])?, whole(operands[1])?);
    Ok(View::Range(from, to.max(from).abs_diff(from)).into())
}

pub fn sort<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    let keys = gather(operands[0], evaluation)?;
    search::sorted_by(operands[0], &keys, evaluation).map(Output::List)
}

pub fn split<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    let budget = &mut evaluation.budget;
    let mut parts =
        math::split(text(&operands[0], budget)?, text(&operands[1], budget)?)?.map(View::Text);
    build_list(&mut parts, evaluation)
}

pub fn is_in<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    search::is_in(operands, 0, evaluation).map(Output::from)
}

pub fn contains<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    search::is_in(operands, 1, evaluation).map(Output::from)
}

pub fn index_in<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    search::position(operands, 0, evaluation).map(Output::from)
}

pub fn index_of<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    search::position(operands, 1, evaluation).map(Output::from)
}

pub fn contains_any<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    for wanted in operands[1].items() {
        evaluation.read_items(&operands[1], 1)?;
        if search::is_in(&[operands[0], wanted], 1, evaluation)? {
            return Ok(true.into());
        }
    }
    Ok(false.into())
}

pub fn length<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    let operand = &operands[0];
    Ok(Output::from(match (operand, operand.part_count()) {
        (&View::Range(_, length), _) => i64::try_from(length).map_err(|_| FaultKind::Overflow)?,
        (_, Some(count)) => count as i64,
        _ if operand.type_of() == Type::String => {
            math::text_length(text(operand, &mut evaluation.budget)?)
        }
        _ => math::text_length(&write_all(&mut operands.iter().copied(), "", evaluation)?),
    }))
}

/// `compiled` is the pattern among the operands, if that is a literal.
pub fn call<'a>(
    helper: super::Helper,
    operands: &[View<'a>],
    compiled: Option<&Pattern>,
    evaluation: &mut Evaluation,
) -> Outcome<'a> {
    use super::TextFunction as Function;
    let (budget, mut texts) = (&mut evaluation.budget, [""; 3]);
    for (slot, operand) in texts.iter_mut().zip(operands) {
        *slot = text(operand, budget)?;
    }
    let [a, b, c] = texts;
    Ok(match (helper.function, compiled) {
        (Function::Measure(function), _) => function(a).into(),
        (Function::Parse(function), _) => function(a)?.into(),
        (Function::Test(function), _) => function(a, b).into(),
        (Function::Locate(function), _) => function(a, b).into(),
        (Function::Build1(function), _) => function(budget, a)?.into(),
        (Function::Build3(function), _) => function(budget, a, b, c)?.into(),
        (Function::Cut1(function), _) => function(budget, a, position(&operands[1])?)?.into(),
        (Function::Cut2(function), _) => {
            function(budget, a, position(&operands[1])?, position(&operands[2])?)?.into()
        }
        (Function::Search(function), Some(pattern)) => function(budget, a, pattern)?.into(),
        (Function::Rewrite(function), Some(pattern)) => function(budget, a, pattern, c)?.into(),
        (Function::Search(_) | Function::Rewrite(_), None) => {
            let pattern = budget.pattern(b)?;
            call(helper, operands, Some(&pattern), evaluation)?
        }
    })
}

pub fn is_present<'a>(operands: &[View<'a>], _: &mut Evaluation) -> Outcome<'a> {
    Ok((!operands[0].is_null()).into())
}

pub fn concat<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    if let [a, b] = operands
        && let (Some(a), Some(b)) = (a.as_str(), b.as_str())
    {
        return Ok(math::concat(&mut evaluation.budget, &[a, b])?.into());
    }
    Ok(write_all(&mut operands.iter().copied(), "", evaluation)?.into())
}

pub fn concat_or_merge<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    if operands[0].type_of() == Type::List {
        flatten(operands, evaluation)
    } else {
        concat(operands, evaluation)
    }
}

pub fn join<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    let separator = operands[1].as_str().unwrap_or_default();
    if let View::Range(..) = operands[0] {
        evaluation.budget.step(operands[0].item_count().unwrap_or(0))?;
    }
    Ok(write_all(&mut operands[0].items(), separator, evaluation)?.into())
}

pub fn join_with<'a>(operands: &[View<'a>], evaluation: &mut Evaluation) -> Outcome<'a> {
    join(&[operands[1], operands[0]], evaluation)
}

fn write_all(
    views: &mut dyn Iterator<Item = View<'_>>,
    separator: &str,
    evaluation: &mut Evaluation,
) -> Checked<String> {
    /// Charges before it grows. Each piece also counts as scanned, since a piece may be empty.
    struct Metered<'a> {
        text: String,
        evaluation: &'a mut Evaluation,
        outcome: Checked<()>,
    }

    impl fmt::Write for Metered<'_> {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            let budget = &mut self.evaluation.budget;
            self.outcome = budget.build(piece.len()).and_then(|()| budget.scan(ITEM_BYTES / 2));
            self.outcome.map(|()| self.text.push_str(piece)).map_err(|_| fmt::Error)
        }
    }

    let style = evaluation.rules.text_style;
    let mut out = Metered { text: String::new(), evaluation, outcome: Ok(()) };
    for (index, view) in views.enumerate() {
        // A failure to write is in `outcome`.
        let _ = fmt::Write::write_str(&mut out, if index == 0 { "" } else { separator });
        out.outcome?;
        let _ = if let Some(text) = view.as_str() {
            fmt::Write::write_str(&mut out, text)
        } else {
            let value = out.evaluation.copy(view)?;
            write_value(&mut out, &value, style)
        };
        out.outcome?;
    }
    Ok(out.text)
}

pub fn type_of<'a>(operands: &[View<'a>], _: &mut Evaluation) -> Outcome<'a> {
    Ok(View::Text(type_name(operands[0].type_of())).into())
}

/// What `typeof` gives.
pub fn type_name(value_type: Type) -> &'static str {
    match value_type {
        Type::Bool => "boolean",
        Type::Int => "int",
        Type::Float => "float",
        Type::String => "string",
        Type::List => "tuple",
        Type::Record => "record",
        _ => "empty",
    }
}
