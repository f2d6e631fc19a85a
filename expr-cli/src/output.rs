//! Answers on standard output, as text or as JSON.

use std::fmt::Display;
use std::io::{self, Write};

use expr::{Dialect, Expression, Value};
use serde_json::Value as Json;

use crate::failure::{self, Failure, Result};

#[derive(Debug)]
pub enum Answer {
    Value(Value),
    Formula(Expression),
    Tree(Expression),
    /// Those of a system, in the order of its file.
    Results(Vec<(String, Value)>),
}

#[derive(Clone, Copy, Debug)]
pub struct Printer {
    is_json: bool,
    /// Whether the answers are for records, and so take one line each.
    is_for_records: bool,
    /// In evalexpr, null is the `()` that a statement gives.
    pub has_unit: bool,
}

impl Printer {
    pub fn new(is_json: bool, is_for_records: bool, dialect: Dialect) -> Self {
        Self { is_json, is_for_records, has_unit: dialect.name() == Dialect::EVALEXPR.name() }
    }

    /// `place` comes before a warning about the answer.
    pub fn print(self, answer: &Answer, place: impl Display) -> Result<()> {
        let text = match answer {
            Answer::Value(value) if self.is_json => return print(to_json(value, place)?),
            Answer::Results(results) if self.is_json => {
                return print(to_json(&Value::Record(results.iter().cloned().collect()), place)?);
            }
            Answer::Results(results) => {
                let lines = results
                    .iter()
                    .map(|(name, value)| format!("{} = {}", name.escape_debug(), spelling(value)));
                lines.collect::<Vec<_>>().join(if self.is_for_records { "; " } else { "\n" })
            }
            Answer::Value(Value::Empty) if !self.has_unit => "null".into(),
            Answer::Value(value) => value.to_string(),
            Answer::Formula(formula) => formula.to_string(),
            Answer::Tree(formula) => formula.outline().to_string().trim_end().into(),
        };
        if self.is_json { print(Json::from(text)) } else { print(text) }
    }
}

/// Unlike `println!`, this does not panic on a closed pipe or a full disk.
pub fn print(line: impl Display) -> Result<()> {
    writeln!(io::stdout().lock(), "{line}").map_err(Failure::Output)
}

/// A value as a formula would spell it, and so on one line.
pub fn spelling(value: &Value) -> String {
    let list = Value::from_iter([value.clone()]).to_string();
    list[1..list.len() - 1].into()
}

/// This does not recurse, as `serde_json` would, since `--limit nesting` may allow any depth.
fn to_json(value: &Value, place: impl Display) -> Result<String> {
    enum Part<'a> {
        Mark(char),
        Key(&'a str),
        Value(&'a Value),
    }

    let (mut text, mut pending, mut lost) = (String::new(), vec![Part::Value(value)], None);
    while let Some(part) = pending.pop() {
        if !matches!(part, Part::Mark(_)) && !text.is_empty() && !text.ends_with(['[', '{', ':']) {
            text.push(',');
        }
        match part {
            Part::Mark(mark) => text.push(mark),
            Part::Key(key) => text.extend([&Json::from(key).to_string(), ":"]),
            Part::Value(Value::List(items)) => {
                text.push('[');
                pending.push(Part::Mark(']'));
                pending.extend(items.iter().rev().map(Part::Value));
            }
            Part::Value(Value::Record(record)) => {
                text.push('{');
                pending.push(Part::Mark('}'));
                let start = pending.len();
                pending.extend(
                    record.iter().flat_map(|(key, value)| [Part::Key(key), Part::Value(value)]),
                );
                pending[start..].reverse();
            }
            Part::Value(scalar) => {
                lost =
                    lost.or(matches!(scalar, Value::Float(x) if !x.is_finite()).then_some(scalar));
                text += &Json::from(scalar).to_string();
            }
        }
    }
    if let Some(number) = lost {
        failure::caution(place, format_args!("JSON has no {number}, so it is written as null"))?;
    }
    Ok(text)
}
