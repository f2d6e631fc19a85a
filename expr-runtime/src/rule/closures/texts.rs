//! Nodes that test or build strings.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use expr_core::math::{self, Budget, Checked, Pattern};
use expr_core::ops::{ITEM_BYTES, Op, Set, holds_part};
use expr_core::value::{View, same_text};

use super::conditions::{Condition, Test};
use super::frame::{Closure, Frame};
use super::paths::Field;
use super::values::{Any, Context};
use super::walks::List;

/// A string, or null.
pub enum Text {
    /// One that lends a `&str` unless it is null.
    Field(Field),
    Constant(Arc<str>),
    /// `field ?? 'text'`
    FieldOr(Field, Arc<str>),
    Built(Closure<String>),
    Other(Box<Any>),
}

impl Text {
    /// Gives `work` the string, or `None` for null.
    fn with(&self, frame: &Frame<'_, '_>, work: &mut dyn FnMut(Option<&str>) -> bool) -> bool {
        let (built, output, view);
        work(match self {
            Self::Field(field) => field.text(frame.record),
            Self::Constant(text) => Some(text),
            Self::FieldOr(field, text) => field.text(frame.record).or(Some(text)),
            Self::Built(closure) => {
                built = closure(frame);
                Some(&built)
            }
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
            a.with(frame, &mut |a| {
                b.with(frame, &mut |b| match (a, b) {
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
            item.with(frame, &mut |text| {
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
        (Text::Field(field), Text::Constant(part))
            if matches!(op, Op::StartsWith | Op::EndsWith) =>
        {
            Condition::Test(Test::Affix(field, op, (*part).into()))
        }
        (Text::Field(field), Text::Constant(part)) => {
            Condition::new(move |frame| holds(frame, field.text(frame.record), Some(&part)))
        }
        (whole, part) => Condition::new(move |frame| {
            whole.with(frame, &mut |whole| part.with(frame, &mut |part| holds(frame, whole, part)))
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
        _ => Condition::new(move |frame| item.with(frame, &mut |item| holds(frame, item))),
    }
}

pub fn matches(text: Text, pattern: Pattern, context: Context) -> Condition {
    Condition::new(move |frame| {
        text.with(frame, &mut |text| {
            let search = |text: &str| {
                frame.charge(text.len() + pattern.text().len());
                context.run(frame, |evaluation| {
                    math::regex_matches(&mut evaluation.budget, text, &pattern).ok()
                })?
            };
            frame.or_give_up(text.and_then(search))
        })
    })
}

/// `a + b + c`. It pays for each partial result, since the interpreter builds those.
pub fn join(parts: Vec<Text>) -> Closure<String> {
    Box::new(move |frame| {
        let mut joined = String::with_capacity(32);
        for part in &parts {
            part.with(frame, &mut |part| {
                let part = frame.or_give_up(part);
                let is_paid = frame.charge(joined.len() + part.len());
                joined.push_str(if is_paid { part } else { "" });
                is_paid
            });
        }
        joined
    })
}

/// A function such as `lower`.
pub fn map(text: Text, function: fn(&mut Budget, &str) -> Checked<String>) -> Closure<String> {
    Box::new(move |frame| {
        let mut mapped = String::new();
        text.with(frame, &mut |text| {
            let text = text.filter(|text| frame.charge(text.len()));
            mapped =
                frame.or_give_up(text.and_then(|text| function(&mut Budget::default(), text).ok()));
            frame.charge(mapped.len())
        });
        mapped
    })
}
