//! Tests of strings, which read them in place.

use alloc::boxed::Box;
use alloc::sync::Arc;

use expr_core::ops::{ITEM_BYTES, Op, Set, holds_part};
use expr_core::value::{View, same_text};

use super::conditions::{Condition, Test};
use super::frame::Frame;
use super::paths::Field;
use super::values::Any;
use super::walks::List;

/// A string, or null.
pub enum Text {
    /// One that lends a `&str` unless it is null.
    Field(Field),
    Constant(Arc<str>),
    /// `field ?? 'text'`
    FieldOr(Field, Arc<str>),
    Other(Box<Any>),
}

impl Text {
    /// Gives `test` the string, or `None` for null.
    fn with(&self, frame: &Frame<'_, '_>, test: &dyn Fn(Option<&str>) -> bool) -> bool {
        let (output, view);
        test(match self {
            Self::Field(field) => field.text(frame.record),
            Self::Constant(text) => Some(text),
            Self::FieldOr(field, text) => field.text(frame.record).or(Some(text)),
            Self::Other(any) => {
                output = any.get(frame);
                view = output.view();
                frame.or_give_up((view.is_null() || view.as_str().is_some()).then(|| view.as_str()))
            }
        })
    }
}

/// What comparing with a constant costs is charged before the evaluation starts.
pub fn equal(a: Text, b: Text) -> Condition {
    match (a, b) {
        (Text::Field(field), Text::Constant(wanted))
        | (Text::Constant(wanted), Text::Field(field)) => {
            Condition::Test(Test::Text(field, (*wanted).into()))
        }
        (Text::FieldOr(field, default), Text::Constant(wanted)) if default != wanted => {
            Condition::Test(Test::Text(field, (*wanted).into()))
        }
        (a, b) => Condition::new(move |frame| {
            a.with(frame, &|a| {
                b.with(frame, &|b| match (a, b) {
                    (Some(a), Some(b)) => frame.charge(a.len()) && same_text(a, b),
                    _ => a == b,
                })
            })
        }),
    }
}

pub fn in_set(item: Text, may_be_null: bool, set: Set) -> Condition {
    match item {
        Text::Field(field) if !may_be_null => Condition::Test(Test::TextIn(field, Box::new(set))),
        _ => Condition::new(move |frame| {
            item.with(frame, &|text| {
                frame.or_give_up(set.contains(&text.map_or(View::Null, View::Text)))
            })
        }),
    }
}

/// `starts_with`, `ends_with` or `contains`.
pub fn search(op: Op, whole: Text, part: Text) -> Condition {
    let holds = move |frame: &Frame<'_, '_>, whole: Option<&str>, part: Option<&str>| {
        let (whole, part) = frame.or_give_up(whole.zip(part));
        frame.charge(whole.len() + part.len()) && holds_part(op, whole, part)
    };
    match (whole, part) {
        (Text::Field(field), Text::Constant(part)) => {
            Condition::new(move |frame| holds(frame, field.text(frame.record), Some(&part)))
        }
        (whole, part) => Condition::new(move |frame| {
            whole.with(frame, &|whole| part.with(frame, &|part| holds(frame, whole, part)))
        }),
    }
}

/// A search among the items of a list of strings.
pub fn in_list(item: Text, list: List) -> Condition {
    let holds = move |frame: &Frame<'_, '_>, item: Option<&str>| {
        list.with(frame, |list| {
            let (Some(item), View::List(items)) = (item, list) else { return None };
            let count = items.length();
            frame.charge(count.saturating_mul(ITEM_BYTES + item.len())).then_some(())?;
            for index in 0..count {
                if same_text(items.text(index)?, item) {
                    return Some(true);
                }
            }
            Some(false)
        })
    };
    match item {
        Text::Constant(item) => Condition::new(move |frame| holds(frame, Some(&item))),
        _ => Condition::new(move |frame| item.with(frame, &|item| holds(frame, item))),
    }
}
